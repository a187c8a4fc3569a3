"""Which curves are pipes, and which are small symbols drawn on the pipes' layers."""

import math
from collections import defaultdict
from typing import Any, cast

import numpy as np

from tramo.geometry.annotate.layers import MODELLED
from tramo.geometry.common.i18n import name_of, say
from tramo.geometry.dxf.read.explode import Curves, Look
from tramo.geometry.model.findings import Findings, tally
from tramo.geometry.model.kinds import SYSTEMS, System
from tramo.geometry.model.label_parsing import measured_size
from tramo.geometry.model.network import DrawnSize
from tramo.geometry.recognise.by_name import Meaning, Naming
from tramo.geometry.sketch.elements import Run, Sketch, Symbol
from tramo.geometry.sketch.planar import hull_of, longest_side
from tramo.geometry.sketch.reading_log import ReadingLog

_LARGEST_RISER_M = 0.6
# A closed shape larger than this is a ring of pipe; a smaller one is a tank, a box or a valve.
_LARGEST_CLOSED_SYMBOL_M = 2.5
_LARGEST_NODE_M = 12.0


def pipe_looks(groups: list[Curves], naming: Naming, findings: Findings) -> dict[Look, Meaning]:
    """The layers and colours that hold pipes. For each system only its surest names count."""
    by_system: dict[str, dict[Look, Meaning]] = defaultdict(dict)
    for look in dict.fromkeys(group.look for group in groups):
        meaning = naming.line(look.layer, look.colour)
        if meaning and meaning.word in SYSTEMS:
            by_system[meaning.word][look] = meaning
    taken: dict[Look, Meaning] = {}
    for system, looks in by_system.items():
        doubts = {look: (False, False) if m.by_rule else (m.vague, look.hidden) for look, m in looks.items()}
        least = min(doubts.values())
        taken |= {look: meaning for look, meaning in looks.items() if doubts[look] == least}
        _report(system, [look for look in looks if doubts[look] == least], least, findings)
        if hidden := sorted({look.layer for look in looks if look not in taken and not doubts[look][0]}):
            message = say(
                "Pipes on {layers} were left out, being off or frozen. Turn them on, or name them in "
                "[[pipes]], if they count.",
                layers=tally(hidden),
            )
            findings.warning("layer-hidden", message)
    return taken


def _report(system: str, looks: list[Look], doubt: tuple[bool, bool], findings: Findings) -> None:
    values = {"layers": tally(sorted({look.layer for look in looks})), "system": name_of(system)}
    vague, hidden = doubt
    if vague:
        message = say(
            "The lines on {layers} were taken for {system}, though the name does not say so. "
            "Confirm or correct it in [[pipes]].",
            **values,
        )
        findings.warning("system-guessed", message)
    if hidden:
        message = say(
            "{layers} is off or frozen, but was read, as no other layer holds {system}. Check that it is current.",
            **values,
        )
        findings.warning("layer-hidden", message)


def read_lines(
    groups: list[Curves], naming: Naming, scale: float, drawing: int, survey: ReadingLog, findings: Findings
) -> Sketch:
    taken = pipe_looks(groups, naming, findings)
    runs: list[Run] = []
    symbols: list[Symbol] = []
    others = []
    for group in groups:
        look, count = group.look, len(group.entities)
        if look not in taken:
            meaning = naming.line(look.layer, look.colour)
            survey.leave_out("layer", look.layer, _why_not(look, meaning), count)
            others += [look.layer] if meaning and meaning.word == "other" else []
            continue
        system = cast(System, taken[look].word)
        notes = frozenset(filter(None, [taken[look].part]))
        survey.take("layer", look.layer, system, taken[look].why, count)
        for entity, drawn in group.traced:
            points, sources = drawn * scale, group.handles(entity)
            if len(points) < 2:
                message = say("A line on {layer} has no usable geometry. Erase it.", layer=look.layer)
                findings.warning("entity-unusable", message, sources=sources)
            elif symbol := _as_symbol(entity, points, system, drawing, sources, look.layer):
                symbols.append(symbol)
            else:
                path = tuple(map(tuple, points.tolist()))
                runs.append(Run(system, path, drawing, sources, look.layer, _modelled_size(entity), notes=notes))
    if others:
        message = say("Gas, heating, fire and the like are left alone: {names}.", names=tally(sorted(set(others))))
        findings.info("system-other", message)
    return Sketch(tuple(runs), tuple(symbols))


def _modelled_size(entity: Any) -> DrawnSize | None:
    tags = entity.get_xdata(MODELLED) if entity.has_xdata(MODELLED) else ()
    return next((measured_size(tag.value) for tag in tags if tag.code == 1040), None)


def _why_not(look: Look, meaning: Meaning | None) -> str:
    if meaning is None:
        return say("unknown name")
    if meaning.word not in SYSTEMS:
        return meaning.why
    return say("another layer names the system outright") if meaning.vague else say("its layer is off or frozen")


def _as_symbol(
    entity: Any, points: np.ndarray, system: System, drawing: int, sources: tuple[str, ...], layer: str
) -> Symbol | None:
    if len(points) < 4 or np.ptp(points[:, 2]) > 0.01:
        return None
    is_round = entity.dxftype() in ("CIRCLE", "ARC", "ELLIPSE") or len(points) > 30
    length_m = float(np.linalg.norm(np.diff(points, axis=0), axis=1).sum())
    # Three quarters of a circle is the usual sign of a drop.
    if math.dist(points[0], points[-1]) > (0.45 * length_m if is_round else 0.001):
        return None
    outline = hull_of(points)
    size_m = longest_side(outline)
    largest_m = _LARGEST_NODE_M if entity.dxftype() == "CIRCLE" else _LARGEST_CLOSED_SYMBOL_M
    if system == "main" and size_m <= largest_m and math.dist(points[0], points[-1]) <= 0.001:
        kind, name = ("node", say("circle")) if is_round else ("fitting", say("outline"))
        return Symbol(kind, name, outline, (0, 0), drawing, sources, system=system, layer=layer)
    if size_m > _LARGEST_CLOSED_SYMBOL_M or (size_m > _LARGEST_RISER_M and math.dist(points[0], points[-1]) > 0.001):
        return None
    kind = "unknown" if size_m > _LARGEST_RISER_M else "riser" if is_round else "fitting"
    name = say("circle") if is_round else say("outline")
    z = float(points[0, 2])
    return Symbol(
        kind, name, outline, (z, z), drawing, sources, "circle" if kind == "riser" else "shape", system, layer
    )
