"""A count of fixtures, as it is typed: wc=4 basin=4."""

import re
from collections import Counter
from collections.abc import Iterable, Sequence
from typing import get_args

from tramo.geometry.common.errors import TramoError
from tramo.geometry.common.i18n import say
from tramo.geometry.common.spelling import suggestion
from tramo.geometry.model.kinds import FixtureKind

_KIND_AND_COUNT = re.compile(r"([\w-]+)=(\d{1,6})")


def count_fixtures(arguments: Sequence[str], groups: Iterable[str] = ()) -> Counter[str]:
    """Add up the fixtures of each kind. `groups` are the names of a code's bathroom groups, which may be counted too.

    >>> count_fixtures(["WC=2", "floor-drain=1", "wc=1"])
    Counter({'wc': 3, 'floor_drain': 1})
    """
    known = [*get_args(FixtureKind), *groups]
    counts: Counter[str] = Counter()
    for argument in arguments:
        found = _KIND_AND_COUNT.fullmatch(argument.strip().lower())
        if found is None:
            raise no_fixtures()
        kind = found[1].replace("-", "_")
        if kind not in known:
            raise TramoError(
                say("{key} cannot be {value}. {why}", key="kind", value=repr(kind), why=suggestion(kind, known))
            )
        counts[kind] += int(found[2])
    return counts


def no_fixtures() -> TramoError:
    """Make the error that says how fixtures are given."""
    return TramoError(say("Give fixtures as kind=number, such as wc=4 basin=4."))
