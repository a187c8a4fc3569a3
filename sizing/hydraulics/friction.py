"""Head loss in full pipes. Flows in l/s, bores in mm, lengths and heads in m."""

import math
from functools import lru_cache
from typing import Literal

Method = Literal["darcy-weisbach", "hazen-williams", "manning"]

GRAVITY_MPS2 = 9.80665
# Water at 20 °C. Hot water is thinner and loses less, so this value serves for it too.
VISCOSITY_M2PS = 1.004e-6
LAMINAR_BELOW = 2000


def velocity_mps(flow_lps: float, bore_mm: float) -> float:
    """v = 4 Q / (π D²)."""
    return 4000 * flow_lps / (math.pi * bore_mm**2)


def theoretical_bore_mm(flow_lps: float, speed_mps: float) -> float:
    """The bore that carries a flow at a given velocity: D = √(4 Q / (π v))."""
    return math.sqrt(4000 * flow_lps / (math.pi * speed_mps))


def fittings_loss_m(k: float, flow_lps: float, bore_mm: float) -> float:
    """h = K v² / 2g."""
    return k * velocity_mps(flow_lps, bore_mm) ** 2 / (2 * GRAVITY_MPS2)


@lru_cache(maxsize=4096)
def friction_factor(reynolds: float, relative_roughness: float) -> float:
    """64 / Re when laminar, else Colebrook-White: 1/√f = −2 log(ε / 3.7 D + 2.51 / (Re √f))."""
    if reynolds < LAMINAR_BELOW:
        return 64 / reynolds
    inverse_root, earlier = 7.0, 0.0
    while abs(inverse_root - earlier) > 1e-10:
        earlier = inverse_root
        inverse_root = -2 * math.log10(relative_roughness / 3.7 + 2.51 * earlier / reynolds)
    return 1 / inverse_root**2


def darcy_weisbach_m(flow_lps: float, bore_mm: float, length_m: float, roughness_mm: float) -> float:
    """h = f (L / D) v² / 2g."""
    if not flow_lps:
        return 0.0
    reynolds = velocity_mps(flow_lps, bore_mm) * bore_mm / 1000 / VISCOSITY_M2PS
    factor = friction_factor(reynolds, roughness_mm / bore_mm)
    return fittings_loss_m(factor * length_m * 1000 / bore_mm, flow_lps, bore_mm)


def hazen_williams_m(flow_lps: float, bore_mm: float, length_m: float, c: float) -> float:
    """h = 10.674 L Q^1.852 / (C^1.852 D^4.871), in SI. Valid from 5 to 25 °C and under 3 m/s."""
    return 10.674 * length_m * math.pow(flow_lps / 1000 / c, 1.852) / math.pow(bore_mm / 1000, 4.871)


def manning_m(flow_lps: float, bore_mm: float, length_m: float, n: float) -> float:
    """h = 10.29 n² L Q² / D^(16/3), in SI."""
    return 10.29 * length_m * (n * flow_lps / 1000) ** 2 / math.pow(bore_mm / 1000, 16 / 3)
