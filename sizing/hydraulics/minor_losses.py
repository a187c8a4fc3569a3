"""The fittings that a pipe's shape implies, and their loss coefficients."""

import math
from collections import Counter
from collections.abc import Sequence

from tramo.geometry.common.toml_schema import NotNegative, Table
from tramo.geometry.model.network import Point, turn_deg

SOURCE = "EPANET users manual, minor loss coefficients"

_SHARP_DEG = 22.5
_RIGHT_ANGLE_DEG = 67.5
_STRAIGHT_DEG = 3
_HOP_SPAN_M = 0.45


class Coefficients(Table):
    """K of each fitting; the defaults are those of `SOURCE`, with the gate valve as `valve`."""

    elbow_45: NotNegative = 0.4
    elbow_90: NotNegative = 0.9
    tee_through: NotNegative = 0.6
    tee_branch: NotNegative = 1.8
    valve: NotNegative = 0.2
    globe_valve: NotNegative = 10.0
    check_valve: NotNegative = 2.5

    def total(self, fittings: Counter[str]) -> float:
        return float(sum(getattr(self, name) * count for name, count in fittings.items()))


def bends(path: Sequence[Point]) -> Counter[str]:
    """Elbows along a path. A curve counts as the elbows that its whole turn would take."""
    found: Counter[str] = Counter()
    points = _without_hops(path)
    curve_deg = 0.0
    for a, b, c in zip(points, points[1:], points[2:], strict=False):
        turn = turn_deg(a, b, c)
        if turn >= _SHARP_DEG:
            found.update(_elbows(turn))
        else:
            curve_deg += turn
    found.update(_elbows(curve_deg))
    return found


def entry(before: Sequence[Point], path: Sequence[Point], *, is_tee: bool) -> Counter[str]:
    """The fitting by which water passes from the pipe `before` into `path`."""
    turn = turn_deg(before[-2], path[0], path[1])
    if is_tee:
        return Counter(["tee_through" if turn < _SHARP_DEG else "tee_branch"])
    return _elbows(turn)


def _elbows(turn: float) -> Counter[str]:
    right_angles = int((turn + 90 - _RIGHT_ANGLE_DEG) // 90)
    return +Counter(elbow_90=right_angles, elbow_45=int(turn - 90 * right_angles >= _SHARP_DEG))


def _without_hops(path: Sequence[Point]) -> list[Point]:
    """Drop the little arcs by which a draughtsman shows one pipe crossing another."""
    kept = list(path[:1])
    index = 1
    while index < len(path):
        kept.append(path[index])
        index = _hop_end(path, index) or index + 1
    return kept


def _hop_end(path: Sequence[Point], start: int) -> int | None:
    for end in range(start + 1, len(path) - 1):
        if math.dist(path[start], path[end]) > _HOP_SPAN_M:
            return None
        if end - start > 4 and all(
            turn_deg(*corner) < _STRAIGHT_DEG
            for corner in ((path[start - 1], path[start], path[end]), (path[start], path[end], path[end + 1]))
        ):
            return end
    return None
