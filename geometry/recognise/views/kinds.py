"""Telling floor plans from the other drawings of a sheet, by their titles and by how they are drawn."""

import re
from collections import Counter
from collections.abc import Mapping, Sequence
from statistics import median

import numpy as np
import shapely

from tramo.geometry.recognise.views.isometrics import is_isometric
from tramo.geometry.recognise.views.lines import directions_deg, runs_along
from tramo.geometry.recognise.views.matching import tree_of
from tramo.geometry.recognise.views.parts import LONG_WALL_M, Part, Verdict
from tramo.geometry.sketch.views import ViewKind

# So many door swings are seen only from above; and more are a whole floor's, not a detail's.
_DOORS_OF_PLAN, _DOORS_OF_FLOOR = 2, 4
# From 1:50 to 1:25 or 1:20 is the usual enlargement; the sizes of one model of fixture differ by much less.
_ENLARGED_TIMES = 1.8
# A roof in elevation slopes between these, over this share of the width. The ground reaches past the walls.
_FLATTEST_ROOF_DEG, _STEEPEST_ROOF_DEG = 4, 50
_ROOF_SHARE = 0.4
_GROUND_OVERHANG_M = 0.5
_GROUND_DEPTH_M = 1.0
_STOREY_M = 2.2
_LONGEST_SYMBOL_STROKE_M = 0.4
_LEVEL_MARK_ERROR_M = 0.3
# A fixture or two near a plan may stand in its yard.
_FEWEST_IN_STOCK = 3
_YARD_M = 15.0
# A fixture stands against a line that is this near, and this much longer than itself.
_AGAINST_M, _LONGER_M = 0.3, 0.6
# A plan with less pipe than this share of an isometric's or a detail's leaves its pipes to that.
_LEAST_PIPE_IN_PLAN_SHARE = 0.2
# An elevation is as wide as a side of its plan, to within its eaves, and is much lower than the plan is deep.
_EAVES_M = 1.5
_LOW_SHARE = 0.6
_RISER_TAG = re.compile(r"[A-Z]{1,4}[-. ]?\d{1,2}")
# A tag's circle often gives the pipe too: "PVC25".
_MATERIAL_AND_SIZE = re.compile(r"[A-Z]{3,4}[-. ]?[1-9]\d")


def judge(parts: Sequence[Part], known_plans: Sequence[Part], *, is_cautious: bool) -> dict[Part, Verdict]:
    """Return what each part is, copies aside. One that is no plan still counts, if the plans lack what it shows.

    `known_plans` are those that the project file names. A cautious judge leaves no fixture out for its surroundings.
    """
    verdicts = {}
    for part in parts:
        kind = _by_title(part)
        if kind is None and is_isometric(part):
            verdicts[part] = Verdict("isometric", used=True)
        else:
            verdicts[part] = Verdict(kind or "plan", used=True, is_sure=kind is not None)
    plans = [*known_plans, *(part for part in parts if verdicts[part].kind == "plan")]
    enlarged = [part for part in _enlarged_plans(plans) if part not in known_plans]
    verdicts.update(dict.fromkeys(enlarged, Verdict("detail", used=True)))
    plans = [plan for plan in plans if plan not in enlarged]
    if not is_cautious:
        guessed = _by_drawing([part for part in parts if verdicts[part] == Verdict("plan", used=True)], plans)
        verdicts.update({part: Verdict(kind, used=True) for part, kind in guessed.items()})
        plans = [plan for plan in plans if plan not in guessed]

    # A stray stroke beside a diagram is a plan only for want of evidence, and cannot stand in for it.
    plans = [plan for plan in plans if plan in known_plans or is_plainly_plan(plan)]
    systems = frozenset[str]().union(*(plan.systems for plan in plans))
    pipe_m = sum(plan.pipe_m for plan in plans)
    has_fixtures = any(plan.fixtures for plan in plans)
    for part, verdict in verdicts.items():
        if verdict.kind != "plan" and not (systems or has_fixtures):
            verdicts[part] = verdict._replace(used=part.has_plumbing)
        elif verdict.kind == "legend":
            verdicts[part] = verdict._replace(used=False)
        elif verdict.kind != "plan":
            lacks_fixtures = bool(part.fixtures) and not has_fixtures
            lacks_pipes = not part.systems <= systems or pipe_m < _LEAST_PIPE_IN_PLAN_SHARE * part.pipe_m
            # A plan with no door swings may have been given the words of a section's mark for its title.
            may_be_plan = is_cautious and part.has_walls and bool(part.fixtures)
            verdicts[part] = verdict._replace(used=lacks_fixtures or lacks_pipes or may_be_plan)
    return verdicts | _shown_by_isometrics(verdicts)


def _shown_by_isometrics(verdicts: Mapping[Part, Verdict]) -> dict[Part, Verdict]:
    """Return as left out the diagrams, details and legends that show no more than the isometrics that count."""
    isometrics = [part for part, verdict in verdicts.items() if verdict.kind == "isometric" and verdict.used]
    if not isometrics:
        return {}
    systems = frozenset[str]().union(*(part.systems for part in isometrics))
    fixtures = sum(len(part.fixtures) for part in isometrics)
    shown = {}
    for part, verdict in verdicts.items():
        shows_no_more = part.systems <= systems and len(part.fixtures) <= fixtures
        if verdict.kind == "legend" or (verdict.kind not in ("plan", "isometric") and shows_no_more):
            shown[part] = verdict._replace(used=False)
    return shown


def only_isometrics(verdicts: Mapping[Part, Verdict]) -> dict[Part, Verdict]:
    """Return the verdicts for a project that asks for the isometric. If none was seen, whatever has pipes is one."""
    chosen = [part for part, verdict in verdicts.items() if verdict.kind == "isometric"]
    if not chosen:
        piped = [part for part, verdict in verdicts.items() if part.runs and verdict.kind != "legend"]
        chosen = [part for part in piped if not part.has_walls] or piped
    changed = {part: verdict._replace(used=not chosen) for part, verdict in verdicts.items()}
    return changed | dict.fromkeys(chosen, Verdict("isometric", used=True, is_sure=True))


def tags_on_plans(part: Part, verdicts: Mapping[Part, Verdict]) -> list[str]:
    """Return the tags of risers that tie the elevation of a wall, with its pipes, to the plans; or none."""
    if verdicts[part].kind not in ("section", "detail") or not part.runs:
        return []
    plans = [plan for plan, verdict in verdicts.items() if verdict.kind == "plan" and plan.runs]
    tags = _riser_tags(part) & set().union(*map(_riser_tags, plans))
    tags -= {fixture.name.strip() for fixture in part.fixtures}
    own = [tag for tag in sorted(tags) if _is_wall_elevation(part, {tag})]
    if not own and verdicts[part].kind == "section":
        own = sorted(tags)
    return [tag for tag in own if not _MATERIAL_AND_SIZE.fullmatch(tag)] or own


def is_plainly_plan(part: Part) -> bool:
    """Tell whether a part has walls, the title of a plan, or fixtures that are drawn and not just named."""
    has_title = part.title is not None and part.title.kind == "plan"
    return part.has_walls or has_title or any(fixture.form == "shape" for fixture in part.fixtures)


def _by_title(part: Part) -> ViewKind | None:
    """Return the kind that a part's title gives, unless the way in which it is drawn belies that."""
    if part.title is None:
        if part.has_levels and not is_isometric(part):
            return "diagram" if part.runs else "section"
        return None
    kind = part.title.kind
    if kind == "plan":
        return None if is_isometric(part) else kind
    if kind in ("diagram", "detail") and is_isometric(part):
        return "isometric"
    if part.has_walls and part.doors >= (_DOORS_OF_FLOOR if kind == "detail" else _DOORS_OF_PLAN):
        return None
    # A legend's samples of pipe are level strokes. Those of its symbols are short, and run any way.
    is_long = np.linalg.norm(part.pipes[:, 1] - part.pipes[:, 0], axis=1) > _LONGEST_SYMBOL_STROKE_M
    if kind == "legend" and not runs_along(part.pipes[is_long], 0).all():
        return None
    return kind


def _by_drawing(untitled: Sequence[Part], plans: Sequence[Part]) -> dict[Part, ViewKind]:
    """Return the kinds of the untitled parts that are plainly not drawn as the plans of this sheet are."""
    built = [plan for plan in plans if plan.has_walls]
    with_doors = [plan for plan in built if plan.doors >= _DOORS_OF_PLAN]
    furnished = shapely.STRtree([plan.outline for plan in plans if plan.fixtures and (plan.has_walls or plan.runs)])
    riser_tags = set().union(*(_riser_tags(plan) for plan in built if plan.runs))
    sizes_m = _least_sizes_m(built or [plan for plan in plans if plan.title])
    sides_m = [_sides_m(plan) for plan in with_doors]
    kinds: dict[Part, ViewKind] = {}
    for part in untitled:
        if _is_enlarged(part, sizes_m):
            kinds[part] = "detail"
        elif with_doors and (
            _is_side_view(part) or _is_low_strip(part, sides_m) or _is_wall_elevation(part, riser_tags)
        ):
            kinds[part] = "section"
        elif built and _is_stock(part, furnished):
            kinds[part] = "legend"
        elif not (part.has_walls or part.has_plumbing or part.doors):
            kinds[part] = "other"
    return kinds


def _enlarged_plans(plans: Sequence[Part]) -> list[Part]:
    """Return the plans that show part of a titled one again, larger: "PLANTA BAÑO 1:20" beside "PLANTA BAJA 1:50".

    One whose title names a floor or a building of its own is not among them, at whatever scale it is drawn.
    """
    titled = [(plan, plan.title) for plan in plans if plan.title and plan.title.kind == "plan" and plan.fixtures]
    if len(titled) < 2:
        return []
    sizes_m = {plan: _sizes_m(plan) for plan, _ in titled}
    kinds = {plan: Counter(fixture.kind for fixture in plan.fixtures) for plan, _ in titled}
    enlarged = []
    for part, title in titled:
        for plan, other in titled:
            is_of_it = title.floor in (None, other.floor) and title.building in (None, other.building)
            if is_of_it and kinds[part] <= kinds[plan] and _are_larger(sizes_m[part], sizes_m[plan]):
                enlarged.append(part)
                break
    return enlarged


def _least_sizes_m(plans: Sequence[Part]) -> dict[tuple[str, str], float]:
    """Return the least size at which each kind and name of fixture is drawn, if there are plans to compare."""
    sizes_m: dict[tuple[str, str], float] = {}
    for plan in plans:
        for name, size_m in _sizes_m(plan).items():
            sizes_m[name] = min(size_m, sizes_m.get(name, size_m))
    return sizes_m


def _sizes_m(part: Part) -> dict[tuple[str, str], float]:
    one_of_each = {(each.kind, each.name): each for each in part.fixtures if each.form == "shape"}
    return {name: fixture.size_m for name, fixture in one_of_each.items()}


def _is_enlarged(part: Part, least_m: dict[tuple[str, str], float]) -> bool:
    """Tell whether a part's fixtures are those of a plan, drawn much larger."""
    return part.doors < _DOORS_OF_PLAN and _are_larger(_sizes_m(part), least_m)


def _are_larger(sizes_m: dict[tuple[str, str], float], others_m: dict[tuple[str, str], float]) -> bool:
    times = [size_m / others_m[name] for name, size_m in sizes_m.items() if others_m.get(name)]
    return len(times) > 1 and median(times) > _ENLARGED_TIMES


def _is_side_view(part: Part) -> bool:
    """Tell whether a part with no doors and no pipes stands upright: under a roof, on the ground, or by its levels."""
    lines = part.lines.where(part.lines.lengths_m >= LONG_WALL_M / 2)
    upright, level = runs_along(lines.ends, 90), runs_along(lines.ends, 0)
    if part.doors >= _DOORS_OF_PLAN or part.runs or upright.sum() < 2 or not level.any():
        return False
    (left, bottom), (right, _) = lines.ends[upright].min(axis=(0, 1)), lines.ends[upright].max(axis=(0, 1))
    x, y = np.moveaxis(lines.ends, 2, 0)
    passes_walls = (x.min(axis=1) < left - _GROUND_OVERHANG_M) & (x.max(axis=1) > right + _GROUND_OVERHANG_M)
    is_low = np.abs(y[:, 0] - bottom) < _GROUND_DEPTH_M
    # An axis or a section line passes the walls too, but so do others across it or above it.
    passes_ends = y.min(axis=1) < y[level].min() - _GROUND_DEPTH_M
    has_ground = (level & passes_walls & is_low).any() and not (upright & passes_ends).any()
    return bool(has_ground or _has_pitched_roof(part) or _has_stacked_levels(part))


def _sides_m(part: Part) -> tuple[float, float]:
    """Return the width and the height of the box round a part's long lines."""
    ends = part.lines.ends[part.lines.lengths_m >= LONG_WALL_M]
    width_m, height_m = np.ptp(ends, axis=(0, 1)) if len(ends) else (0.0, 0.0)
    return width_m, height_m


def _is_low_strip(part: Part, sides_m: Sequence[tuple[float, float]]) -> bool:
    """Tell whether a part with no doors, no pipes and no tanks has the outline of a side of some plan."""
    upright = runs_along(part.lines.ends, 90) & (part.lines.lengths_m >= _STOREY_M)
    if part.doors or part.runs or part.devices or upright.sum() < 2:
        return False
    width_m, height_m = _sides_m(part)
    for sides in sides_m:
        for side_m, depth_m in (sides, sides[::-1]):
            if abs(width_m - side_m) < _EAVES_M and _STOREY_M < height_m < _LOW_SHARE * min(depth_m, width_m):
                return True
    return False


def _has_pitched_roof(part: Part) -> bool:
    """Tell whether much of a part's top is sloping double lines, while none of its bottom is."""
    lines = part.lines.where(part.lines.is_wall & (part.lines.lengths_m >= LONG_WALL_M))
    left, bottom, right, top = part.outline.bounds
    slopes_deg = 90 - np.abs(directions_deg(lines.ends) - 90)
    sloping = lines.where((slopes_deg > _FLATTEST_ROOF_DEG) & (slopes_deg < _STEEPEST_ROOF_DEG))
    if not len(sloping) or (sloping.middles[:, 1] < (bottom + top) / 2).any():
        return False
    return bool(np.ptp(sloping.ends[:, :, 0]) > _ROOF_SHARE * (right - left) and right - left > top - bottom)


def _has_stacked_levels(part: Part) -> bool:
    """Tell whether two level marks, a storey or more apart, are drawn just that far above one another."""
    marks = sorted((level, text.outline.bounds[1]) for text, level in part.level_marks)
    if len(marks) < 2:
        return False
    (low_m, low_y), (high_m, high_y) = marks[0], marks[-1]
    return high_m - low_m > _STOREY_M and abs((high_y - low_y) - (high_m - low_m)) < _LEVEL_MARK_ERROR_M


def _riser_tags(part: Part) -> set[str]:
    return {
        text.content.strip() for text in part.texts if not text.sizes and _RISER_TAG.fullmatch(text.content.strip())
    }


def _is_wall_elevation(part: Part, riser_tags: set[str]) -> bool:
    """Tell whether a part is one wall seen from the room: its pipe leaves it upwards, to the tag of a plan's riser."""
    if part.doors or not len(part.pipes) or not len(part.lines):
        return False
    walls = part.lines.ends[runs_along(part.lines.ends, 0) & (part.lines.lengths_m >= LONG_WALL_M)]
    upright = part.pipes[runs_along(part.pipes, 90)].reshape(-1, 2)
    if not len(walls) or not len(upright):
        return False
    x, y = upright[upright[:, 1].argmax()]
    walls = walls[(walls[:, :, 0].min(axis=1) < x) & (x < walls[:, :, 0].max(axis=1))]
    if not len(walls) or y <= np.median(walls[:, 0, 1]) or (np.abs(walls[:, 0, 1] - y) < _AGAINST_M).any():
        return False
    for text in part.texts:
        left, bottom, right, _ = text.outline.bounds
        is_over = bottom > y and left - text.height_m < x < right + text.height_m
        if is_over and text.content.strip() in riser_tags:
            return True
    return False


def _is_stock(part: Part, furnished: shapely.STRtree) -> bool:
    """Tell whether a part's fixtures are spare symbols: off the plans, with no pipe, and against no wall."""
    if part.has_walls or part.runs or not part.fixtures or not len(furnished):
        return False
    is_near_plan = len(furnished.query(part.outline, "dwithin", distance=_YARD_M)) > 0
    if is_near_plan and len(part.fixtures) < _FEWEST_IN_STOCK:
        return False
    against = 0
    tree = tree_of(part.lines.ends)
    for fixture in part.fixtures:
        near = tree.query(fixture.outline, "dwithin", distance=_AGAINST_M)
        if (part.lines.lengths_m[near] > fixture.size_m + _LONGER_M).any():
            against += 1
    return 2 * against < len(part.fixtures)
