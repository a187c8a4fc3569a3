"""Draws samples/flat/flat.dxf: a two-bedroom flat in Spain, with cold and hot water."""

from pathlib import Path

from samples.drafting import COLD, HOT, Sheet


def architecture(sheet: Sheet) -> None:
    """Draw the walls, the rooms' names, the furniture and the fixtures."""
    sheet.walls(
        (11.0, 8.0),
        partitions=[
            ((0, 5.0), (11.0, 5.0)),
            ((4.4, 5.0), (4.4, 8.0)),
            ((8.2, 5.0), (8.2, 8.0)),
            ((4.4, 0), (4.4, 3.5)),
            ((4.4, 3.5), (11.0, 3.5)),
            ((7.7, 0), (7.7, 3.5)),
        ],
        doors=[
            ((0, 2.7), 90, True),
            ((2.7, 5.0), 0, False),
            ((5.8, 5.0), 0, False),
            ((10.8, 5.0), 180, True),
            ((7.5, 3.5), 180, False),
            ((7.9, 3.5), 0, True),
        ],
        windows=[((1.0, -0.125), (3.4, -0.125)), ((5.3, -0.125), (6.8, -0.125)), ((8.6, -0.125), (10.1, -0.125))],
    )
    for name, point in {
        "COCINA": (2.9, 6.05),
        "BAÑO": (6.9, 6.05),
        "ASEO": (9.5, 5.6),
        "SALÓN": (2.2, 1.8),
        "DORMITORIO 1": (5.5, 2.8),
        "DORMITORIO 2": (9.9, 2.8),
    }.items():
        sheet.text(name, point)
    sheet.put("CAMA", (4.45, 1.4), -90)
    sheet.put("CAMA", (11.0, 1.4), 90)
    sheet.put("PLACA", (4.35, 5.7), 90)
    for name, x in {"LAVADORA": 1.5, "FREGADERO": 2.65, "LAVAVAJILLAS": 3.8, "BAÑERA": 4.8, "BIDÉ": 6.75}.items():
        sheet.put(name, (x, 8.0), 180)
    for name, x in (("LAVABO", 5.8), ("INODORO", 7.7), ("INODORO", 8.7), ("LAVABO", 9.55), ("DUCHA", 10.6)):
        sheet.put(name, (x, 8.0), 180)


def plumbing(sheet: Sheet) -> None:
    """Draw the cold and the hot water, from the service connection to each fixture."""
    sheet.put("ACOMETIDA", (-1.9, 4.0))
    sheet.put("CONTADOR", (-1.1, 4.0))
    sheet.put("LLAVE DE PASO", (0.4, 4.0))
    sheet.put("TERMO", (0.45, 8.0), 180)

    # The main runs along the corridor, and each wet room has its own stop valves.
    sheet.line(COLD, (-1.9, 4.0), (8.7, 4.0), (8.7, 7.35))
    sheet.line(COLD, (0.9, 4.0), (0.9, 6.5), (3.8, 6.5), (3.8, 7.45))
    sheet.line(COLD, (0.9, 6.5), (0.35, 6.5), (0.35, 7.55))
    sheet.line(COLD, (5.3, 4.0), (5.3, 6.5), (7.7, 6.5), (7.7, 7.35))
    sheet.line(COLD, (5.3, 6.5), (5.3, 7.6), (5.1, 7.6))
    sheet.line(COLD, (8.7, 6.5), (10.7, 6.5), (10.7, 7.15))
    for x, y in ((1.5, 7.45), (2.8, 7.5), (5.95, 7.6), (6.83, 7.5), (9.7, 7.6)):
        sheet.line(COLD, (x, 6.5), (x, y))

    sheet.line(HOT, (0.55, 7.55), (0.55, 6.8), (2.5, 6.8), (2.5, 7.5))
    sheet.line(HOT, (1.9, 6.8), (1.9, 4.85), (9.05, 4.85), (9.05, 6.8), (10.45, 6.8), (10.45, 7.15))
    sheet.line(HOT, (4.8, 4.85), (4.8, 6.45))
    sheet.line(HOT, (4.8, 6.2), (5.65, 6.2), (5.65, 7.6))
    sheet.line(HOT, (5.65, 6.8), (6.67, 6.8), (6.67, 7.5))
    sheet.line(HOT, (9.4, 6.8), (9.4, 7.6))
    for x in (0.9, 5.3, 8.7, 4.8, 9.05):
        sheet.put("LLAVE DE PASO", (x, 5.3), 90)


def make(path: Path) -> None:
    """Draw the flat and save it."""
    sheet = Sheet()
    architecture(sheet)
    plumbing(sheet)
    sheet.text("VIVIENDA TIPO A - FONTANERÍA", (5.5, -0.8), 0.22)
    sheet.save(path, (5, 4), 12)


if __name__ == "__main__":
    make(Path(__file__).parent / "flat.dxf")
