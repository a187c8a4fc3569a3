"""Draws samples/tower: riser diagrams of one 27-floor tower in the three layouts that Bazzani (2021) compares.

Each floor has four flats of 14 modified-Hunter units. The floors form three zones of nine, to keep the pressure
between 14.1 and 53.8 m.
"""

from collections.abc import Callable
from pathlib import Path

from samples.drafting import COLD, Sheet

STOREY_M = 2.8
GROUND_M, ROOF_M = -3.0, 27 * STOREY_M
LOW, MIDDLE, HIGH = range(9), range(9, 18), range(18, 27)


def floors(sheet: Sheet, zone: range, riser_x: float) -> None:
    """Draw the branch of each floor of a zone, from a riser to its four flats."""
    for floor in zone:
        level = floor * STOREY_M
        sheet.line(COLD, (riser_x, level), (18, level), (18, level + 1))
        for x in (6, 10, 14):
            sheet.line(COLD, (x, level), (x, level + 1))
        for x in (6, 10, 14, 18):
            sheet.put("APARTAMENTO", (x, level + 1))
        sheet.text(f"P{floor + 1}", (19.5, level + 0.5), 0.3)


def pump_room(sheet: Sheet) -> None:
    """Draw the ground tank, the pump and its check valve."""
    sheet.put("TANQUE", (-12, GROUND_M))
    sheet.line(COLD, (-12, GROUND_M), (-12, GROUND_M - 0.6), (-4, GROUND_M - 0.6))
    sheet.put("BOMBA", (-9, GROUND_M - 0.6))
    sheet.put("VÁLVULA CHECK", (-7, GROUND_M - 0.6))


def reducer_above(sheet: Sheet, zone: range) -> None:
    """Put a reducing valve on the down-feed riser, above a zone's top floor."""
    sheet.put("VÁLVULA REDUCTORA", (0, zone[-1] * STOREY_M + 1.4), -90)


def down_feed(sheet: Sheet) -> None:
    """Draw one riser that is pumped to the roof and feeds every floor on its way down."""
    sheet.line(COLD, (-4, GROUND_M - 0.6), (-4, ROOF_M), (0, ROOF_M), (0, 0))
    floors(sheet, range(27), 0)
    for zone in (LOW, MIDDLE):
        reducer_above(sheet, zone)


def zoned(sheet: Sheet) -> None:
    """Draw a riser for each zone. Those of the two lower zones have reducing valves."""
    sheet.line(COLD, (-4, GROUND_M - 0.6), (2, GROUND_M - 0.6))
    for zone, x in ((HIGH, -4), (MIDDLE, -1), (LOW, 2)):
        sheet.line(COLD, (x, GROUND_M - 0.6), (x, zone[-1] * STOREY_M))
        floors(sheet, zone, x)
        if zone != HIGH:
            sheet.put("VÁLVULA REDUCTORA", (x, zone[0] * STOREY_M - 1.4), 90)


def roof_tank(sheet: Sheet) -> None:
    """Draw a roof tank that feeds the two lower zones by gravity, and the top one through a booster."""
    sheet.line(COLD, (-4, GROUND_M - 0.6), (-4, ROOF_M + 0.2), (-0.8, ROOF_M + 0.2))
    sheet.put("TANQUE", (0, ROOF_M))
    sheet.line(COLD, (0, ROOF_M), (0, 0))
    floors(sheet, range(18), 0)
    reducer_above(sheet, LOW)
    sheet.line(COLD, (0, ROOF_M - 0.8), (3.5, ROOF_M - 0.8), (3.5, HIGH[0] * STOREY_M))
    sheet.put("BOMBA", (2, ROOF_M - 0.8))
    floors(sheet, HIGH, 3.5)


LAYOUTS: dict[str, Callable[[Sheet], None]] = {"down-feed": down_feed, "zoned": zoned, "roof-tank": roof_tank}


def make(folder: Path) -> None:
    """Save a drawing of each layout in a folder."""
    for name, draw in LAYOUTS.items():
        sheet = Sheet()
        pump_room(sheet)
        draw(sheet)
        sheet.save(folder / f"{name}.dxf", (5, 36), 90)


if __name__ == "__main__":
    make(Path(__file__).parent)
