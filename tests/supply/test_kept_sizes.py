"""Drawn and locked sizes are matched and judged alike in every system."""

import pytest

from tramo.geometry.model.findings import Findings
from tramo.geometry.model.network import DrawnSize, Pipe, Spot
from tramo.sizing.code_file import load_code
from tramo.sizing.codes import locate
from tramo.sizing.codes.catalogues import Catalogue, Size
from tramo.sizing.codes.csv_catalogue import Stock
from tramo.sizing.codes.parts import codes_with, load_part
from tramo.sizing.kept_sizes import CatalogueRange, KeptSizes, NominalRange, StockRange
from tramo.sizing.supply.code import SupplyCode

SIZES = {mm: Size(name=f"Ø{mm}", nominal_mm=mm, outer_mm=mm, inner_mm=mm - 5) for mm in (50, 75, 100)}
PVC = Catalogue(
    source="Made up",
    title="PVC",
    family="pvc",
    metal=False,
    roughness_mm=0.0015,
    hazen_williams_c=140,
    manning_n=0.011,
    sizes=tuple(SIZES.values()),
)
SUPPLY = CatalogueRange(PVC)
DRAINS = NominalRange((50, 75, 100), "Ø{:g}".format)
MAINS = StockRange(Stock(PVC))


def pipe(drawn=None):
    path = ((0, 0, 0), (1, 0, 0))
    return Pipe("P1", "cold", "N1", "N2", path, (Spot(0, path[0]), Spot(0, path[1])), ("1F",), drawn=drawn)


def raised(findings):
    return [(finding.severity, finding.code) for finding in findings]


@pytest.mark.parametrize(("sizes", "needed"), [(SUPPLY, SIZES[75]), (DRAINS, DRAINS.size(75)), (MAINS, SIZES[75])])
@pytest.mark.parametrize(
    ("keep", "written_mm", "expected"),
    [
        (KeptSizes.drawn, None, [("warning", "size-missing")]),
        (KeptSizes.drawn, 50, [("error", "size-too-small")]),
        (KeptSizes.drawn, 75, []),
        (KeptSizes.drawn, 100, [("info", "size-larger-than-needed")]),
        (KeptSizes.locked, None, []),
        (KeptSizes.locked, 50, [("error", "size-too-small")]),
        (KeptSizes.locked, 100, []),
    ],
)
def test_one_call_keeps_and_judges_a_size(sizes, needed, keep, written_mm, expected):
    kept = keep({"P1": DrawnSize(f"Ø{written_mm}", written_mm)} if written_mm else {})
    findings = Findings()
    match = kept.hold(pipe(), sizes, findings, needed=needed, rule="velocity")
    assert (match.size.nominal_mm if match else None) == written_mm
    assert raised(findings) == expected


@pytest.mark.parametrize(
    ("sizes", "written", "bore_mm", "expected"),
    [
        (SUPPLY, DrawnSize("Ø80", 80), None, [("error", "size-unknown")]),
        (SUPPLY, DrawnSize("80", 80, measured=True), 70, [("warning", "size-unknown")]),
        (SUPPLY, DrawnSize("Cu Ø75", 75, family="copper"), 70, [("warning", "material-differs")]),
        (DRAINS, DrawnSize('4"', 101.6, in_inches=True), 100, []),
        (DRAINS, DrawnSize("Ø80", 80), 80, []),
        # SDR 17: two walls of 10 mm.
        (MAINS, DrawnSize("PE Ø170", 170, family="pe"), pytest.approx(150), [("warning", "size-unknown")]),
    ],
)
def test_a_written_size_that_the_range_lacks(sizes, written, bore_mm, expected):
    findings = Findings()
    match = KeptSizes.locked({"P1": written}).match(pipe(), sizes, findings)
    assert (match.size.inner_mm if match else None) == bore_mm
    assert raised(findings) == expected


def test_a_smaller_size_that_breaks_no_rule_is_let_stand():
    findings = Findings()
    kept = KeptSizes.drawn_on([pipe(DrawnSize("Ø50", 50))])
    kept.compare(pipe(), SIZES[50], findings, needed=SIZES[75], rule=None)
    assert kept.is_check
    assert findings == []


@pytest.mark.parametrize("name", locate.names("codes"))
def test_a_part_of_a_code_is_the_same_loaded_alone(name):
    code, _ = load_code(name)
    for part in ("supply", "drainage", "mains"):
        assert (name in codes_with(part).split(", ")) == (getattr(code, part) is not None)
    if code.supply:
        assert load_part(name, "supply", SupplyCode) == code.supply
