"""The table of output formats, and the choices that the help lists."""

import subprocess
import sys

import pytest
import typer

from tramo.plugin.cli import app
from tramo.plugin.write.formats import FORMATS
from tramo.plugin.write.outputs import load_writer
from tramo.sizing.codes import locate


@pytest.mark.parametrize("entry", FORMATS, ids=lambda entry: entry.name)
def test_each_format_has_its_writers(entry):
    names = [name for name in (entry.per_drawing, entry.per_job) if name]
    assert names
    assert all(callable(load_writer(name)) for name in names)


def test_no_two_formats_share_a_name_a_file_or_a_turn():
    for column in ("name", "ending", "turn"):
        assert len({getattr(entry, column) for entry in FORMATS}) == len(FORMATS)


def test_the_help_lists_them_all():
    options = typer.main.get_command(app).commands["size"].params
    (option,) = [option for option in options if option.name == "formats"]
    assert ", ".join(entry.name for entry in FORMATS) in option.help


def test_the_help_lists_every_code():
    options = typer.main.get_command(app).commands["size"].params
    (option,) = [option for option in options if option.name == "code"]
    assert [name for name in locate.names("codes") if name not in option.help] == []


def test_a_library_is_loaded_only_for_a_format_that_needs_it(sample):
    script = "import sys; from tramo.plugin import size; size(sys.argv[1], formats='dxf,json'); print(*sys.modules)"
    done = subprocess.run([sys.executable, "-c", script, sample("flat")], capture_output=True, text=True, check=True)
    assert {"jinja2", "xlsxwriter", "ifcopenshell", "bcf", "epanet_plus"}.isdisjoint(done.stdout.split())
