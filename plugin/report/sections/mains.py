"""The parts of a report on street mains."""

from collections.abc import Iterator, Sequence

from tramo.geometry.common.display_units import WATER_COLUMN, amount
from tramo.geometry.common.i18n import cited, name_of, say, sentence
from tramo.plugin.explain import formulas, summary
from tramo.plugin.report.parts import charts
from tramo.plugin.report.parts.blocks import Block, Chart, Column, Facts, Lines, Section, Table, section
from tramo.plugin.report.sections.job import source_of
from tramo.plugin.report.sections.supply import path_blocks
from tramo.plugin.result.document import Document
from tramo.plugin.result.lookup import Lookup
from tramo.sizing.hydraulics.epanet.arrays import TRICKLE_LPS


def method(result: Lookup) -> Iterator[Block]:
    if not (mains := result.document["mains"]):
        return
    limits, friction, logged = mains["limits"], mains["friction"], mains["tie_in_pressures"]
    titles = {
        "min_pressure_m": say("Least pressure"),
        "fire_min_pressure_m": say("Least pressure in a fire"),
        "max_pressure_m": say("Greatest pressure"),
        "min_velocity_mps": say("Least velocity, advised"),
        "max_velocity_mps": say("Greatest velocity"),
    }
    has_fire = any(case["fires_lps"] for case in result.cases)
    pairs = [
        (say("Code for mains"), mains["title"] and f"{cited(mains['title'])}. {say('Reference')}: {source_of(mains)}"),
        (
            say("Catalogue"),
            mains["catalogue_source"] and f"{mains['material']} ({cited(mains['catalogue_source'])})".strip(),
        ),
        *(
            (title, amount(limits[key], "m/s" if "velocity" in key else WATER_COLUMN, 1))
            for key, title in titles.items()
            if limits[key] and (has_fire or "fire" not in key)
        ),
        (say("Logger"), logged and logged["source"] and say("{source}, {readings} readings", **logged)),
        (say("Solver"), say("EPANET, in a steady state for each case.")),
        (say("Velocity"), "v = 4 Q / π D²"),
        (say("Friction"), f"{summary.FRICTION_NAMES[friction]}: {formulas.law(friction, by_epanet=True)}"),
        (
            say("Choice of size"),
            mains["search"]
            and say(
                "The cheapest of {evaluations} designs tried (seed {seed}), verified in every required case. A cheaper "
                "one may exist.",
                **mains["search"],
            ),
        ),
        (say("Units"), formulas.units_note()),
    ]
    yield Facts([pair for pair in pairs if pair[1]])


def mains(result: Lookup) -> list[Section]:
    if not (found := result.document["mains"]):
        return []
    proposed = [
        (sentence(name_of(one["kind"])), one["node"], result.level_m(one["node"])) for one in found["proposals"]
    ]
    columns = [Column(say("Kind")), Column(say("Node")), Column(say("Level"), "m", 2)]
    blocks = [
        Lines(found["town"]["steps"] if found["town"] else (), say("Demand")),
        _pipes(result),
        _devices(result),
        _nodes(result),
        *_critical_path(result),
        Table(say("Proposed valves"), columns, proposed),
    ]
    return section(sentence(name_of("mains")), blocks) + section(say("Design cases"), _cases(result))


def _pipes(result: Lookup) -> Table:
    found = result.document["mains"]
    roughness = {
        "hazen-williams": Column("C", "", int(any(pipe["roughness"] % 1 for pipe in result.sized("main")))),
        "manning": Column("n", "", 4),
        "darcy-weisbach": Column("ε", "mm", 4),
    }
    required = [case for case in result.cases if case["required"]]

    def greatest(name: str) -> tuple[float | None, float | None, int | None]:
        if len(required) < 2:
            return None, None, None
        case = max(required, key=lambda case: case["velocities_mps"][name])
        return abs(case["flows_lps"][name]), case["velocities_mps"][name], numbers[case["name"]]

    numbers = {case["name"]: number for number, case in enumerate(result.cases, 1)}
    columns = [
        *(Column(title) for title in (say("Pipe"), say("From"), say("To"))),
        Column("Q", "l/s", 3),
        Column(say("Size")),
        Column("D", "mm", 2),
        Column("L", "m", 2),
        roughness[found["friction"]],
        Column("f", "", 4),
        Column("ΣK", "", 2),
        Column("v", "m/s", 2),
        Column("h", WATER_COLUMN, 3),
        Column(say("Greatest Q"), "l/s", 3),
        Column(say("Greatest v"), "m/s", 2),
        Column(say("Case"), "", 0),
        Column(say("Set by")),
    ]
    rows = [
        (
            *(pipe[key] for key in ("id", "from", "to", "flow_lps", "size", "inner_mm", "length_m", "roughness")),
            result.friction_factor(pipe),
            pipe["k"] or None,
            pipe["velocity_mps"],
            pipe["head_loss_m"],
            *greatest(pipe["id"]),
            name_of(pipe["governed_by"]),
        )
        for pipe in result.sized("main")
    ]
    note = say("In {case}. D is the bore and h the loss.", case=found["shown_case"])
    note += f" {say('The greatest Q and v are those of any required case.')}" * (len(required) > 1)
    return Table(say("Pipes"), columns, rows, note, of_pipes=True)


def _solved(result: Lookup) -> list[Document]:
    """Node 2 before node 10."""
    return sorted((node for node in result.nodes.values() if "flow_lps" in node), key=lambda n: (len(n["id"]), n["id"]))


def _nodes(result: Lookup) -> Table:
    columns = [
        Column(say("Node")),
        Column(say("Level"), "m", 2),
        Column(say("Lots"), "", 0),
        Column(say("Demand"), "l/s", 3),
        Column(say("Piezometric head"), "m", 2),
        Column("P", WATER_COLUMN, 2),
    ]
    rows = [
        (
            n["id"],
            n["position"][2],
            n["lots"],
            n["flow_lps"],
            n["position"][2] + n["pressure_m"],
            summary.shown_m(result.document, n["pressure_m"]),
        )
        for n in _solved(result)
    ]
    case = result.document["mains"]["shown_case"]
    return Table(
        say("Nodes"),
        columns,
        rows,
        say("In {case}. A source has a negative demand.", case=case),
    )


def _devices(result: Lookup) -> Table:
    """Those of a network file, which stand between two nodes."""
    columns = [*map(Column, (say("Kind"), "", say("From"), say("To"))), Column(say("Head gained"), WATER_COLUMN, 2)]
    rows = [
        (sentence(link["size"]), link["id"], link["from"], link["to"], -link["head_loss_m"])
        for link in _links(result, result.cases[0])
        if link["flow_lps"] is None
    ]
    return Table(say("Pumps and valves"), columns, rows, say("In {case}.", case=result.cases[0]["name"]))


def _links(result: Lookup, case: Document) -> Iterator[Document]:
    """Pumps and valves, and then the pipes as they flow in a case, those that carry most last."""

    def link(name: str, ends: Sequence[str], size: str, flow_lps: float | None, length_m: float) -> Document:
        upper_m, lower_m = (result.level_m(end) + case["pressures_m"][end] for end in ends)
        figures = {"flow_lps": flow_lps, "length_m": length_m, "head_loss_m": upper_m - lower_m}
        return {"id": name, "system": "main", "from": ends[0], "to": ends[1], "size": size, **figures}

    for device in result.devices.values():
        if device.get("ends") and all(end in case["pressures_m"] for end in device["ends"]):
            yield link(device["id"], device["ends"], name_of(device["kind"]), None, 0.0)
    for name, lps in sorted(case["flows_lps"].items(), key=lambda flow: abs(flow[1])):
        if abs(lps) >= TRICKLE_LPS and (pipe := result.pipes[name])["size"]:
            ends = (pipe["from"], pipe["to"])
            yield link(name, ends if lps > 0 else ends[::-1], pipe["size"], abs(lps), pipe["length_m"])


def _least_m(result: Lookup, case: Document) -> float | None:
    least_m: float | None = result.document["mains"]["limits"][
        "fire_min_pressure_m" if case["fires_lps"] else "min_pressure_m"
    ]
    return least_m


def _critical_path(result: Lookup) -> Iterator[Block]:
    """In the required case with least to spare: upstream from the worst node, by what brings most water."""
    required = [case for case in result.cases if case["required"] and case["lowest_node"] and case["flow_lps"]]
    if not required:
        return
    case = min(required, key=lambda case: case["pressures_m"][case["lowest_node"]] - (_least_m(result, case) or 0))
    sources = {node["id"] for node in _solved(result) if node["is_source"]}
    feeding = {link["to"]: link for link in _links(result, case) if link["to"] not in sources}
    fed = [name for name, link in feeding.items() if link["flow_lps"]]
    node = end = min(fed, key=case["pressures_m"].__getitem__, default="")
    path = []
    while link := feeding.pop(node, None):
        path.append(link)
        node = link["from"]
    if path:
        title = say("Critical path to node {node}, in {case}", node=end, case=case["name"])
        yield from path_blocks(title, path[::-1], None, _least_m(result, case) or 0, result, case["pressures_m"])


def _cases(result: Lookup) -> Iterator[Block]:
    cases, limits = [case for case in result.cases if case["lowest_node"]], result.document["mains"]["limits"]
    if not cases:
        return
    bands = [
        [summary.shown_m(result.document, case["pressures_m"][case[key]]) for key in ("lowest_node", "highest_node")]
        for case in cases
    ]
    columns = [
        Column("#", "", 0),
        *(Column(title) for title in (say("Case"), say("Required"))),
        Column("Q", "l/s", 3),
        *(Column(say("Least"), WATER_COLUMN, 2), Column(say("At node"))),
        *(Column(say("Greatest"), WATER_COLUMN, 2), Column(say("At node"))),
        Column(say("Greatest v"), "m/s", 2),
        Column(say("Holds")),
    ]
    rows = [
        (
            number,
            sentence(case["name"]),
            say("yes") if case["required"] else say("no"),
            case["flow_lps"],
            *(low, case["lowest_node"], high, case["highest_node"]),
            max(case["velocities_mps"].values(), default=None),
            say("yes") if case["ok"] else say("no"),
        )
        for number, (case, (low, high)) in enumerate(zip(cases, bands, strict=True), 1)
    ]
    yield Table(say("Cases"), columns, rows)
    bars = [
        charts.Range(sentence(c["name"]), low, high, not c["ok"], _least_m(result, c))
        for c, (low, high) in zip(cases, bands, strict=True)
    ]
    meaning = say("From the lowest node to the highest")
    yield Chart(say("Pressure by case"), charts.ranges(bars, limits["max_pressure_m"], meaning))
    if len(cases) > 1:
        each = (Column(f"{say('Case')} {number}", WATER_COLUMN, 2) for number in range(1, len(cases) + 1))
        by_node = [
            (n["id"], *(summary.shown_m(result.document, case["pressures_m"][n["id"]]) for case in cases))
            for n in _solved(result)
        ]
        yield Table(say("Pressure by node"), [Column(say("Node")), *each], by_node, repeated=1)
