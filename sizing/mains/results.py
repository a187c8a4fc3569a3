"""What is known of a street network once it is sized and solved."""

import math
from dataclasses import dataclass

from tramo.geometry.common.display_units import WATER_COLUMN, Quantity
from tramo.geometry.common.i18n import say
from tramo.sizing.mains.cases import Case
from tramo.sizing.mains.demand import TownDemand
from tramo.sizing.mains.fixed_pipes import Laid


@dataclass(frozen=True)
class SolvedCase:
    """By node and by pipe. A flow is positive from the pipe's start to its end."""

    case: Case
    balanced: bool
    pressures_m: dict[str, float]
    demands_lps: dict[str, float]
    flows_lps: dict[str, float]
    velocities_mps: dict[str, float]
    losses_m: dict[str, float]


@dataclass(frozen=True)
class Breach:
    """A limit that is not met: `what` is `pressure`, `high_pressure` or `velocity`, and `at` a node or a pipe."""

    what: str
    case: str
    at: str
    value: float
    limit: float

    def described(self) -> str:
        if self.what == "velocity":
            return say(
                "pipe {at} runs at {value:.2f} in {case}, where the limit is {limit:g}",
                at=self.at,
                value=Quantity(self.value, "m/s"),
                case=self.case,
                limit=Quantity(self.limit, "m/s"),
            )
        has = rounded_down(self.value) if self.what == "pressure" else self.value
        return say(
            "node {at} has {has:.2f} in {case}, where the limit is {limit:g}",
            has=Quantity(has, WATER_COLUMN),
            at=self.at,
            case=self.case,
            limit=Quantity(self.limit, WATER_COLUMN),
        )


@dataclass(frozen=True)
class Reason:
    """What set a pipe's size; and, where that was tried, the limit that the next `smaller` size breaks."""

    rule: str
    smaller: str | None = None
    breach: Breach | None = None


@dataclass(frozen=True)
class Effort:
    seed: int
    evaluations: int
    timed_out: bool


@dataclass(frozen=True)
class Mains:
    """Every pipe of `laid` has its size. The drawing shows the first of the `cases`."""

    laid: tuple[Laid, ...]
    reasons: dict[str, Reason]
    cases: tuple[SolvedCase, ...]
    formula: str
    effort: Effort | None
    junctions: frozenset[str]
    town: TownDemand | None = None
    needed_pressure_m: float | None = None
    epanet_input: str | None = None


def rounded_down(pressure_m: float) -> float:
    """So that a pressure that falls short never reads as its limit."""
    return math.floor(round(pressure_m * 100, 2)) / 100 + 0.0
