"""Rain and waste, which may meet in one collector."""

from dataclasses import replace

from tramo.geometry.sketch.elements import Sketch


def with_rain_as_waste(sketch: Sketch) -> Sketch:
    """Return the sketch with its rain marked and moved into the waste system, so that the two are joined as one.

    They are parted again once the flow is known.
    """
    runs = []
    for run in sketch.runs:
        if run.system == "rain":
            run = replace(run, system="waste", notes=run.notes | {"rain"})
        runs.append(run)
    symbols = []
    for symbol in sketch.symbols:
        if symbol.system == "rain":
            symbol = replace(symbol, system="waste", is_rain=True)
        symbols.append(symbol)
    return replace(sketch, runs=tuple(runs), symbols=tuple(symbols))
