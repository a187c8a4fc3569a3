"""Copies of one plan that each carry a trade of their own: water on one, and drains on another."""

from collections.abc import Mapping
from functools import cache

import numpy as np

from tramo.geometry.recognise.views.copies import are_other_floors, name_one_floor, names_place, same_plan_motion
from tramo.geometry.recognise.views.matching import Tracing
from tramo.geometry.recognise.views.parts import Part, Verdict
from tramo.geometry.sketch.motion import Motion

# With no walls to go by, so many fixtures must lie on their like, each within this.
_FEWEST_FIXTURES, _SAME_PLACE_M = 2, 0.05
# These bound the work on a sheet of very many plans or fixtures.
_MOST_PLANS, _MOST_FIXTURES = 60, 100


def lay_trades(verdicts: Mapping[Part, Verdict], *, is_cautious: bool) -> dict[Part, Verdict]:
    """Return the new verdicts on plans that are laid on one another. When cautious, titles must make them one."""
    plans = [part for part, verdict in verdicts.items() if verdict.kind == "plan" and verdict.used and part.runs]
    plans = sorted(plans, key=lambda part: ("cold" not in part.systems, -len(part.systems)))[:_MOST_PLANS]
    named = {plan: plan.title for plan in plans if plan.title and names_place(plan.title)}
    tracing = cache(Tracing)
    # The systems that each plan has, with those of the copies on it.
    systems_on: dict[Part, frozenset[str]] = {}
    laid = {}
    for part in plans:
        for plan in sorted(systems_on, key=lambda plan: not name_one_floor(part.title, plan.title)):
            is_sure = name_one_floor(part.title, plan.title)
            if systems_on[plan] & part.systems or are_other_floors(part, plan, named) or (is_cautious and not is_sure):
                continue
            if part.has_rooms and plan.has_rooms:
                motion = same_plan_motion(part, plan, tracing)
                if motion is None and is_sure:
                    motion = _by_fixtures(part, plan)
            else:
                motion = _by_fixtures(part, plan)
            if motion:
                laid[part] = Verdict("copy", used=True, is_sure=is_sure, twin=plan, laid_by=motion)
                systems_on[plan] |= part.systems
                if verdicts[plan].twin is part:
                    laid[plan] = verdicts[plan]._replace(twin=None)
                break
        else:
            systems_on[part] = part.systems
    return laid


def _by_fixtures(part: Part, plan: Part) -> Motion | None:
    """Return the shift that lays all the fixtures of one drawing on their like in the other, if just one does."""
    own, theirs = ([each for each in one.fixtures if each.form == "shape"] for one in (part, plan))
    fewer = min(len(own), len(theirs))
    if fewer < _FEWEST_FIXTURES or max(len(own), len(theirs)) > _MOST_FIXTURES:
        return None
    moves = []
    for fixture in own:
        at = complex(*fixture.centre[:2])
        moves += [complex(*other.centre[:2]) - at for other in theirs if other.kind == fixture.kind]
    shifts = np.array(moves)
    # The true shift is among those of each fixture, so those of the first few are enough to try.
    fitting = [move for move in moves[: 4 * _MOST_FIXTURES] if (np.abs(shifts - move) < _SAME_PLACE_M).sum() >= fewer]
    if not fitting or any(abs(move - fitting[0]) > 2 * _SAME_PLACE_M for move in fitting):
        return None
    return Motion(turn=1, shift=fitting[0], is_mirrored=False)
