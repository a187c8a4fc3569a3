"""Results side by side: pressures by zone, sizes, equipment and cost."""

import json
from collections import defaultdict
from collections.abc import Sequence
from itertools import zip_longest
from pathlib import Path

from tramo.geometry.common.display_units import WATER_COLUMN, Units, amount, figure
from tramo.geometry.common.errors import TramoError
from tramo.geometry.common.i18n import cited, name_of, say
from tramo.geometry.common.text_files import read_text
from tramo.geometry.common.toml_schema import FORMAT
from tramo.plugin.explain.summary import cost_text, street_cases
from tramo.plugin.result.document import Document

_EQUIPMENT = ("tank", "pump", "reducing_valve")


def summarise(paths: Sequence[Path]) -> list[Document]:
    """One column for each result file, named as briefly as tells them apart."""
    stems = [path.name.removesuffix(".json").removesuffix(".sized") for path in paths]
    names = stems if len(set(stems)) == len(stems) else list(map(str, paths))
    columns = []
    for name, path in zip(names, paths, strict=True):
        try:
            document = json.loads(read_text(path))
            if document["format"] > FORMAT:
                raise TramoError(say("{path} was made for a newer Tramo. Update Tramo to open it.", path=path))
            columns.append({"name": name, **_column(document)})
        except (ValueError, KeyError, TypeError, AttributeError):
            message = say("{path} is not a result of tramo size. Give its .sized.json file.", path=path)
            raise TramoError(message) from None
    return columns


def _column(document: Document) -> Document:
    lengths: dict[tuple[str, float, str], float] = defaultdict(float)
    for pipe in (pipe for pipe in document["pipes"] if pipe["size"]):
        lengths[pipe.get("material") or pipe["system"], pipe["nominal_mm"], pipe["size"]] += pipe["length_m"]
    zones = [
        {
            "kind": zone["kind"],
            "from_level_m": zone["floors"][0]["level_m"],
            "to_level_m": zone["floors"][-1]["level_m"],
            "least_m": min(floor["least_m"] for floor in zone["floors"]),
            "greatest_m": max(floor["greatest_m"] for floor in zone["floors"]),
        }
        for zone in document["zones"]
        if zone["floors"]
    ]
    cases = [case for case in street_cases(document) if case["required"] and case["lowest_node"]]
    if cases:
        levels = [node["position"][2] for node in document["nodes"] if node["system"] == "main"]
        zones.append(
            {
                "kind": "main",
                "from_level_m": min(levels),
                "to_level_m": max(levels),
                "least_m": min(case["pressures_m"][case["lowest_node"]] for case in cases),
                "greatest_m": max(case["pressures_m"][case["highest_node"]] for case in cases),
            }
        )
    equipment = document["equipment"]
    return {
        "code": document["code"],
        "shown_in": document["shown_in"],
        "method": document["supply"] and document["supply"]["method"],
        "errors": sum(finding["severity"] == "error" for finding in document["findings"]),
        "flow_lps": max((one["flow_lps"] for one in document["zones"] + cases[:1]), default=None),
        "zones": sorted(zones, key=lambda zone: -zone["to_level_m"]),
        "sizes": [
            {"material": material, "nominal_mm": mm, "size": size, "length_m": round(length_m, 2)}
            for (material, mm, size), length_m in sorted(lengths.items())
        ],
        "devices": {kind: sum(d["kind"] == kind for d in document["devices"]) for kind in _EQUIPMENT},
        "pumps": [{key: pump[key] for key in ("flow_lps", "head_m", "power_kw")} for pump in equipment["pumps"]],
        "cistern_m3": equipment["storage"] and equipment["storage"]["cistern_m3"],
        "roof_tank_m3": equipment["storage"] and equipment["storage"]["roof_tank_m3"],
        "cost": {key: document["cost"][key] for key in ("total", "relative", "currency", "unpriced")},
    }


def units_of(columns: Sequence[Document]) -> Units:
    return "us" if all(column["shown_in"] == "us" for column in columns) else "si"


def table_of(columns: Sequence[Document]) -> list[tuple[str, ...]]:
    def plain_row(title: str, key: str, unit: str = "") -> list[tuple[str, ...]]:
        values = (column[key] for column in columns)
        cells = ["-" if value is None else amount(value, unit, 2) if unit else cited(str(value)) for value in values]
        return [(title, *cells)] if set(cells) != {"-"} else []

    def numbered(title: str, lists: list[list[str]]) -> list[tuple[str, ...]]:
        return [(f"{title} {number}", *row) for number, row in enumerate(zip_longest(*lists, fillvalue="-"), 1)]

    def zone(one: Document) -> str:
        levels = f"{figure(one['from_level_m'], 'm', 1)} … {amount(one['to_level_m'], 'm', 1)}"
        return f"{levels}\n{figure(one['least_m'], WATER_COLUMN, 1)} - {amount(one['greatest_m'], WATER_COLUMN, 1)}"

    def pump(one: Document) -> str:
        duty = f"{amount(one['flow_lps'], 'l/s', 2)}, {amount(one['head_m'], WATER_COLUMN, 1)}"
        return f"{duty}\n{amount(one['power_kw'], 'kW', 1)}"

    lengths = [{(s["material"], s["nominal_mm"], s["size"]): s["length_m"] for s in c["sizes"]} for c in columns]
    return [
        *plain_row(say("Method"), "method"),
        *plain_row(say("Errors"), "errors"),
        *plain_row("Q", "flow_lps", "l/s"),
        *numbered(say("Levels, pressures"), [[zone(z) for z in column["zones"]] for column in columns]),
        *(
            (f"{name_of(key[0])} {key[2]}", *(amount(one[key], "m", 1) if key in one else "-" for one in lengths))
            for key in sorted({key for one in lengths for key in one})
        ),
        *(
            (name_of(kind).capitalize(), *(str(column["devices"][kind]) for column in columns))
            for kind in _EQUIPMENT
            if any(column["devices"][kind] for column in columns)
        ),
        *numbered(say("Duty"), [[pump(p) for p in column["pumps"]] for column in columns]),
        *plain_row(say("Cistern"), "cistern_m3", "m³"),
        *plain_row(say("Roof tank"), "roof_tank_m3", "m³"),
        (say("Cost"), *(cost_text(column["cost"]) for column in columns)),
    ]
