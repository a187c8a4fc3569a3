"""A result in a few sentences, for the terminal and the drawing alike."""

import math
from collections import defaultdict

from tramo.geometry.common.display_units import WATER_COLUMN, Quantity, amount, load_in
from tramo.geometry.common.i18n import cited, name_of, say, sentence
from tramo.plugin.result.document import Document
from tramo.sizing.mains.results import rounded_down

_MOST_ZONES = 4
FRICTION_NAMES = {
    "darcy-weisbach": "Darcy-Weisbach",
    "hazen-williams": "Hazen-Williams",
    "manning": "Manning",
}


def basis_lines(document: Document) -> list[str]:
    basis, drainage, use = document["supply"], document["drainage"], name_of(f"{document['use']}_use")
    lines = []
    if basis:
        cold = basis["materials"]["cold"]
        line = say(
            "{code}; {use}; {material}; at most {velocity:g}; {friction}.",
            code=", ".join(dict.fromkeys(map(cited, (basis["title"], basis["method"])))),
            use=use,
            material=cold["title"],
            velocity=Quantity(cold["max_velocity_mps"], "m/s"),
            friction=FRICTION_NAMES[cold["friction"]],
        )
        lines.append(line)
    if drainage:
        parts = [cited(drainage["title"]), use]
        parts += [f"K = {drainage['k']:g}"] if drainage["k"] else []
        parts += [amount(drainage["intensity_mm_h"], "mm/h", 0)] if drainage["intensity_mm_h"] else []
        lines.append("; ".join(parts) + ".")
    if mains := document["mains"]:
        limits = mains["limits"]
        parts = [mains["title"], mains["material"]]
        parts += [
            limits["min_pressure_m"]
            and say("at least {pressure:g}", pressure=Quantity(limits["min_pressure_m"], WATER_COLUMN))
        ]
        parts += [
            limits["max_velocity_mps"]
            and say("at most {velocity:g}", velocity=Quantity(limits["max_velocity_mps"], "m/s"))
        ]
        line = "; ".join(filter(None, [*parts, f"EPANET, {FRICTION_NAMES[mains['friction']]}"]))
        lines.append(sentence(line) + ".")
    return lines


def outcome_lines(document: Document) -> list[str]:
    if estimate := document.get("preliminary"):
        return [
            *_equipment_lines(document),
            say(
                "PRELIMINARY, from the fixtures alone: {load:g} {unit} give {flow_lps:.2f} and a service pipe"
                " of {size}. No pressure was checked.",
                unit=name_of(estimate["load_unit"]),
                load=estimate["load"],
                flow_lps=Quantity(estimate["flow_lps"], "l/s"),
                size=estimate["size"],
            ),
        ]
    kinds = {thing["id"]: thing["kind"] for thing in document["fixtures"] + document["devices"]}
    systems = {node["id"]: node["system"] for node in document["nodes"]}
    zones = sorted(
        (zone for zone in document["zones"] if kinds[zone["critical"]] != "pump" or zone["kind"] != "tank"),
        key=lambda zone: (zone["given_pressure_m"] or 0) - zone["needed_pressure_m"],
    )
    lines = []
    for zone in zones[:_MOST_ZONES]:
        line = say(
            "{system}: {flow:.2f}; needs {needed:.1f} at its source, for the {kind} {id}",
            system=_zone_name(zone, systems[zone["node"]]),
            flow=Quantity(zone["flow_lps"], "l/s"),
            needed=Quantity(math.ceil(zone["needed_pressure_m"] * 10) / 10, WATER_COLUMN),
            kind=name_of(kinds[zone["critical"]]),
            id=zone["critical"],
        )
        given = zone["given_pressure_m"]
        lines.append(line + ("." if given is None else say("; has {given:.1f}.", given=Quantity(given, WATER_COLUMN))))
    if len(zones) > _MOST_ZONES:
        lines.append(say("{count} more networks are in the result file.", count=len(zones) - _MOST_ZONES))
    lines += _equipment_lines(document) + (_drainage_lines(document) if document["drainage"] else [])
    return lines + (_mains_lines(document) if document["mains"] else [])


def _zone_name(zone: Document, system: str) -> str:
    if zone["kind"] == "source":
        return name_of(system).capitalize()
    return say("After the {device}", device=name_of(zone["kind"]))


def street_cases(document: Document) -> list[Document]:
    return [case for case in document["cases"] if "required" in case]


def shown_m(document: Document, pressure_m: float) -> float:
    """A main's pressure, rounded down if it falls short."""
    return rounded_down(pressure_m) if pressure_m < (document["mains"]["limits"]["min_pressure_m"] or 0) else pressure_m


def _mains_lines(document: Document) -> list[str]:
    """The case that is shown, and the one that must hold and has the least pressure."""
    cases, town = [case for case in street_cases(document) if case["lowest_node"]], document["mains"]["town"]
    lines = (
        [
            say(
                "{lots:g} lots, {people:g} people at {litres_per_person:g} a day.",
                lots=town["lots"],
                people=town["people"],
                litres_per_person=Quantity(town["litres_per_person"], "l"),
            )
        ]
        if town and town["lots"]
        else []
    )
    tightest = min(
        cases, key=lambda case: (not case["required"], case["pressures_m"][case["lowest_node"]]), default=None
    )
    for case in cases[:1] + [tightest] * (tightest not in cases[:1]) if tightest else ():
        line = say(
            "{name}: {flow_lps:.2f}; the least pressure is {least:.2f}, at node {lowest_node}.",
            least=Quantity(shown_m(document, case["pressures_m"][case["lowest_node"]]), WATER_COLUMN),
            name=case["name"],
            flow_lps=Quantity(case["flow_lps"], "l/s"),
            lowest_node=case["lowest_node"],
        )
        lines.append(sentence(line))
    if len(cases) > 1:
        lines.append(
            say("{good} of {count} cases are within every limit.", good=sum(c["ok"] for c in cases), count=len(cases))
        )
    return lines


def _equipment_lines(document: Document) -> list[str]:
    equipment = document["equipment"]
    lines = [equipment["storage"]["steps"][1], *equipment["service"]["steps"]] if equipment["storage"] else []
    for pump in equipment["pumps"][:_MOST_ZONES]:
        line = say(
            "Pump: {flow_lps:.2f} at {head_m:.1f}, {power_kw:.2f}",
            flow_lps=Quantity(pump["flow_lps"], "l/s"),
            head_m=Quantity(pump["head_m"], WATER_COLUMN),
            power_kw=Quantity(pump["power_kw"], "kW"),
        )
        lines.append(
            line
            + (
                say("; vessel of {litres:.0f}.", litres=Quantity(pump["vessel"]["litres"], "l"))
                if pump["vessel"]
                else "."
            )
        )
    return lines


def money(amount: float, currency: str = "") -> str:
    """Grouped with spaces, which read the same in every locale."""
    return f"{amount:,.2f}".replace(",", " ") + f" {currency}" * bool(currency)


def cost_shares(cost: Document) -> list[tuple[str, float]]:
    parts = [(say("Materials"), "materials"), (say("Labour"), "labour")] * bool(cost["labour"])
    parts += [(say("Per dwelling"), "per_dwelling"), (say("Per person"), "per_person")]
    return [(title, cost[key]) for title, key in parts if cost[key]]


def budget_lines(cost: Document) -> list[str]:
    shares = "; ".join(f"{title} {money(share)}" for title, share in cost_shares(cost))
    return [f"{say('Cost')}: {cost_text(cost)}", *[f"  {shares}"] * bool(shares)]


def cost_text(cost: Document) -> str:
    if cost["relative"]:
        return say("{total:.0f}, relative: pipe only, m × mm", total=cost["total"])
    text = money(cost["total"], cost["currency"])
    return text + (say(" ({count} items unpriced)", count=cost["unpriced"]) if cost["unpriced"] else "")


def _drainage_lines(document: Document) -> list[str]:
    drainage = document["drainage"]
    arriving = {pipe["to"]: pipe for pipe in document["pipes"] if pipe["size"]}
    outfalls = [outfall for outfall in drainage["outfalls"] if outfall["node"] in arriving]
    lines = [
        say(
            "Outfall: {load} in {size}, with its invert at {level:.2f}.",
            load=load_in(round(arriving[outfall["node"]]["load"], 1), arriving[outfall["node"]]["load_unit"]),
            size=arriving[outfall["node"]]["size"],
            level=Quantity(outfall["invert_m"], "m"),
        )
        for outfall in sorted(outfalls, key=lambda o: -arriving[o["node"]]["nominal_mm"])[:2]
    ]
    return lines + [sump_line(sump) for sump in drainage["sumps"]]


def sump_line(sump: Document) -> str:
    return say(
        "Sump: {volume_m3:.2f}, {depth_m:.2f} deep; two pumps of {pump_lps:.2f} at {head_m:.1f}.",
        volume_m3=Quantity(sump["volume_m3"], "m³"),
        depth_m=Quantity(sump["depth_m"], "m"),
        pump_lps=Quantity(sump["pump_lps"], "l/s"),
        head_m=Quantity(sump["head_m"], WATER_COLUMN),
    )


def lengths_by_size(document: Document) -> list[tuple[str, str, str, float]]:
    """The metres of each system, material and size."""
    lengths: dict[tuple[str, str, float, str], float] = defaultdict(float)
    for pipe in document["pipes"]:
        if pipe["size"]:
            lengths[pipe["system"], pipe.get("material") or "", pipe["nominal_mm"], pipe["size"]] += pipe["length_m"]
    return [(system, material, size, length_m) for (system, material, _, size), length_m in sorted(lengths.items())]
