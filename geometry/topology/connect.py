"""The order in which plans are joined up: what is surest first."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace

from tramo.geometry.common.i18n import name_of, say
from tramo.geometry.floors.plans import Plan
from tramo.geometry.model.findings import Findings, tally
from tramo.geometry.model.kinds import DRAIN_SYSTEMS, SUPPLY_SYSTEMS, connects_to
from tramo.geometry.model.network import Network
from tramo.geometry.recognise.project_rules import DrawingOptions, Rules
from tramo.geometry.sketch.elements import Sketch, Symbol
from tramo.geometry.topology.assemble import Built, assemble
from tramo.geometry.topology.attach import devices, fixtures, ifc_elements
from tramo.geometry.topology.attach.risers import stack
from tramo.geometry.topology.attach.size_labels import attach_sizes
from tramo.geometry.topology.attach.tags import attach_tags
from tramo.geometry.topology.clean import gaps, non_pipes
from tramo.geometry.topology.clean.duplicate_fixtures import without_repeats
from tramo.geometry.topology.clean.heights import settle
from tramo.geometry.topology.clean.legends import without_legends
from tramo.geometry.topology.clean.snap import weld
from tramo.geometry.topology.direction.orient import orient
from tramo.geometry.topology.drainage.roles import with_roles
from tramo.geometry.topology.drainage.roofs import share_roofs
from tramo.geometry.topology.graph.pipe_graph import Web

_WRITTEN = ("tag", "text")


def connect(plans: Sequence[Plan], rules: Rules, findings: Findings) -> Network:
    webs, built, roofs = [], [], []
    for plan in plans:
        sketch = without_legends(plan.sketch, findings)
        if not rules.drawing.single_lines:
            sketch = non_pipes.without_double_lines(sketch, findings)
        sketch, heights = settle(_rain_with_waste(sketch), rules.drawing, findings)
        things = replace(sketch, symbols=tuple(symbol for symbol in sketch.symbols if symbol.kind != "roof"))
        web, found = (_join_model if sketch.is_model else _join)(things, rules.drawing, findings)
        found, drained = share_roofs(
            web, found, [symbol for symbol in sketch.symbols if symbol.kind == "roof"], findings
        )
        roofs += drained
        webs += [(web, floor) for floor in plan.floors]
        counted = [fixture for fixture in found for _ in range(fixture.traits.count or 1)]
        built += [Built(fixture, floor, heights) for floor in plan.floors for fixture in counted]
    building = stack(webs, findings)
    drafted = not any(plan.sketch.is_model for plan in plans)
    oriented = orient(building, list(dict.fromkeys(one.symbol for one in built)), findings, drafted=drafted)
    network = with_roles(replace(assemble(building, oriented, built, rules), roofs=tuple(roofs)))
    _report_fixtures(network, findings)
    return network


def _rain_with_waste(sketch: Sketch) -> Sketch:
    """The two are joined as one system, and parted again once the flow is known."""
    return replace(
        sketch,
        runs=tuple(
            replace(r, system="waste", notes=r.notes | {"rain"}) if r.system == "rain" else r for r in sketch.runs
        ),
        symbols=tuple(replace(s, system="waste", is_rain=True) if s.system == "rain" else s for s in sketch.symbols),
    )


def _join(sketch: Sketch, options: DrawingOptions, findings: Findings) -> tuple[Web, list[Symbol]]:
    """The pipes of one plan with everything attached to them, and its fixtures."""
    all_fixtures = [symbol for symbol in sketch.symbols if symbol.is_fixture]
    others = [symbol for symbol in sketch.symbols if not symbol.is_fixture]
    known = [symbol for symbol in others if symbol.kind != "unknown" and symbol.form not in _WRITTEN]
    unknown = [symbol for symbol in others if symbol.kind == "unknown"]
    fed: fixtures.Fed = defaultdict(set)

    web = weld(sketch.runs, findings)
    non_pipes.remove_barbs(web)
    gaps.close_slips(web, gaps.SLIP_M, findings)
    unplaced = devices.attach_devices(web, known)
    devices.stand_alone(web, unplaced)
    gaps.bridge_in_line(web, [f for f in all_fixtures if f.form == "shape"], options.gap_m, findings)
    gaps.close_slips(web, min(gaps.SHORT_M, options.gap_m), findings)
    non_pipes.open_false_loops(web, findings)
    all_fixtures = without_repeats(web, all_fixtures, findings)
    drawn = [fixture for fixture in all_fixtures if fixture.form not in _WRITTEN]
    fixtures.attach_at_ends(web, drawn, fed, findings)
    fixtures.attach_the_rest(web, drawn, options.reach_m, fed, findings)
    placed = {symbol.kind for symbol in known if symbol not in unplaced}
    # A text beside a drawn source or heater only names it.
    tags = [s for s in others if s.form in _WRITTEN and (s.kind == "riser" or s.kind not in placed)]
    attach_tags(web, [f for f in all_fixtures if f.form in _WRITTEN] + tags, fed, findings)
    devices.join_unknown(web, unknown, findings)
    attach_sizes(web, sketch.texts)

    if sketch.runs:
        devices.report_unplaced(unplaced, findings)
    _report_unknown_among_fixtures(drawn, unknown, bool(sketch.runs), findings)
    # A text that no pipe comes near is the name of a room, unless it states a load.
    return web, [f for f in all_fixtures if f.form != "text" or fed[f] or (f.traits.stated and f.kind != "custom")]


def _join_model(sketch: Sketch, options: DrawingOptions, findings: Findings) -> tuple[Web, list[Symbol]]:
    """A model has real fittings and no drafting habits, so it needs fewer repairs and other evidence."""
    bodies = ifc_elements.merge_fixtures([s for s in sketch.symbols if s.form == "solid"], sketch.runs, findings)
    flat = [symbol for symbol in sketch.symbols if symbol.form in ("point", "shape") and symbol.kind != "unknown"]
    found = [symbol for symbol in bodies + flat if symbol.is_fixture]

    web = weld(sketch.runs, findings)
    unplaced = ifc_elements.attach_solids(web, bodies, sketch.links, findings)
    ifc_elements.join_saddles(web, sketch.runs)
    gaps.close_slips(web, min(gaps.SHORT_M, options.gap_m), findings)
    unplaced += devices.attach_devices(web, [symbol for symbol in flat if not symbol.is_fixture])
    ifc_elements.pick_up_fixtures(web, [fixture for fixture in found if fixture.form == "solid"], findings)
    fixtures.attach_at_ends(web, [f for f in found if f.form != "solid"], defaultdict(set), findings)
    gaps.bridge_in_line(web, [], options.gap_m, findings)
    if sketch.runs:
        devices.report_unplaced(unplaced, findings)
    return web, found


def _report_unknown_among_fixtures(
    known: list[Symbol], unknown: list[Symbol], has_pipes: bool, findings: Findings
) -> None:
    layers = {fixture.layer for fixture in known} - {"0"}
    if suspects := [symbol for symbol in unknown if symbol.layer in layers]:
        message = say(
            "These blocks share a layer with fixtures but are not known: {names}. "
            "Name any that use water in [[fixtures]].",
            names=tally(symbol.name for symbol in suspects),
        )
        report = findings.info if has_pipes else findings.warning
        report("block-unknown", message, sources=[source for symbol in suspects for source in symbol.sources])


def _report_fixtures(network: Network, findings: Findings) -> None:
    systems = {pipe.system for pipe in network.pipes}
    for fixture in network.fixtures:
        wanted = "rain" if fixture.kind == "roof_drain" else "waste"
        if (
            wanted in systems
            and connects_to(fixture.kind, wanted)
            and fixture.kind != "custom"
            and not set(DRAIN_SYSTEMS) & set(fixture.nodes)
        ):
            message = say(
                "No drain leaves {name} ({kind}), so that load is in no pipe. "
                'Draw its drain, or give it kind = "ignore" in [[fixtures]].',
                name=fixture.name,
                kind=name_of(fixture.kind),
            )
            findings.warning("fixture-unconnected", message, fixture.spot, fixture.sources)
    if not systems & set(SUPPLY_SYSTEMS):
        return
    for fixture in network.fixtures:
        # Machines may take hot water alone.
        hot_will_do = fixture.kind in ("dishwasher", "washing_machine", "tap", "custom") and "hot" in fixture.nodes
        if connects_to(fixture.kind, "cold") and "cold" not in fixture.nodes and not hot_will_do:
            message = say(
                "No cold-water pipe reaches {name} ({kind}), so that load is in no pipe. "
                'Draw the pipe to it, or give it kind = "ignore" in [[fixtures]].',
                name=fixture.name,
                kind=name_of(fixture.kind),
            )
            findings.warning("fixture-unconnected", message, fixture.spot, fixture.sources)
    if raised := [fixture for fixture in network.fixtures if fixture.outlet_z_m is not None and fixture.nodes]:
        message = say(
            "Where no pipe is drawn up to a tap, the tap was put at its usual height above the floor. "
            "Change that with height_m in [[fixtures]], and the pipes' with pipe_height_m in [drawing]."
        )
        findings.info(
            "heights-assumed", message, sources=dict.fromkeys(s for fixture in raised for s in fixture.sources)
        )
