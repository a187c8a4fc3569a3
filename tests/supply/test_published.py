"""Published worked examples: Velasco Lee (UNAM, 1996) and the CESI Saltillo office (Ingenor, 2018)."""

import pytest
from fluids.friction import Colebrook

from tramo.sizing.code_file import load_code
from tramo.sizing.demand.curves import Demand
from tramo.sizing.hydraulics import friction

from support.saltillo import SALTILLO


def demand(code, curve):
    loaded, folder = load_code(code)
    return Demand(loaded.supply.curves[curve], folder)


@pytest.fixture(scope="module")
def nielsen():
    return demand("mx-imss", "hunter-nielsen")


# units, flush valve, l/s, theoretical mm at 1 m/s
RISER = [
    (2, False, 0.18, 15.14),
    (4, False, 0.31, 19.87),
    (7, True, 1.48, 43.41),
    (17, True, 2.08, 51.46),
    (23, True, 2.33, 54.47),
    (27, True, 2.49, 56.30),
    (54, True, 3.28, 64.62),
    (81, True, 3.82, 69.74),
    (108, True, 4.32, 74.16),
    (135, True, 4.72, 77.52),
    (162, True, 5.13, 80.82),
]


@pytest.mark.parametrize(("units", "flush_valve", "lps", "bore_mm"), RISER)
def test_six_storey_riser_with_low_consumption_fixtures(nielsen, units, flush_valve, lps, bore_mm):
    assert nielsen.flow(units, flush_valve=flush_valve).lps == pytest.approx(lps, abs=0.0051)
    assert friction.theoretical_bore_mm(lps, 1.0) == pytest.approx(bore_mm, abs=0.011)


def test_six_storey_riser_diameters_with_conventional_fixtures():
    flows = [0.15, 0.26, 1.95, 2.36, 2.71, 2.96, 3.98, 4.72, 5.33]
    printed = [13.82, 18.20, 49.82, 54.81, 58.74, 61.39, 71.20, 77.58, 82.42]
    # The last three come from flows before they were rounded to 0.01 l/s, which is worth 0.04 to 0.06 mm.
    assert [friction.theoretical_bore_mm(q, 1.0) for q in flows[:6]] == pytest.approx(printed[:6], abs=0.011)
    assert [friction.theoretical_bore_mm(q, 1.0) for q in flows[6:]] == pytest.approx(printed[6:], abs=0.06)


@pytest.mark.parametrize(
    ("lps", "mm", "metres", "loss"),
    [(0.15, 13, 0.6, 0.099), (1.95, 50, 0.55, 0.015), (2.96, 63, 2.5, 0.047), (5.33, 100, 2.5, 0.015)],
)
def test_six_storey_riser_friction(lps, mm, metres, loss):
    assert friction.hazen_williams_m(lps, mm, metres, 130) == pytest.approx(loss, abs=0.001)


@pytest.mark.parametrize("row", SALTILLO, ids=lambda row: f"pipe {row[0]}")
def test_saltillo_critical_path(nielsen, row):
    pipe, units, lps, _, theoretical_mm, inches, velocity, k, fitting_loss = row
    flow = nielsen.flow(units).lps
    if units in (53, 95, 101):
        # The report reads the next row up, where Tramo interpolates.
        assert 0 < lps - flow <= 0.0251
    else:
        assert flow == pytest.approx(lps)
    assert friction.theoretical_bore_mm(lps, 2.5) == pytest.approx(theoretical_mm, abs=0.011)
    assert friction.velocity_mps(lps, inches * 25.4) == pytest.approx(velocity, abs=0.0051)
    loss = friction.fittings_loss_m(k, lps, inches * 25.4)
    if pipe in (13, 12, 1):
        # These three are printed 4 to 12 % higher than the report's own K values give.
        assert 3 <= round(100 * (fitting_loss / loss - 1)) <= 12
    else:
        assert loss == pytest.approx(fitting_loss, rel=0.003)


def test_saltillo_losses_add_up_to_the_recomputed_totals():
    pipes = [(lps, inches * 25.4, metres, k) for _, _, lps, metres, _, inches, _, k, _ in SALTILLO]
    assert sum(friction.fittings_loss_m(k, q, d) for q, d, _, k in pipes) == pytest.approx(4.441, abs=0.003)
    assert sum(friction.hazen_williams_m(q, d, m, 140) for q, d, m, _ in pipes) == pytest.approx(10.02, abs=0.01)
    assert sum(friction.hazen_williams_m(q, d, m, 130) for q, d, m, _ in pipes) == pytest.approx(11.49, abs=0.01)
    assert sum(friction.darcy_weisbach_m(q, d, m, 0.0015) for q, d, m, _ in pipes) == pytest.approx(9.04, abs=0.02)


def test_one_pipe_of_a_tall_building_against_epanet():
    """Bazzani (2021): 36.5 m/km with the fitting. EPANET approximates Colebrook to about 1 %."""
    loss = friction.darcy_weisbach_m(1.17, 38.14, 9.24, 0.0015) + friction.fittings_loss_m(0.9, 1.17, 38.14)
    assert loss / 9.24 * 1000 == pytest.approx(36.5, rel=0.015)


@pytest.mark.parametrize("reynolds", [2500, 1e4, 1e5, 1e7])
@pytest.mark.parametrize("roughness", [0, 1e-4, 0.01])
def test_friction_factor_against_an_independent_library(reynolds, roughness):
    assert friction.friction_factor(reynolds, roughness) == pytest.approx(Colebrook(reynolds, roughness))


def test_laminar_flow_and_manning_by_hand():
    assert friction.friction_factor(1600, 0.001) == 0.04
    # Full pipe of 0.1 m at 1 m/s: S = (n v)² / R^(4/3) = 0.000121 / 0.025^(4/3) = 0.01655.
    assert friction.manning_m(7.854, 100, 1, 0.011) == pytest.approx(0.01655, rel=0.001)


@pytest.mark.parametrize(
    ("curve", "at_20"),
    [("dwellings", 2.49), ("offices", 2.49), ("hotels", 3.0), ("shops", 3.0), ("hospitals", 3.0), ("schools", 6.47)],
)
def test_une_curves_meet_at_twenty_litres(curve, at_20):
    une = demand("es-cte", curve)
    assert [une.flow(qt, largest=0.2).lps for qt in (20, 20.001)] == pytest.approx([at_20] * 2, abs=0.02)


def test_une_flow_lies_between_the_largest_fixture_and_the_sum():
    une = demand("es-cte", "dwellings")
    assert une.flow(0.6, largest=0.2).lps == pytest.approx(0.402, abs=0.001)
    assert une.flow(0.1, largest=0.1).lps == 0.1
    assert une.flow(0.02, largest=0.02).lps == 0.02
    assert une.flow(1.35, largest=1.25).lps == 1.25


def test_a_curve_is_never_extrapolated(nielsen):
    assert nielsen.flow(10_000).lps == 48.57
    assert nielsen.flow(10_001) is None
