"""Draws samples/residence/residence.dxf: the drains of an eight-storey residence in Spain, as flat plans.

In the discharge units of DB-HS 5, private use, each storey has a bathroom of 10 (WC 4, bath 3, bidet 2, basin 1)
and a kitchen of 9 (sink, dishwasher and washing machine, 3 each). Each has a stack, with a vent beside it. The
roof of 96 m² drains by two stacks. The basement's laundry, of 7 units, lies below the sewer and is pumped.
"""

from pathlib import Path

from samples.drafting import BURIED, DRAIN_LAYERS, HUNG, HUNG_RAIN, RAIN, ROOF, VENT, WASTE, Sheet

SIZE = (12.0, 8.0)
BATHROOM, KITCHEN = (0.45, 6.6), (5.4, 6.6)
RAIN_STACKS = ((0.45, 0.45), (11.55, 0.45))


def foul_stacks(sheet: Sheet) -> None:
    """Draw the bathroom's and the kitchen's stacks, each with its vent."""
    for x, y in (BATHROOM, KITCHEN):
        sheet.circle(WASTE, (x, y), 0.08)
        sheet.circle(VENT, (x, y - 0.3), 0.05)


def rain_stacks(sheet: Sheet) -> None:
    """Draw the two stacks of the roof."""
    for point in RAIN_STACKS:
        sheet.circle(RAIN, point, 0.08)


def flat(sheet: Sheet) -> None:
    """Draw the typical storey, with the branches of its bathroom and its kitchen."""
    partitions = [((0, 5.2), (9.5, 5.2)), ((4.9, 0), (4.9, 8)), ((9.5, 5.2), (9.5, 8))]
    doors = [((3.4, 5.2), 0, False), ((8.3, 5.2), 0, False), ((4.9, 3.6), 90, False), ((12, 5.6), 90, False)]
    sheet.walls(SIZE, partitions, doors, [((1.5, -0.125), (3.5, -0.125)), ((7, -0.125), (10, -0.125))])
    foul_stacks(sheet)
    rain_stacks(sheet)
    sheet.put("INODORO", (0.5, 8), 180)
    sheet.line(WASTE, (0.45, 7.5), BATHROOM)
    sheet.line(WASTE, (3.6, 7.0), (3.2, 6.6), BATHROOM)
    sheet.put("BAÑERA", (3.1, 7.2), -90)
    for name, x in (("BIDÉ", 1.5), ("LAVABO", 2.5)):
        sheet.put(name, (x, 8), 180)
        sheet.line(WASTE, (x, 7.7), (x, 6.9), (x - 0.3, 6.6))
    sheet.line(WASTE, (8.4, 7.6), (8.4, 6.9), (8.1, 6.6), KITCHEN)
    for name, x in (("FREGADERO", 6.3), ("LAVAVAJILLAS", 7.4), ("LAVADORA", 8.4)):
        sheet.put(name, (x, 8), 180)
    for x in (6.3, 7.4):
        sheet.line(WASTE, (x, 7.6), (x, 6.9), (x - 0.3, 6.6))
    sheet.put("CAMA", (0, 2.8), -90)
    for name, point in (("BAÑO", (2, 5.6)), ("COCINA", (7, 5.6)), ("DORMITORIO", (3.3, 2)), ("SALÓN", (8.5, 2.6))):
        sheet.text(name, point)


def basement(sheet: Sheet) -> None:
    """Draw the hung collectors, and the laundry's buried drains with their sump."""
    sheet.walls(SIZE, [((0, 5.2), (4.9, 5.2))], doors=[((12, 2.6), 90, False)])
    foul_stacks(sheet)
    rain_stacks(sheet)
    sheet.line(HUNG, BATHROOM, (1.05, 6.0), (14.0, 6.0))
    sheet.line(HUNG, KITCHEN, (6.0, 6.0))
    sheet.text("i = 2%", (3.5, 5.8))
    sheet.put("ARQUETA", (10.8, 6.0))
    sheet.put("POZO", (14.0, 6.0))
    sheet.line(HUNG_RAIN, RAIN_STACKS[0], (1.0, 1.0), (14.0, 1.0))
    sheet.line(HUNG_RAIN, RAIN_STACKS[1], (12.1, 1.0))
    sheet.put("POZO", (14.0, 1.0))
    for x in (1.5, 2.7):
        sheet.put("LAVADORA", (x, 5.15), 180)
    sheet.put("SUMIDERO", (4.0, 2.2))
    sheet.line(BURIED, (1.5, 4.8), (1.5, 3.7), (1.9, 3.3), (8.0, 3.3))
    sheet.line(BURIED, (2.7, 4.8), (2.7, 3.7), (3.1, 3.3))
    sheet.line(BURIED, (4.0, 2.2), (5.1, 3.3))
    sheet.put("POZO DE BOMBEO", (8.0, 3.3))
    sheet.line(HUNG, (8.0, 3.3), (10.8, 3.3), (10.8, 6.0))
    sheet.text("LAVANDERÍA", (1.6, 2.5))


def roof(sheet: Sheet) -> None:
    """Draw the roof, with its two drains and the ends of the vents."""
    sheet.walls(SIZE, [])
    sheet.line(ROOF, (0, 0), (12, 0), (12, 8), (0, 8), (0, 0))
    rain_stacks(sheet)
    for x, y in (BATHROOM, KITCHEN):
        sheet.circle(VENT, (x, y - 0.3), 0.05)
    for point in RAIN_STACKS:
        sheet.put("SUMIDERO", point)


def make(path: Path) -> None:
    """Draw the three plans side by side and save them."""
    sheet = Sheet()
    for name, colour in DRAIN_LAYERS.items():
        sheet.document.layers.add(name, color=colour, lineweight=13 if name == ROOF else 35)
    for index, (title, draw) in enumerate((("SÓTANO", basement), ("PLANTAS BAJA A 7", flat), ("CUBIERTA", roof))):
        sheet.origin = (17.0 * index, 0.0)
        draw(sheet)
        sheet.text(title, (6, -0.9), 0.25)
    sheet.save(path, (23, 4), 30)


if __name__ == "__main__":
    make(Path(__file__).parent / "residence.dxf")
