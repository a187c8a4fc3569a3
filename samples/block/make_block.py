"""Draws samples/block/block.dxf: the toilets of a six-storey office block in Mexico, as flat plans side by side.

Each storey has 27 IMSS units in public use: four flush-valve WCs (5), a flush-valve urinal (3) and four basins (1).
"""

from pathlib import Path

from samples.drafting import COLD, Sheet

SIZE = (7.5, 5.0)
RISER = (0.45, 3.3)
SHAFT = [((0, 2.6), (0.9, 2.6)), ((0.9, 2.6), (0.9, 5.0))]


def basement(sheet: Sheet) -> None:
    """Draw the basement, where the service connection feeds the riser."""
    sheet.walls(SIZE, SHAFT, doors=[((7.5, 2.9), 90, False)])
    sheet.put("ACOMETIDA", (-1.6, 1.0))
    sheet.put("CONTADOR", (-0.8, 1.0))
    sheet.put("LLAVE DE PASO", (0.45, 1.9), 90)
    sheet.line(COLD, (-1.6, 1.0), (0.45, 1.0), RISER)
    sheet.text("CUARTO DE MÁQUINAS", (4.0, 2.5))


def toilets(sheet: Sheet) -> None:
    """Draw one storey's toilets and their pipes."""
    stalls = [((x, 3.6), (x, 5.0)) for x in (2.1, 3.3, 4.5, 5.7)]
    sheet.walls(SIZE, SHAFT + stalls, doors=[((7.5, 1.9), 90, False)], windows=[((-0.125, 0.6), (-0.125, 2.0))])
    sheet.put("LLAVE DE PASO", (1.2, 3.3))
    sheet.line(COLD, RISER, (6.6, 3.3), (6.6, 4.7))
    sheet.put("MINGITORIO FLUXÓMETRO", (6.6, 5.0), 180)
    for x in (1.6, 2.7, 3.9, 5.1):
        sheet.put("EXCUSADO FLUXÓMETRO", (x, 5.0), 180)
        sheet.line(COLD, (x, 3.3), (x, 4.35))
    sheet.line(COLD, (2.15, 3.3), (2.15, 1.3), (6.0, 1.3), (6.0, 0.4))
    for x in (2.7, 3.8, 4.9, 6.0):
        sheet.put("LAVABO", (x, 0))
    for x in (2.7, 3.8, 4.9):
        sheet.line(COLD, (x, 1.3), (x, 0.4))
    sheet.text("SANITARIOS", (4.6, 2.3))


def make(path: Path) -> None:
    """Draw the three plans side by side and save them."""
    sheet = Sheet()
    for index, (title, draw) in enumerate((("SÓTANO", basement), ("PLANTA BAJA", toilets), ("PLANTA TIPO", toilets))):
        sheet.origin = (11.0 * index, 0.0)
        draw(sheet)
        sheet.put("MONTANTE", RISER)
        sheet.text(title, (3.75, -0.9), 0.25)
    sheet.save(path, (14, 2), 20)


if __name__ == "__main__":
    make(Path(__file__).parent / "block.dxf")
