"""What the page's script needs to know of each pipe: its colours, its calculation, and the fixtures that it serves."""

import itertools
from collections import defaultdict
from collections.abc import Sequence
from typing import Any

import numpy as np

from tramo.geometry.common.display_units import WATER_COLUMN, amount, measure_of, unit_label
from tramo.geometry.common.i18n import name_of, say, sentence
from tramo.geometry.model.kinds import SYSTEMS
from tramo.plugin.explain.pipe_steps import working_of
from tramo.plugin.result.document import Document
from tramo.plugin.result.lookup import Lookup

_OF_SYSTEMS = ("#1668c7", "#d92b2b", "#e8830c", "#8a5a2b", "#9346c4", "#0f9d8f", "#0b4f9e")
# From little to much. Neighbours differ in hue and in lightness, on screen and on paper.
_RAMP = ("#3b3b98", "#1f78d1", "#12a5b8", "#2ea44f", "#b0b000", "#f08c00", "#e03131", "#a4133c", "#c2255c", "#5f3dc4")
_NONE = "#9aa0a6"
_MOST_BANDS = 7


def data_of(result: Lookup) -> dict[str, Any]:
    """Texts are stored once and named by number, since typical floors repeat most of theirs."""
    texts: dict[str, int] = {}
    pipes = list(result.pipes.values())

    def numbered(text: str) -> int:
        return texts.setdefault(text, len(texts))

    onward, served, loads = _served(result, pipes)
    rows = [
        [
            pipe["id"],
            numbered(pipe["size"] or ""),
            numbered(_subtitle(pipe)),
            [numbered(text) for step in working_of(pipe, result) for text in step],
            onward[number],
            served[number],
        ]
        for number, pipe in enumerate(pipes)
    ]
    taps = [[fixture, numbered(name), share, total, numbered(unit)] for fixture, name, share, total, unit in loads]
    return {"pipes": rows, "taps": taps, "texts": list(texts), "colours": _colours(result, pipes)}


def _subtitle(pipe: Document) -> str:
    parts = (
        name_of(pipe["system"]),
        pipe["role"] and name_of(pipe["role"]),
        pipe["floor"],
        amount(pipe["length_m"], "m", 2),
    )
    return sentence(" · ".join(filter(None, parts)))


def _served(
    result: Lookup, pipes: Sequence[Document]
) -> tuple[list[list[int]], list[list[int]], list[tuple[Any, ...]]]:
    """For each pipe, the pipes that lead on towards its fixtures and the taps at its end; and every tap's load."""
    beyond: dict[str, list[int]] = defaultdict(list)
    at_node: dict[str, list[int]] = defaultdict(list)
    taps: list[tuple[Any, ...]] = []
    far_ends = []
    for number, pipe in enumerate(pipes):
        near, far = ("to", "from") if pipe["system"] in ("waste", "rain") else ("from", "to")
        far_ends.append(
            pipe[far] if pipe["system"] in ("cold", "hot", "waste", "rain") and not pipe["closes_loop"] else ""
        )
        # Past a sump it is the pumps' flow that counts, not the fixtures behind them.
        beyond[pipe[near]] += [number] * bool(far_ends[-1] and pipe["role"] != "delivery")
    for number, fixture in enumerate(result.fixtures.values()):
        for system, node in fixture["nodes"].items():
            if load := _load(fixture, system, result):
                at_node[node].append(len(taps))
                taps.append((number, f"{sentence(name_of(fixture['kind']))} ({fixture['name']})", *load))
    for nodes in (device["nodes"] for device in result.devices.values() if device["kind"] == "heater"):
        if "cold" in nodes and "hot" in nodes:
            beyond[nodes["cold"]] += beyond[nodes["hot"]]
    return [beyond[end] if end else [] for end in far_ends], [at_node[end] for end in far_ends], taps


def _load(fixture: Document, system: str, result: Lookup) -> tuple[float, float, str] | None:
    if tap := fixture["outlets"].get(system):
        unit = result.document["supply"]["load_unit"]
        factor, label = (measure_of(unit).factor, unit_label(unit)) if unit == "l/s" else (1, name_of(unit))
        return round(tap["load"] * factor, 4), round(tap["total_load"] * factor, 4), label
    if system in ("waste", "rain") and (drained := fixture.get("drained")):
        load = round(drained["area_m2"] * measure_of("m²").factor, 4) or drained["load"]
        return load, load, unit_label("m²") if drained["area_m2"] else name_of("discharge_units")
    return None


def _colours(result: Lookup, pipes: Sequence[Document]) -> list[dict[str, Any]]:
    """Each way to colour: its name, its legend, and each pipe's place in the legend."""
    present = [system for system in SYSTEMS if any(pipe["system"] == system for pipe in pipes)]
    sizes = [name for _, name in sorted({(pipe["nominal_mm"], pipe["size"]) for pipe in pipes if pipe["size"]})]
    sizes = list(dict.fromkeys(sizes))
    pressures = [result.arriving_m(pipe) if pipe["size"] else None for pipe in pipes]
    ways = [
        {
            "key": "size",
            "name": say("Size"),
            "legend": list(zip(sizes, _spread(len(sizes)), strict=True)),
            "of": [sizes.index(pipe["size"]) if pipe["size"] else -1 for pipe in pipes],
        },
        _banded("velocity", say("Velocity"), [pipe["velocity_mps"] for pipe in pipes], "m/s"),
        _banded("pressure", say("Pressure"), pressures, WATER_COLUMN),
        {
            "key": "system",
            "name": say("System"),
            "legend": [(name_of(system), _OF_SYSTEMS[SYSTEMS.index(system)]) for system in present],
            "of": [present.index(pipe["system"]) for pipe in pipes],
        },
    ]
    for way in (way for way in ways if way["legend"] and -1 in way["of"]):
        way["of"] = [len(way["legend"]) if place < 0 else place for place in way["of"]]
        way["legend"].append((say("not calculated"), _NONE))
    return [way for way in ways if way["legend"] and (way["key"] != "system" or len(present) > 1)]


def _banded(key: str, name: str, values: Sequence[float | None], unit: str) -> dict[str, Any]:
    factor = measure_of(unit).factor
    known = [value * factor for value in values if value is not None]
    if not known:
        return {"legend": []}
    steps = (base * 10**power for power in itertools.count(-1) for base in (1, 2, 2.5, 5))
    step = next(step for step in steps if max(known) // step - min(known) // step < _MOST_BANDS)
    first, last = int(min(known) // step), int(max(known) // step)
    bands = [f"{round(band * step, 2):g} – {round((band + 1) * step, 2):g}" for band in range(first, last + 1)]
    return {
        "key": key,
        "name": f"{name} ({unit_label(unit)})",
        "legend": list(zip(bands, _spread(len(bands), 7), strict=True)),
        "of": [-1 if value is None else int(value * factor // step) - first for value in values],
    }


def _spread(count: int, most: int = len(_RAMP)) -> list[str]:
    if count > most:
        return [_RAMP[index % most] for index in range(count)]
    return [_RAMP[round(place)] for place in np.linspace(0 if count > 3 else 1, max(6, count - 1), count)]
