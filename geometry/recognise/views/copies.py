"""Telling the copies of a floor's plan from other floors that are laid out alike."""

import re
from collections import Counter
from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import replace
from functools import cache
from typing import NamedTuple

import shapely

from tramo.geometry.recognise.views.matching import Overlay, Tracing, overlay, probes_along, share_on, tree_of
from tramo.geometry.recognise.views.parting import centres
from tramo.geometry.recognise.views.parts import Part, Verdict
from tramo.geometry.recognise.views.titles import Title
from tramo.geometry.sketch.elements import Symbol
from tramo.geometry.sketch.motion import Motion

# Of two copies, one has this share of its walls in the other. Each may add its own trade, so it is not all.
_SAME_WALLS_SHARE = 0.87
# Where the titles name one floor, less will do. Where only the fixtures agree, it is enough for a doubt.
_TITLED_WALLS_SHARE = 0.75
_LIKE_WALLS_SHARE = 0.6
# A part with no fixture that has less than this share of a plan's walls may be the outline of its roof.
_OUTLINE_SHARE = 0.25
_SAME_PIPES_SHARE = 0.9
_SAME_SYMBOL_M = 0.35
_SAME_TEXT_M = 0.2
# Floors differ in more than this share of their fixtures.
_DIFFERING_SHARE = 1 / 3
_STOREY_M = 2.0
# The first digit of a flat's or a room's number is its floor: "APTO 201", "2º A".
_FLOOR_DIGIT = re.compile(r"(?<![\w.,:/-])\d(?=\d\d(?![\d.,])|\s?[º°ª])")
# Like wings face each other across a court or a passage that is narrower than this.
_WINGS_APART_M = 5.0
# This bounds the work on a sheet of very many plans.
_MOST_COMPARISONS = 600


class Copies(NamedTuple):
    """The verdicts on the plans that are drawn like another, and the fixtures that copies lend to their plan."""

    verdicts: dict[Part, Verdict]
    lent: dict[Part, list[Symbol]]


def find_copies(plans: Sequence[Part], pinned: Collection[Part], *, is_cautious: bool) -> Copies:
    """Compare each plan with those that are kept, the fullest first.

    The project file points into the `pinned` ones. When cautious, only a title makes a plan a copy.
    """
    tracing = cache(Tracing)
    named = {plan: plan.title for plan in plans if plan.title and names_place(plan.title)}
    by_neighbour = _named_by_neighbours(plans, named)
    kept: list[Part] = []
    copies = Copies({}, {})
    comparisons = 0
    for part in sorted(plans, key=lambda plan: (plan in pinned, *_fullness(plan)), reverse=True):
        for plan in kept:
            if comparisons >= _MOST_COMPARISONS or are_other_floors(part, plan, named):
                continue
            comparisons += 1
            laid = overlay(tracing(part), tracing(plan))
            verdict = _compared(part, plan, laid) if laid else None
            if laid is None or verdict is None:
                continue
            is_doubtful = are_other_floors(part, plan, by_neighbour) or (is_cautious and not verdict.is_sure)
            if verdict.used or is_doubtful or part in pinned:
                copies.verdicts.setdefault(part, verdict._replace(kind="plan", used=True))
                continue
            copies.verdicts[part] = verdict
            # An untitled plan is now known for that floor, and cannot stand for another too.
            if part in named:
                named.setdefault(plan, named[part])
            # The copy that has the pipes may lack fixtures, which the fullest of the others shows.
            if plan.runs and part.fixtures and plan not in copies.lent:
                copies.lent[plan] = _missing(part.fixtures, plan.fixtures, laid.motion)
            break
        else:
            kept.append(part)
    return copies


def _compared(part: Part, plan: Part, laid: Overlay) -> Verdict | None:
    """Return whether a part is a copy of a plan, or only like it; or None if they differ."""
    is_sure = name_one_floor(part.title, plan.title)
    if laid.likeness < _LIKE_WALLS_SHARE or _contents_differ(part, plan, laid):
        return None
    like = Verdict("plan", used=True, is_sure=is_sure, twin=plan)
    if laid.likeness < (_TITLED_WALLS_SHARE if is_sure else _SAME_WALLS_SHARE):
        has_same_fixtures = part.fixtures and not _missing(part.fixtures, plan.fixtures, laid.motion)
        return like if has_same_fixtures else None
    if _may_be_wings(part, plan, laid.motion) or _has_own_pipes(part, plan, laid.motion, is_sure=is_sure):
        return like
    return like._replace(kind="copy", used=False)


def same_plan_motion(part: Part, plan: Part, tracing: Callable[[Part], Tracing]) -> Motion | None:
    """Return the motion that lays a part on a plan if, pipes aside, they are one drawing."""
    laid = overlay(tracing(part), tracing(plan))
    least = _TITLED_WALLS_SHARE if name_one_floor(part.title, plan.title) else _SAME_WALLS_SHARE
    if laid is None or laid.likeness < least or _contents_differ(part, plan, laid):
        return None
    return None if _may_be_wings(part, plan, laid.motion) else laid.motion


def _fullness(plan: Part) -> tuple[int, float, int, bool, int]:
    return len(plan.systems), round(plan.pipe_m), len(plan.fixtures), plan.title is not None, len(plan.texts)


def names_place(title: Title) -> bool:
    """Tell whether a title says which floor or building its plan is of."""
    return title.kind == "plan" and (title.floor is not None or title.building is not None)


def _named_by_neighbours(plans: Sequence[Part], named: Mapping[Part, Title]) -> dict[Part, Title]:
    """Return the titles of the named plans, and lend each to the untitled plans just beside it, which may be wings."""
    titled = list(named)
    tree = shapely.STRtree([plan.outline for plan in titled])
    titles = dict(named)
    for plan in plans:
        if plan.title is None:
            for number in tree.query_nearest(plan.outline, _WINGS_APART_M, all_matches=False):
                titles[plan] = named[titled[number]]
    return titles


def name_one_floor(one: Title | None, other: Title | None) -> bool:
    """Tell whether two titles name the same floor of the same building."""
    if one is None or other is None or one.floor is None:
        return False
    return (one.floor, one.building) == (other.floor, other.building)


def are_other_floors(part: Part, plan: Part, named: Mapping[Part, Title]) -> bool:
    """Tell whether titles or level marks say that two plans are of different floors or buildings."""
    one, other = named.get(part), named.get(plan)
    floors = [title.floor for title in (one, other) if title and title.floor is not None]
    buildings = {title.building for title in (one, other) if title and title.building}
    if len(set(floors)) > 1 or len(buildings) > 1 or floors == ["roof"]:
        return True
    if part.level_m is None or plan.level_m is None:
        return False
    return abs(part.level_m - plan.level_m) > _STOREY_M


def _contents_differ(part: Part, plan: Part, laid: Overlay) -> bool:
    """Tell whether what is in two plans with like walls shows them to be different floors."""
    if not part.fixtures:
        # A roof has the outline of the floor below, and tanks or drains of its own.
        has_own_devices = not part.runs and _missing(part.devices, plan.devices, laid.motion)
        return bool(has_own_devices) or laid.met < _OUTLINE_SHARE
    own = _missing(part.fixtures, plan.fixtures, laid.motion)
    beyond = [fixture for fixture in own if not plan.outline.intersects(fixture.outline)]
    if len(beyond) > _DIFFERING_SHARE * len(part.fixtures):
        return True
    # A copy may lack some fixtures, or have some more, but not both.
    theirs = _missing(plan.fixtures, part.fixtures, laid.motion.reversed())
    fewer = min(len(part.fixtures), len(plan.fixtures))
    if min(len(own), len(theirs)) > max(1, _DIFFERING_SHARE * fewer):
        return True
    return _are_numbered_apart(part, plan, laid.motion)


def _missing(symbols: Sequence[Symbol], among: Sequence[Symbol], motion: Motion) -> list[Symbol]:
    """Return, moved, the symbols that the motion lays on none of some others."""
    places = shapely.points(motion.of_points(centres(symbols)))
    tree = shapely.STRtree([symbol.outline for symbol in among])
    met = set(tree.query(places, "dwithin", distance=_SAME_SYMBOL_M)[0].tolist())
    missing = [symbol for number, symbol in enumerate(symbols) if number not in met]
    return [replace(symbol, outline=motion.of_shape(symbol.outline)) for symbol in missing]


def _are_numbered_apart(part: Part, plan: Part, motion: Motion) -> bool:
    """Tell whether the numbers of the flats or rooms in the same places differ just in their floor."""
    own = [text for text in part.texts if _FLOOR_DIGIT.search(text.content)]
    theirs = [text for text in plan.texts if _FLOOR_DIGIT.search(text.content)]
    tree = shapely.STRtree([text.outline.centroid for text in theirs])
    pairs = tree.query(shapely.points(motion.of_points(centres(own))), "dwithin", distance=_SAME_TEXT_M)
    agree: Counter[bool] = Counter()
    for mine, other in pairs.T.tolist():
        first, second = own[mine].content, theirs[other].content
        if _FLOOR_DIGIT.sub("", first) == _FLOOR_DIGIT.sub("", second):
            agree[first == second] += 1
    return agree[False] > agree[True]


def _may_be_wings(part: Part, plan: Part, motion: Motion) -> bool:
    """Tell whether two like plans stand as the halves of a building do: near, and mirrored or turned."""
    has_two_titles = part.title is not None and plan.title is not None
    return not motion.is_shift and not has_two_titles and part.outline.distance(plan.outline) < _WINGS_APART_M


def _has_own_pipes(part: Part, plan: Part, motion: Motion, *, is_sure: bool) -> bool:
    """Tell whether a like plan has pipes that the other lacks; or risers, which may lead to a floor just like it."""
    if not part.runs:
        return False
    if not part.systems <= plan.systems:
        return True
    if not is_sure and any(symbol.kind == "riser" for symbol in part.symbols):
        return True
    return share_on(motion.of_points(probes_along(part.pipes)), tree_of(plan.pipes)) < _SAME_PIPES_SHARE
