"""What a street network is designed to: the code's figures, with the project file's over them."""

from dataclasses import dataclass
from pathlib import Path
from typing import Any

from tramo.geometry.model.findings import Findings
from tramo.sizing import common_findings
from tramo.sizing.codes.csv_catalogue import Stock, load_stock
from tramo.sizing.cost.prices import Prices
from tramo.sizing.mains.code import MainsCode, MainsOptions
from tramo.sizing.mains.pressure_log import Pressures, read_logger, summarise


@dataclass(frozen=True)
class Limits:
    """None where there is none."""

    min_pressure_m: float | None
    fire_min_pressure_m: float | None
    max_pressure_m: float | None
    min_velocity_mps: float | None
    max_velocity_mps: float | None

    def least_m(self, *, in_fire: bool) -> float:
        """Where there is no limit, a node must still stay full."""
        return (self.fire_min_pressure_m if in_fire else self.min_pressure_m) or 0.0


@dataclass(frozen=True)
class MainsBasis:
    code: MainsCode | None
    options: MainsOptions
    stock: Stock | None
    pressures: Pressures | None
    prices: Prices
    # Of the code's own material.
    code_family: str | None = None

    def figure(self, key: str) -> Any:
        given = getattr(self.options, key)
        return getattr(self.code, key, None) if given is None else given

    @property
    def material(self) -> str:
        """A list of sizes is taken to be of the code's own material."""
        if self.stock and not self.stock.is_listed:
            return self.stock.catalogue.title
        return (self.code_family or "").upper()

    @property
    def limits(self) -> Limits:
        least_m, in_fire_m = self.figure("min_pressure_m"), self.figure("fire_min_pressure_m")
        others = map(self.figure, ("max_pressure_m", "min_velocity_mps", "max_velocity_mps"))
        return Limits(least_m, least_m if in_fire_m is None else in_fire_m, *others)


def make_mains_basis(
    code: MainsCode | None, code_folder: Path, options: MainsOptions, folder: Path, prices: Prices, findings: Findings
) -> MainsBasis:
    usual = load_stock(code.material, code_folder, findings) if code else None
    stock, pressures = load_stock(options.catalogue, folder, findings) if options.catalogue else usual, None
    common_findings.unchecked(
        (table for table in (code, stock and stock.catalogue) if table and not table.checked), findings
    )
    for key in ("min_pressure_m", "max_pressure_m", "max_velocity_mps") if code else ():
        common_findings.limit_loosened(key, getattr(options, key), getattr(code, key), findings)
    if options.logger:
        pressures = read_logger(folder / options.logger, options.logger_unit, findings)
    elif options.pressures_m:
        pressures = summarise(options.pressures_m)
    return MainsBasis(code, options, stock, pressures, prices, usual.catalogue.family if usual else None)
