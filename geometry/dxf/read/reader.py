"""A DXF or DWG file as a sketch."""

from collections import defaultdict
from collections.abc import Mapping
from pathlib import Path

import numpy as np
from ezdxf.document import Drawing

from tramo.geometry.common.i18n import say
from tramo.geometry.dxf.drawing import DxfDrawing, Scenery
from tramo.geometry.dxf.file.earlier_marks import earlier_marks
from tramo.geometry.dxf.file.original import open_original
from tramo.geometry.dxf.read.block_cache import Library
from tramo.geometry.dxf.read.entity_geometry import linework_of, rows_of
from tramo.geometry.dxf.read.explode import Curves, Look, Placed, Scan, scan
from tramo.geometry.dxf.read.previous_labels import read_labels
from tramo.geometry.model.findings import Findings
from tramo.geometry.model.kinds import METRES_PER_UNIT, Unit
from tramo.geometry.recognise.blocks import BlockReader
from tramo.geometry.recognise.by_name import Meaning, Naming
from tramo.geometry.recognise.drawing_units import USUAL_SIZE_M, Clues, choose_unit
from tramo.geometry.recognise.loose_lines import drawn_leaders, exploded_symbols, riser_circles, roof_outlines
from tramo.geometry.recognise.pipes import pipe_looks, read_lines
from tramo.geometry.recognise.site_plan import read_site
from tramo.geometry.recognise.texts import read_texts
from tramo.geometry.sketch.elements import Sketch
from tramo.geometry.sketch.reading_log import ReadingLog

_HEADER_UNITS: dict[int, Unit] = {1: "in", 2: "ft", 4: "mm", 5: "cm", 6: "m", 21: "ft"}
_FEET_AND_INCHES = (3, 4)


def read_dxf(
    path: Path,
    drawing: int,
    naming: Naming,
    survey: ReadingLog,
    findings: Findings,
    export: Path | None,
) -> DxfDrawing:
    document, original = open_original(export or path, findings)
    unit, sketch, scenery = _read(document, path, drawing, naming, survey, findings)
    earlier = read_labels(earlier_marks(document), METRES_PER_UNIT[unit])
    return DxfDrawing(path, original, unit, sketch, scenery, earlier)


def _read(
    document: Drawing, path: Path, drawing: int, naming: Naming, survey: ReadingLog, findings: Findings
) -> tuple[Unit, Sketch, list[Scenery]]:
    found = scan(Library(document, path, findings).model_space())
    _report_unread(found, path, findings)
    looks = pipe_looks(found.curves, naming, Findings())
    unit = choose_unit(_clues(document, found, looks, naming), naming.rules.drawing.units, path.name, findings)
    scale = METRES_PER_UNIT[unit]

    if any(meaning.word == "main" for meaning in looks.values()):
        naming = naming.in_street()
    blocks = BlockReader(naming, scale, drawing, survey, findings)
    symbols = blocks.read(found)
    loose = [group for group in found.curves if group.owner not in blocks.whole]
    notes = [note for note in found.notes if not note.look.hidden]
    in_symbols = {note for note in notes if note.owner in blocks.whole and _is_named(note.owner, naming)}
    pipes = pipe_looks(loose, naming, Findings())
    spare = [group for group in loose if group.look not in pipes]
    lines = read_lines(loose, naming, scale, drawing, survey, findings)
    symbols += exploded_symbols(spare, naming, scale, drawing)
    symbols += roof_outlines(spare, naming, scale, drawing)
    taken = {handle for symbol in symbols for handle in symbol.sources}
    symbols += [s for s in riser_circles(spare, lines.runs, scale, drawing) if s.sources[-1] not in taken]
    texts = read_texts(notes, found.leaders + drawn_leaders(spare, notes), in_symbols, naming, scale, drawing)
    sketch = Sketch(symbols=tuple(symbols)) + lines + texts
    if naming.is_street:
        sketch += read_site(found, spare, naming, scale, drawing, survey, findings)
    scenery = _scenery(spare, scale, spare=True)
    scenery += _scenery([group for group in found.curves if group.owner in blocks.whole], scale, spare=False)
    # References and their holders point at each other, and would wait for the collector.
    for placed in found.placed:
        placed.children.clear()
    return unit, sketch, scenery


def _scenery(groups: list[Curves], scale: float, *, spare: bool) -> list[Scenery]:
    """A block's lines are traced once, however often it is inserted."""
    shared = {id(group.entities): group.entities for group in groups}
    drawn = {key: linework_of(entities) for key, entities in shared.items()}
    return [
        Scenery(
            group.look,
            drawn[id(group.entities)],
            rows_of(group.owner and group.owner.matrix)[:, :2] * scale,
            group.owner.handles if group.owner else ("",),
            spare,
        )
        for group in groups
    ]


def _is_named(placed: Placed | None, naming: Naming) -> bool:
    """An unknown block with no attributes may be a tag whose name is plain text."""
    if placed is None:
        return False
    named = bool(placed.attributes or naming.block(placed.name, placed.look.layer))
    return named or _is_named(placed.parent, naming)


def _report_unread(found: Scan, path: Path, findings: Findings) -> None:
    if found.foreign:
        message = say(
            "{name} holds objects of another program that cannot be read: {objects}. If they are pipes or "
            "fixtures, explode them or use EXPORTTOAUTOCAD first.",
            name=path.name,
            objects=", ".join(f"{kind} ×{count}" for kind, count in found.foreign.most_common()),
        )
        findings.warning("objects-unread", message)
    if found.unusable:
        message = say(
            "{count} blocks have no usable position or scale and were left out. Run AUDIT in your CAD program.",
            count=found.unusable,
        )
        findings.warning("entity-unusable", message)


def _clues(document: Drawing, found: Scan, pipes: Mapping[Look, Meaning], naming: Naming) -> Clues:
    header = document.header
    clues = Clues(_HEADER_UNITS.get(header.get("$INSUNITS", 0)))
    clues.imperial = header.get("$LUNITS") in _FEET_AND_INCHES or header.get("$MEASUREMENT") == 0
    clues.texts = [note.lettering.height for note in found.notes]
    places = []
    for placed in found.placed:
        meaning = naming.block(placed.name, placed.look.layer)
        if meaning and meaning.word in USUAL_SIZE_M:
            clues.fixtures += [] if placed.is_schematic else [placed.size / USUAL_SIZE_M[meaning.word]]
            places.append(placed.points[:1])
    drawn: dict[str, float] = defaultdict(float)
    for group in found.curves:
        if group.look in pipes and group.owner is None:
            for _, points in group.traced:
                clues.pipes.append(float(np.linalg.norm(np.diff(points, axis=0), axis=1).sum()))
                places.append(points)
                drawn[pipes[group.look].word] += clues.pipes[-1]
    clues.street = not clues.fixtures and drawn["main"] > drawn["cold"] + drawn["hot"]
    if places and len(points := np.concatenate(places)):
        clues.extent = float(np.ptp(points, axis=0).max())
    return clues
