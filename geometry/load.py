"""Reading the input files as one building: read, cut into floors, connect."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path

import shapely

from tramo.geometry.common.display_units import Quantity
from tramo.geometry.common.errors import TramoError
from tramo.geometry.common.i18n import say
from tramo.geometry.dxf.drawing import DxfDrawing
from tramo.geometry.epanet.file import NetworkFile
from tramo.geometry.floors.guess import diagram_levels, guess_floors
from tramo.geometry.floors.plans import USUAL_STOREY_M, Clipper, Floor, Plan, Sheet, in_metres, plans_by_rule
from tramo.geometry.ifc.model import IfcModel
from tramo.geometry.model.findings import Finding, Findings
from tramo.geometry.model.network import Network, Spot
from tramo.geometry.recognise.by_name import Naming, laid_over
from tramo.geometry.recognise.project_rules import FixtureRule, FloorRule, Rules, SourceRule
from tramo.geometry.recognise.vocabulary import Vocabulary
from tramo.geometry.sketch.elements import Sketch, Symbol, Traits
from tramo.geometry.sketch.reading_log import Candidate, ReadingLog

MODEL_SUFFIXES = (".ifc", ".ifczip")
_ON_SYMBOL_M = 0.05


@dataclass(frozen=True)
class ReadDrawings:
    """The input files as they were read, with no verdict on what they show."""

    paths: tuple[Path, ...]
    export: Path | None


@dataclass(frozen=True)
class Recognised:
    """The drawings with their pipes and symbols told apart. `findings` are those of reading and recognising."""

    drawings: tuple[DxfDrawing | IfcModel, ...]
    naming: Naming
    survey: ReadingLog
    findings: tuple[Finding, ...]


@dataclass(frozen=True)
class Building:
    """The connected network of a job, and the drawings that it came from.

    `guessed_floors` are offered in the starter project file, whether or not they were relied on.
    `findings` are those of all three steps, in the order in which they are to be shown.
    """

    drawings: tuple[DxfDrawing | IfcModel | NetworkFile, ...]
    network: Network
    floors: tuple[Floor, ...]
    guessed_floors: tuple[FloorRule, ...]
    survey: ReadingLog
    findings: tuple[Finding, ...] = ()

    def candidates(self) -> list[Candidate]:
        """Return the layers that were not taken for pipes, though their lines end at fixtures."""
        return [candidate for drawing in self.drawings for candidate in drawing.candidates()]


def read_drawings(paths: Sequence[Path], export: Path | None = None) -> ReadDrawings:
    """Read DXF, DWG and IFC files. `export` is read in place of the first, which still gives its name and folder."""
    return ReadDrawings(tuple(paths), export)


def recognise(read: ReadDrawings, rules: Rules, vocabulary: Vocabulary, *, only_mains: bool = False) -> Recognised:
    """Decide what is a pipe, a fixture or a device. With `only_mains`, a layer of drinking water holds mains."""
    naming, survey, findings = Naming(rules, vocabulary, only_mains=only_mains), ReadingLog(), Findings()
    drawings = [
        _read(path, index, naming, survey, findings, None if index else read.export)
        for index, path in enumerate(read.paths)
    ]
    return Recognised(tuple(drawings), naming, survey, tuple(findings))


def read_building(paths: Sequence[Path], naming: Naming, findings: Findings, export: Path | None = None) -> Building:
    """Read, recognise and connect in one call, and add what they find to `findings`."""
    recognised = recognise(read_drawings(paths, export), naming.rules, naming.vocabulary, only_mains=naming.only_mains)
    building = connect(recognised)
    findings.extend(building.findings)
    return building


def connect(recognised: Recognised) -> Building:
    """Cut the drawings into floors, and join their pipes and symbols into one network."""
    from tramo.geometry.site.connect import connect_street, split_street
    from tramo.geometry.topology.connect import connect

    drawings, naming, survey = recognised.drawings, recognised.naming, recognised.survey
    rules, findings, paths = naming.rules, Findings(recognised.findings), [drawing.path for drawing in drawings]
    sheets = [Sheet(drawing.path, drawing.scale, drawing.sketch) for drawing in drawings]
    sheets[0] = replace(sheets[0], sketch=_with_positions(sheets[0].sketch, naming, sheets[0].scale))
    if window := rules.drawing.window:
        sheets = [replace(s, sketch=_windowed(s.sketch, in_metres(window, s.scale))) for s in sheets]

    parts = [split_street(sheet.sketch) for sheet in sheets]
    sheets = [replace(sheet, sketch=inside) for sheet, (inside, _) in zip(sheets, parts, strict=True)]
    site = sum((street for _, street in parts), Sketch())

    floor_rules: Sequence[FloorRule] = rules.floors
    guessed: list[FloorRule] = []
    levels = diagram_levels(sheets[0].sketch) if not floor_rules and rules.drawing.view is None else []
    if levels:
        message = say(
            "The levels {names} suggest a riser diagram, but the drawing was read as a plan, so heights are not "
            'counted. For a diagram, set view = "diagram" and a window in [drawing].',
            names=", ".join(level.content for level in levels),
        )
        findings.warning("view-doubtful", message, Spot(0, (*levels[0].outline.bounds[:2], 0.0)))
    elif not floor_rules and rules.drawing.view in (None, "plan") and not any(map(is_model, paths)):
        guessed, reliable = guess_floors(sheets, naming.vocabulary)
        _report_guess(guessed, reliable, findings)
        floor_rules = guessed if reliable else ()
    if floor_rules:
        plans = plans_by_rule(sheets, floor_rules, findings)
    else:
        whole = sum((sheet.sketch for sheet in sheets), Sketch())
        storeys = tuple(sorted(dict(whole.storeys).items(), key=lambda storey: storey[1])) if whole.is_model else ()
        plans = [Plan(whole, (Floor(upright=rules.drawing.view == "diagram", storeys=storeys),))]
    network = connect(plans, rules, findings)
    if site.runs:
        # A main that is drawn only to show where a building connects needs no levels and no lots.
        is_context = bool(network.pipes) and not any(symbol.kind in ("source", "tank") for symbol in site.symbols)
        network = network.with_street(connect_street(site, rules, Findings() if is_context else findings))
    naming.report_unused(network, findings)
    floors = tuple(floor for plan in plans for floor in plan.floors if floor.name)
    floors += tuple(Floor(name, level_m) for name, level_m in plans[0].floors[0].storeys)
    return Building(tuple(drawings), network, floors, tuple(guessed), survey, tuple(findings))


def is_model(path: Path) -> bool:
    return path.suffix.lower() in MODEL_SUFFIXES


def require_drawing(path: Path) -> None:
    if not path.exists():
        raise TramoError(say("{path} does not exist. Check the name and the folder.", path=path))
    if not path.is_file() or path.suffix.lower() not in (".dxf", ".dwg", ".inp", *MODEL_SUFFIXES):
        raise TramoError(say("{path} is not a drawing. Give a DXF, DWG, IFC or EPANET file.", path=path))
    if not path.stat().st_size:
        raise TramoError(say("{path} is empty. Save the drawing again.", path=path))


def _read(
    path: Path, index: int, naming: Naming, survey: ReadingLog, findings: Findings, export: Path | None
) -> DxfDrawing | IfcModel:
    """Each format's library is loaded only for a file of that format."""
    try:
        if is_model(path) and not export:
            from tramo.geometry.ifc.read.reader import read_ifc

            return read_ifc(path, index, naming, survey, findings)
        from tramo.geometry.dxf.read.reader import read_dxf

        return read_dxf(path, index, naming, survey, findings, export)
    except OSError as error:
        raise TramoError(say("{path} cannot be read: {why}.", path=path, why=error.strerror)) from None


def _windowed(sketch: Sketch, box: tuple[float, float, float, float]) -> Sketch:
    """A position from the project file is kept even outside the window, so that it is reported."""
    inside = Clipper(sketch).within(box)
    lost = [symbol for symbol in sketch.symbols if symbol.form == "point" and symbol not in inside.symbols]
    return inside + Sketch(symbols=tuple(lost))


def _with_positions(sketch: Sketch, naming: Naming, scale: float) -> Sketch:
    """Add what the project file places by position, in the first drawing's units.

    A position on a block says what that block is.
    """
    symbols = list(sketch.symbols)
    for rule in naming.symbol_rules:
        if rule.at is None:
            continue
        x, y, z = (value * scale for value in (*rule.at, 0.0)[:3])
        point, traits = shapely.Point(x, y), naming.by_rule(rule).traits
        is_fixture = isinstance(rule, FixtureRule)
        same = [s for s in symbols if s.kind in (rule.kind, "unknown") or (is_fixture and s.is_fixture)]
        under = [s for s in same if s.form != "point" and s.outline.distance(point) < _ON_SYMBOL_M]
        if under and rule.kind not in ("source", "outfall"):
            block = min(under, key=lambda s: (s.kind == "unknown", math.dist(s.centre, (x, y, z))))
            symbols[symbols.index(block)] = replace(block, kind=rule.kind, traits=laid_over(block.traits, traits))
        else:
            system = rule.system if isinstance(rule, SourceRule) else None
            symbols.append(Symbol(rule.kind, _shown(rule.at), point, (z, z), 0, (), "point", system, traits=traits))
    for node in naming.rules.nodes:
        traits = Traits(name=node.name, level_m=node.level_m, lots=node.lots, demand_lps=node.demand_lps)
        point = shapely.Point(node.at[0] * scale, node.at[1] * scale)
        symbols.append(Symbol("node", _shown(node.at), point, (0, 0), 0, (), "point", "main", traits=traits))
    return replace(sketch, symbols=tuple(symbol for symbol in symbols if symbol.kind != "ignore"))


def _shown(at: Sequence[float]) -> str:
    return "[" + ", ".join(f"{value:.10g}" for value in at) + "]"


def _report_guess(floors: list[FloorRule], reliable: bool, findings: Findings) -> None:
    names = ", ".join(floor.name or "" for floor in floors)
    if floors and reliable:
        message = say(
            "These were taken for floors {height:g} apart, from the bottom up: {names}. Give their real "
            "levels in [[floors]]; tramo inspect --write-project starts that for you.",
            height=Quantity(USUAL_STOREY_M, "m"),
            names=names,
        )
        findings.warning("floors-guessed", message)
    elif floors:
        message = say(
            "The drawing seems to show several floors ({names}), but their risers could not be matched, so no "
            "floor carries another's load. Describe them in [[floors]]; tramo inspect --write-project starts "
            "that for you.",
            names=names,
        )
        findings.warning("floors-not-joined", message)
