"""Messages in the user's language. English is the source; the others are gettext catalogues."""

from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from functools import cache
from pathlib import Path

from tramo.geometry.common.display_units import WATER_COLUMN, converted, current_units, measure_of

LANGUAGES = ("en", "es")
_ENGLISH = {
    "cold": "cold water",
    "hot": "hot water",
    "hot_return": "hot-water return",
    "main": "street main",
    "wc": "WC",
    "wc_flush_valve": "flush-valve WC",
    "urinal_flush_valve": "flush-valve urinal",
    "custom": "outlet",
    "end": "free end",
    "m2": "m²",
    "units": "FU",
    "tee_through": "tee, through",
    "tee_branch": "tee, branch",
    "discharge_units": "DU",
    "fixture_outlet": "the fixture's outlet",
    "upstream_size": "the pipe upstream",
    "worst_branch": "the most loaded branch",
    "foul_load": "its foul load",
    "by_drain": "free end beside an open drain",
    "service": "end beside a service pipe",
    "cap": "capped end",
    "stub": "stub beside a fixture",
    "info": "note",
    "peak_hour_demand": "peak hour",
    "peak_day_demand": "peak day",
    "fire_demand": "peak day + fire",
    "mean_demand": "mean day",
    "none_demand": "at rest",
    "given_demand": "base demand",
    "given_fire_demand": "base demand + fire",
    "mains": "street mains",
    "tie_in": "tie-in",
    "closed": "closed at time zero",
    "elbow_90": "90° elbow",
    "elbow_45": "45° elbow",
    "hung_collector": "hung collector",
    "buried_collector": "buried collector",
    "laying": "laying pipe",
    "valve_fitting": "fitting a valve",
    "box_fitting": "fitting a valve box",
    "mm": "millimetres",
    "cm": "centimetres",
    "m": "metres",
    "in": "inches",
    "ft": "feet",
}
_current: ContextVar[str] = ContextVar("language", default="en")


@contextmanager
def speaking(language: str) -> Iterator[None]:
    token = _current.set(language)
    try:
        yield
    finally:
        _current.reset(token)


@cache
def translations(language: str) -> dict[str, str]:
    if language == "en":
        return {}
    import polib

    paths = sorted((Path(__file__).parent / "locale").glob(f"{language}*.po"))
    catalogues = (polib.pofile(str(path), encoding="utf-8") for path in paths)
    return {entry.msgid: entry.msgstr for catalogue in catalogues for entry in catalogue.translated_entries()}


def say(template: str, /, **values: object) -> str:
    """Translate a template and fill it in. A figure that is followed by its unit is shown in the job's units."""
    shown, figures = _in_language(template, _current.get()), values
    if current_units() == "us":
        shown, figures = converted(shown, values)
    # Whatever ends a sentence with its own stop takes no second one.
    return _with_water_column(shown, _current.get()).format_map(figures).replace(".a..", ".a.").replace("….", "…")


def _in_language(text: str, language: str) -> str:
    return translations(language).get(text, text)


@cache
def _with_water_column(template: str, language: str) -> str:
    return template.replace(WATER_COLUMN, translations(language).get(WATER_COLUMN, "m"))


def unit_label(unit: str) -> str:
    return _with_water_column(measure_of(unit).label, _current.get())


def figure(value: float, unit: str, decimals: int) -> str:
    """In the job's units, without the label."""
    measure = measure_of(unit)
    places = max(decimals + measure.more_decimals, 0)
    return f"{round(value * measure.factor, places) + 0.0:.{places}f}"


def amount(value: float, unit: str, decimals: int) -> str:
    return f"{figure(value, unit, decimals)} {unit_label(unit)}"


def load_in(value: float, unit: str) -> str:
    """A load or a capacity, as short as it can be written. `unit` is a word of the result file."""
    measured = {"m2": "m²", "l/s": "l/s"}.get(unit)
    if measured:
        return f"{round(value * measure_of(measured).factor, 2):g} {unit_label(measured)}"
    return f"{round(value, 2):g} {name_of(unit)}"


def sentence(text: str) -> str:
    return text[:1].upper() + text[1:]


def cited(source: str) -> str:
    """A text that is written outside `say`, such as a data file's source. The user's own stay as they are."""
    return _in_language(source, _current.get())


def current_language() -> str:
    return _current.get()


def name_of(word: str) -> str:
    """The trade's name for a system, fixture kind, device kind or sizing rule."""
    return translations(_current.get()).get(word, _ENGLISH.get(word, word.replace("_", " ")))
