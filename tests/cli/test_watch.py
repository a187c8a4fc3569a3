"""`--watch`, with real saves. Most tests act in place of its pauses, so that none depends on time."""

import json
import os
import signal
import subprocess
import sys
import threading
from pathlib import Path

import ezdxf
import pytest

from tramo.plugin import size
from tramo.plugin.cli import watch
from tramo.plugin.write import dxf as writer

from support.commands import tramo
from support.plans import Plan, marks

# Enough for a save to settle and for a locked file to be tried again.
POLLS = 12


@pytest.fixture
def path(tmp_path):
    (tmp_path / "obra nº 3").mkdir()
    return Plan(tmp_path / "obra nº 3" / "baño de arriba.dxf").line_of("LAVABO").save('code = "es-cte"')


@pytest.fixture
def watching(monkeypatch):
    """Runs the command. Each `yield` of the script lets it look at the files a few times; then comes Ctrl+C."""

    def run(script, *arguments):
        pauses = (None for polls in script for _ in range(polls or POLLS))

        def pause(_seconds):
            if next(pauses, "over"):
                raise KeyboardInterrupt

        monkeypatch.setattr(watch.time, "sleep", pause)
        done = tramo("size", *arguments, "--watch")
        assert done.exit_code == 0, done.output
        return done

    return run


def with_basins(path, count):
    return Plan(path).line_of(*["LAVABO"] * count).save()


def result_of(path):
    return json.loads(path.with_suffix(".sized.json").read_bytes())


def basins(path):
    return result_of(path)["schedule"]["basin"]


def runs(done):
    return done.stdout.count(" - networks: ")


@pytest.mark.skipif(sys.platform == "win32", reason="Ctrl+C cannot be sent to one process on Windows")
def test_the_real_command_follows_a_save_and_a_save_by_rename_and_ends_with_ctrl_c(path):
    command = [sys.executable, "-m", "tramo.plugin", "size", path, "--watch", "--lang", "es"]
    with subprocess.Popen(
        command,
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
        encoding="utf-8",
        env=os.environ | {"PYTHONIOENCODING": "utf-8"},
        # A shell that runs the tests in the background has them ignore Ctrl+C.
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    ) as process:
        hung = threading.Timer(300, process.kill)
        hung.start()

        def next_count():
            while not next(process.stdout).startswith("Escrito"):
                pass
            assert "baño de arriba.dxf" in next(line for line in process.stdout if "Vigilando" in line)
            return basins(path)

        try:
            assert next_count() == 1
            with_basins(path, 2)
            assert next_count() == 2
            with_basins(path.with_name("save.tmp"), 3).replace(path)
            assert next_count() == 3
            process.send_signal(signal.SIGINT)
            assert (process.stdout.read().strip(), process.wait()) == ("Vigilancia terminada.", 0)
        finally:
            hung.cancel()
            process.kill()


def test_it_goes_on_through_a_missing_an_empty_and_a_half_written_file(path, watching):
    whole = with_basins(path.with_name("whole.dxf"), 4).read_bytes()

    def script():
        path.rename(path.with_suffix(".bak"))
        yield
        for part in (b"", whole[: whole.index(b"ENTITIES") + 300]):
            path.write_bytes(part)
            yield
        assert basins(path) == 1
        path.write_bytes(whole)
        yield

    done = watching(script(), path)
    assert (basins(path), runs(done)) == (4, 2)
    assert [done.stderr.count(words) for words in ("does not exist", "is empty", "is cut short")] == [1, 1, 1]
    assert done.stderr.count("out of date") == 3


def test_a_file_that_is_still_growing_is_not_read(path, watching):
    whole = with_basins(path.with_name("whole.dxf"), 2).read_bytes()

    def script():
        for tenth in range(1, 11):
            path.write_bytes(whole[: len(whole) * tenth // 10])
            yield 1
        yield

    done = watching(script(), path)
    assert (basins(path), done.stderr) == (2, "")


@pytest.mark.parametrize(("method", "name"), [("open", "baño de arriba.dxf"), ("replace", "baño de arriba.sized.dxf")])
def test_a_locked_file_is_tried_again_with_no_further_save(path, watching, monkeypatch, method, name):
    """As Windows refuses a file that another program holds."""
    unlocked = getattr(Path, method)

    def locked(self, *arguments, **options):
        if self.name == name:
            raise PermissionError(13, "Permission denied")
        return unlocked(self, *arguments, **options)

    def script():
        with_basins(path, 2)
        monkeypatch.setattr(Path, method, locked)
        yield
        assert basins(path) == 1
        monkeypatch.setattr(Path, method, unlocked)
        yield

    done = watching(script(), path)
    assert (basins(path), done.stderr.count("Permission denied")) == (2, 1)


def test_the_project_file_is_watched_even_before_it_exists(path, watching):
    path.with_suffix(".toml").unlink()

    def script():
        for code in ("us-ipc", "mx-imss"):
            path.with_suffix(".toml").write_text(f'code = "{code}"', encoding="utf-8")
            yield
            assert result_of(path)["code"] == code

    done = watching(script(), path)
    assert (runs(done), done.stderr.count("Choose a design code")) == (2, 1)


def test_the_overlay_is_replaced_without_backups(path, watching):
    def script():
        with_basins(path, 3)
        yield

    watching(script(), path, "--formats", "overlay")
    assert len(marks(path.with_suffix(".overlay.dxf"), "TRAMO-SIZE")) == 5
    assert list(path.parent.glob("*backup*")) == []


def add_basin(copy, x):
    plan = Plan(copy)
    plan.document = ezdxf.readfile(copy)
    plan.space = plan.document.modelspace()
    plan.pipe((x, 0), (x, -1.5))
    plan.put("LAVABO", (x, -1.6))
    plan.save()


def test_writing_the_annotated_copy_that_is_watched_is_not_a_save(path, watching):
    copy = size(path).files[0]

    def script():
        yield
        add_basin(copy, 1)
        yield

    assert (runs(watching(script(), copy)), basins(path)) == (2, 2)


def test_a_save_made_during_a_run_is_sized_and_not_lost(path, watching, monkeypatch):
    copy = size(path).files[0]
    annotated = writer.annotated

    def while_the_user_saves(*arguments):
        monkeypatch.setattr(writer, "annotated", annotated)
        add_basin(copy, 1)
        return annotated(*arguments)

    monkeypatch.setattr(writer, "annotated", while_the_user_saves)
    watching([POLLS], copy)
    assert (basins(path), len(marks(copy, "TRAMO-SIZE"))) == (2, 3)


def test_a_mistyped_name_is_refused_at_once(tmp_path):
    done = tramo("size", tmp_path / "plam.dxf", "--watch")
    assert (done.exit_code, "does not exist" in done.stderr) == (2, True)
