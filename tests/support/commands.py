"""Running the command as its user does."""

import json

from typer.testing import CliRunner

from tramo.plugin.cli.commands import app


def tramo(*arguments, lang="en"):
    return CliRunner().invoke(app, [*map(str, arguments), "--lang", lang], env={"COLUMNS": "120"})


def calc(command, status=0):
    run = tramo("calc", *command.split(), "--json")
    assert run.exit_code == status, run.output
    return json.loads(run.stdout)


def refused(folder, *arguments):
    before = sorted(folder.rglob("*"))
    run = tramo(*arguments)
    assert (run.exit_code, run.stdout, sorted(folder.rglob("*"))) == (2, "", before)
    assert len(run.stderr.splitlines()) == 1
    assert "fault in Tramo" not in run.stderr
    return run.stderr
