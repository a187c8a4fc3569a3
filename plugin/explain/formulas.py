"""The formulas of a full pipe, written out in the job's units, with and without their numbers."""

from typing import NamedTuple

from tramo.geometry.common.display_units import WATER_COLUMN, amount, current_units, measure_of, unit_label
from tramo.geometry.common.i18n import say
from tramo.sizing.hydraulics.friction import GRAVITY_MPS2, VISCOSITY_M2PS

_HAZEN_WILLIAMS, _MANNING = 10.674, 10.29
# EPANET works in feet, with constants that are rounded there.
_EPANET_HAZEN_WILLIAMS, _EPANET_MANNING = 10.667, 10.24


class Flowing(NamedTuple):
    """`roughness` is C or n; `factor` is Darcy's f."""

    flow_lps: float
    bore_mm: float
    length_m: float
    velocity_mps: float
    roughness: float
    factor: float | None


def _length(metres: float, digits: int = 5) -> str:
    return f"{metres * measure_of('m').factor:.{digits}g}"


def _flow(lps: float) -> str:
    return f"{lps / 1000 * measure_of('m³').factor:.7f}".rstrip("0").rstrip(".")


def _gravity() -> str:
    return _length(GRAVITY_MPS2, 4)


def _constant(method: str, by_epanet: bool) -> str:
    unit = measure_of("m").factor
    if method == "hazen-williams":
        return f"{(_EPANET_HAZEN_WILLIAMS if by_epanet else _HAZEN_WILLIAMS) * unit ** (4.871 - 3 * 1.852):.5g}"
    return f"{(_EPANET_MANNING if by_epanet else _MANNING) * unit ** (16 / 3 - 6):.4g}"


def _head(metres: float) -> str:
    loss = amount(metres, WATER_COLUMN, 3)
    return f"{amount(metres, 'm', 3)} = {loss}" if current_units() == "us" else loss


def law(method: str, *, by_epanet: bool = False) -> str:
    if method == "darcy-weisbach":
        return "hf = f (L / D) v² / 2g"
    constant = _constant(method, by_epanet)
    return (
        f"hf = {constant} L Q^1.852 / (C^1.852 D^4.871)"
        if method == "hazen-williams"
        else f"hf = {constant} n² L Q² / D^(16/3)"
    )


def units_note() -> str:
    note = say(
        "In the formulas, L, D and h are in {length}, Q in {volume}/s and v in {length}/s; g = {gravity}.",
        length=unit_label("m"),
        volume=unit_label("m³"),
        gravity=f"{_gravity()} {unit_label('m')}/s²",
    )
    return note + f" 1 ft = {amount(0.3048, WATER_COLUMN, 4)}." * (current_units() == "us")


def viscosity() -> str:
    return f"ν = {VISCOSITY_M2PS * measure_of('m²').factor * 1e6:.4g} × 10⁻⁶ {unit_label('m²')}/s"


def needed_bore(flow_lps: float, limit_mps: float, bore_mm: float) -> str:
    numbers = f"√(4 × {_flow(flow_lps)} / (π × {_length(limit_mps, 3)}))"
    return f"D = √(4 Q / π v) = {numbers} = {_length(bore_mm / 1000, 3)} {unit_label('m')} = {amount(bore_mm, 'mm', 1)}"


def velocity(pipe: Flowing) -> str:
    numbers = f"4 × {_flow(pipe.flow_lps)} / (π × {_length(pipe.bore_mm / 1000)}²)"
    return f"v = 4 Q / π D² = {numbers} = {amount(pipe.velocity_mps, 'm/s', 2)}"


def friction_loss(method: str, pipe: Flowing, loss_m: float, *, by_epanet: bool = False) -> str:
    length, bore, flow = _length(pipe.length_m), _length(pipe.bore_mm / 1000), _flow(pipe.flow_lps)
    if method == "darcy-weisbach":
        numbers = f"{pipe.factor or 0:.4f} × ({length} / {bore}) × {_velocity_head(pipe)}"
    elif method == "hazen-williams":
        numbers = (
            f"{_constant(method, by_epanet)} × {length} × {flow}^1.852 / ({pipe.roughness:g}^1.852 × {bore}^4.871)"
        )
    else:
        numbers = f"{_constant(method, by_epanet)} × {pipe.roughness:g}² × {length} × {flow}² / {bore}^(16/3)"
    return f"{law(method, by_epanet=by_epanet)} = {numbers} = {_head(loss_m)}"


def fittings_loss(k: float, pipe: Flowing, loss_m: float) -> str:
    return f"hk = ΣK v² / 2g = {k:g} × {_velocity_head(pipe)} = {_head(loss_m)}"


def _velocity_head(pipe: Flowing) -> str:
    return f"{_length(pipe.velocity_mps, 4)}² / (2 × {_gravity()})"
