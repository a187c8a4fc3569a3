"""A commented project file to start from, filled in with what the drawing shows."""

import json
import textwrap
from collections import Counter
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import get_args

from tramo.geometry.common.display_units import Quantity
from tramo.geometry.common.errors import TramoError
from tramo.geometry.common.i18n import say
from tramo.geometry.epanet.file import NetworkFile
from tramo.geometry.load import Building
from tramo.geometry.model.findings import Findings
from tramo.geometry.model.kinds import SYSTEMS, FixtureKind
from tramo.geometry.sketch.reading_log import Candidate
from tramo.plugin.run.project import Job, beside
from tramo.plugin.write import files
from tramo.sizing.codes import locate

_MOST_BLOCKS = 25


def write(job: Job, building: Building, candidates: Sequence[Candidate], findings: Findings) -> Path:
    path = beside(job.drawings[0])
    if path.exists():
        raise TramoError(say("{path} exists and was left as it is. Rename it to start afresh.", path=path))
    sections = [
        _heading(building),
        _pipes(building, candidates),
        _fixtures(building, findings),
        _sources(building),
        _floors(building),
    ]
    if building.network.parted()[1].pipes:
        is_file = isinstance(building.drawings[0], NetworkFile)
        sections = [sections[0][:2], _mains(is_file=True)] if is_file else [*sections, _mains(is_file=False)]
    text = "\n\n".join("\n".join(section) for section in sections if section) + "\n"
    return files.write_all({path: text.encode("utf-8", "replace")})[0]


def _note(text: str) -> list[str]:
    return [f"## {line}" for line in textwrap.wrap(text, 100)]


def _offer(table: str, **keys: object) -> list[str]:
    """Commented out. A JSON string or list of numbers is a TOML one too."""
    return [
        f"# {table}",
        *(f"# {key} = {json.dumps(value, ensure_ascii=False)}" for key, value in keys.items()),
        "",
    ]


def _rounded(values: Iterable[float]) -> list[float]:
    return [round(value, 3) for value in values]


def _heading(building: Building) -> list[str]:
    return [
        *_note(say("Tramo project file. To use a line that starts with one #, remove the #.")),
        "format = 1",
        *(f'# code = "{name}"' for name in locate.names("codes")),
        '# use = "public"',
        "",
        "[drawing]",
        f'# units = "{building.drawings[0].unit}"',
        "",
        "[supply]",
        *_note(say("The choices are: {choices}.", choices=", ".join(locate.names("catalogues")))),
        '# material = "copper"',
        "# max_velocity_mps = 2.0",
    ]


def _pipes(building: Building, candidates: Sequence[Candidate]) -> list[str]:
    lines = _note(say("Pipes. Systems: {choices}.", choices=", ".join((*SYSTEMS, "ignore"))))
    for entry in building.survey.counts:
        if entry.what in ("layer", "system") and entry.taken_as:
            lines += _note(say("Already understood: {name} as {meaning}.", name=entry.name, meaning=entry.taken_as))
    for candidate in candidates:
        lines += _note(say("{lines} lines, ending at {fixtures} fixtures:", **candidate._asdict()))
        colour = {} if candidate.colour is None else {"colour": candidate.colour}
        lines += _offer("[[pipes]]", system="cold", layer=candidate.layer, **colour)
    return lines


def _fixtures(building: Building, findings: Findings) -> list[str]:
    lines = _note(say("Fixtures. Kinds: {choices}.", choices=", ".join((*get_args(FixtureKind), "ignore"))))
    for entry in building.survey.counts:
        if entry.taken_as in get_args(FixtureKind):
            lines += _note(say("Already understood: {name} as {meaning}.", name=entry.name, meaning=entry.taken_as))
    suspected = {source for finding in findings if finding.code == "block-unknown" for source in finding.sources}
    unknown = [s for d in building.drawings for s in d.sketch.symbols if s.kind == "unknown" and s.sources]
    unknown.sort(key=lambda symbol: symbol.sources[-1] not in suspected)
    counts = Counter(symbol.name for symbol in unknown)
    for name in list(counts)[:_MOST_BLOCKS]:
        size_m = max(symbol.size_m for symbol in unknown if symbol.name == name)
        lines += _note(
            say("Unknown: {count} of them, up to {size:.2f} long:", count=counts[name], size=Quantity(size_m, "m"))
        )
        lines += _offer("[[fixtures]]", kind="basin", block=name)
    return lines


def _sources(building: Building) -> list[str]:
    network = building.network
    lines = _note(say("The pressure at every source, in m. Left out, Tramo reports the pressure needed."))
    lines += _offer("[[sources]]", pressure_m=30)
    for source in network.sources:
        node = network.nodes[source.node]
        if source.guessed and node.spot.drawing == 0:
            at = _rounded(value / building.drawings[0].scale for value in node.spot.point_m[:2])
            lines += _note(say("A guessed source. Confirm or move it:"))
            lines += _offer("[[sources]]", system=node.system, at=at)
    return lines


def _mains(*, is_file: bool) -> list[str]:
    lines = _note(say("Street mains. The catalogue is a CSV with the headings size, inner_mm and cost_per_m."))
    if is_file:
        return lines + _offer("[mains]", catalogue="pipes.csv", min_pressure_m=20, max_velocity_mps=2.0, existing=["1"])
    lines += _offer("[mains]", catalogue="pipes.csv", town_population=20000, pressures_m=[20, 40])
    return lines + _offer("[site]", lots="LOTES", levels="TOPO*")


def _floors(building: Building) -> list[str]:
    lines = []
    for floor in building.guessed_floors:
        keys = floor.model_dump(exclude_defaults=True)
        lines += _note(say("A guessed floor. Its origin is a point that lies above the other floors' origins:"))
        lines += _offer("[[floors]]", **{k: _rounded(v) if isinstance(v, tuple) else v for k, v in keys.items()})
    return lines
