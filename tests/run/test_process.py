"""The library leaves its process as it finds it, and a watch does not grow."""

import gc
import locale
import os
from pathlib import Path

import pytest

from tramo.plugin import check, inspect, size
from tramo.plugin.cli import watch
from tramo.plugin.run import progress

from support.commands import tramo

FORMATS = {"flat": "dxf,overlay,json,html,xlsx,inp", "house": "ifc,bcf,json,html", "moriah": "dxf,json,inp"}


def process_state():
    return gc.isenabled(), gc.get_threshold(), gc.get_freeze_count(), Path.cwd(), locale.setlocale(locale.LC_ALL)


@pytest.fixture
def collector_off():
    gc.disable()
    yield
    gc.enable()


@pytest.mark.parametrize(("name", "function"), [("flat", size), ("house", size), ("moriah", check)])
def test_a_run_leaves_the_collector_the_folder_and_the_locale_alone(sample, monkeypatch, name, function):
    path, before, seen, changes = sample(name), process_state(), [], []
    for setter in ("disable", "enable", "freeze", "set_threshold"):
        monkeypatch.setattr(gc, setter, lambda *_, setter=setter: changes.append(setter))
    monkeypatch.setattr(os, "chdir", changes.append)
    with progress.reported_to(lambda *_: seen.append(process_state())):
        function(path, formats=FORMATS[name])
        inspect(path)
    assert len(seen) >= 4
    assert set(seen) == {before} == {process_state()}
    assert changes == []


def test_a_collector_that_is_off_stays_off(plan, collector_off):
    plan.line_of("LAVABO").size()
    assert not gc.isenabled()


def test_a_watch_holds_no_more_after_many_runs_than_after_a_few(plan, monkeypatch, collector_off):
    path = plan.line_of("LAVABO", "INODORO", "DUCHA").save('code = "es-cte"')
    project, counts = path.with_suffix(".toml"), []

    def save_again(self):
        counts.append(len(gc.get_objects()))
        if len(counts) == 12:
            raise KeyboardInterrupt
        project.write_text(f'code = "es-cte"\n[[sources]]\npressure_m = {20 + len(counts)}', encoding="ascii")

    monkeypatch.setattr(watch._Watch, "wait", save_again)
    done = tramo("size", path, "--watch")
    assert done.output.count("plan.sized.json") == 12
    # One run makes tens of thousands of objects. The first few fill caches.
    assert counts[-1] - counts[3] < 200
