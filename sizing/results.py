"""What a supply calculation gives, apart from the network that it was made on."""

from collections.abc import Mapping
from dataclasses import dataclass

from tramo.geometry.model.words import System
from tramo.sizing.catalogues import Size


@dataclass(frozen=True, slots=True)
class SizedPipe:
    """`governed_by` is the rule that set the size, and `flow_rule` the one that set the flow."""

    load: float
    fixtures: int
    flow_lps: float
    flow_rule: str
    material: str
    size: Size
    governed_by: str
    theoretical_mm: float
    velocity_mps: float
    fittings: Mapping[str, int]
    k: float
    friction_loss_m: float
    fittings_loss_m: float

    @property
    def head_loss_m(self) -> float:
        return self.friction_loss_m + self.fittings_loss_m


@dataclass(frozen=True, slots=True)
class FedOutlet:
    """One tap. `rise_m` and `rise_loss_m` belong to the undrawn pipe from its node up to it."""

    load: float
    pressure_m: float
    min_pressure_m: float
    rise_m: float
    rise_loss_m: float


@dataclass(frozen=True, slots=True)
class Zone:
    """All that takes its pressure from one source, tank, pump or reducing valve."""

    node: str
    load: float
    flow_lps: float
    given_pressure_m: float | None
    needed_pressure_m: float
    critical: str
    critical_path: tuple[str, ...]
    water_level_m: float | None = None


@dataclass(frozen=True, slots=True)
class Supply:
    pipes: Mapping[str, SizedPipe]
    pressures_m: Mapping[str, float]
    outlets: Mapping[str, Mapping[System, FedOutlet]]
    zones: tuple[Zone, ...]


@dataclass(frozen=True, slots=True)
class Preliminary:
    """A first figure for the service pipe, from the fixtures alone."""

    load: float
    flow_lps: float
    material: str
    size: Size
    velocity_mps: float
