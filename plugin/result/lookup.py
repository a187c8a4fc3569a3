"""A result, by id."""

from functools import cached_property

from tramo.geometry.model.kinds import SUPPLY_SYSTEMS
from tramo.plugin.explain.summary import street_cases
from tramo.plugin.result.document import Document
from tramo.sizing.hydraulics import friction


class Lookup:
    def __init__(self, document: Document) -> None:
        self.document = document
        self.pipes, self.nodes, self.fixtures, self.devices = (
            {row["id"]: row for row in document[key]} for key in ("pipes", "nodes", "fixtures", "devices")
        )
        self.pressures_m = {name: node["pressure_m"] for name, node in self.nodes.items()}
        self.cases = street_cases(document)

    def sized(self, *systems: str) -> list[Document]:
        return [pipe for pipe in self.pipes.values() if pipe["size"] and pipe["system"] in systems]

    def level_m(self, node: str) -> float:
        return float(self.nodes[node]["position"][2])

    def material_of(self, pipe: Document) -> Document:
        materials: dict[str, Document] = self.document["supply"]["materials"]
        return materials["cold" if pipe["system"] == "cold" else "hot"]

    def arriving_m(self, pipe: Document) -> float | None:
        """The pressure at a water pipe's end, before any device there."""
        start_m = self.nodes[pipe["from"]]["pressure_m"]
        if start_m is None or pipe["closes_loop"] or pipe["system"] not in (*SUPPLY_SYSTEMS, "main"):
            return None
        return float(start_m - pipe["head_loss_m"] - self.level_m(pipe["to"]) + self.level_m(pipe["from"]))

    def friction_factor(self, pipe: Document) -> float | None:
        """Darcy's f, where that is the method. For a main it is the one that EPANET's loss implies."""
        if not pipe["flow_lps"]:
            return None
        if pipe["system"] == "main":
            head_m = friction.fittings_loss_m(1, pipe["flow_lps"], pipe["inner_mm"])
            implied = (pipe["head_loss_m"] / head_m - pipe["k"]) * pipe["inner_mm"] / 1000 / pipe["length_m"]
            return max(float(implied), 0.0) if self.document["mains"]["friction"] == "darcy-weisbach" else None
        roughness_mm = self.material_of(pipe).get("roughness_mm")
        return (
            None if roughness_mm is None else friction.friction_factor(reynolds(pipe), roughness_mm / pipe["inner_mm"])
        )

    @cached_property
    def taps(self) -> list[tuple[Document, str, Document]]:
        return [(f, system, tap) for f in self.fixtures.values() for system, tap in f["outlets"].items()]


def reynolds(pipe: Document) -> float:
    speed = friction.velocity_mps(pipe["flow_lps"], pipe["inner_mm"])
    return float(speed * pipe["inner_mm"] / 1000 / friction.VISCOSITY_M2PS)
