"""Whatever stops a run, the results of the one before are left whole."""

import errno
import os
from itertools import count
from pathlib import Path

import ezdxf
import pytest

from tramo.plugin import size

from support.commands import tramo


@pytest.fixture
def rerun(plan):
    """Sizes again by another code, and checks that nothing on disk has changed."""
    plan.line_of("LAVABO").size(formats=None)
    before = {path: path.read_bytes() for path in plan.path.parent.iterdir()}

    def run():
        done = tramo("size", plan.path, "--code", "mx-imss")
        assert {path: path.read_bytes() for path in plan.path.parent.iterdir()} == before
        return done.exit_code, done.stderr

    return run


def test_a_file_that_is_open_in_another_program(rerun, monkeypatch):
    replace = Path.replace

    def locked(self, target):
        if self.suffix == ".json":
            raise PermissionError(errno.EACCES, "in use")
        return replace(self, target)

    monkeypatch.setattr(Path, "replace", locked)
    status, message = rerun()
    assert (status, "plan.sized.json" in message, "open in another program" in message) == (2, True, True)


def test_a_full_disk(rerun, monkeypatch):
    written = count()

    def filling(_):
        if next(written):
            raise OSError(errno.ENOSPC, "No space left on device")

    monkeypatch.setattr(os, "fsync", filling)
    status, message = rerun()
    assert (status, "the disk is full" in message) == (2, True)


@pytest.mark.parametrize("move", range(6))
@pytest.mark.parametrize("is_done", [False, True])
def test_an_interrupt_at_any_step_of_replacing_the_files(rerun, monkeypatch, move, is_done):
    moves, replace = count(), Path.replace

    def interrupted(self, target):
        is_now = next(moves) == move
        if is_done or not is_now:
            replace(self, target)
        if is_now:
            raise KeyboardInterrupt

    monkeypatch.setattr(Path, "replace", interrupted)
    status, message = rerun()
    assert (status, "Interrupted" in message) == (130, True)


def test_too_little_memory(rerun, monkeypatch):
    def exhausted(*_):
        raise MemoryError

    monkeypatch.setattr(ezdxf, "readfile", exhausted)
    status, message = rerun()
    assert (status, "not enough memory" in message) == (2, True)


@pytest.mark.parametrize("mishap", ["saved", "deleted"])
def test_a_drawing_changed_while_it_is_read_is_not_mixed_with_its_copy(plan, monkeypatch, mishap):
    line = plan.line_of("LAVABO").pipe((0, 5), (1, 5), layer="MUROS")
    plan.save()
    readfile = ezdxf.readfile

    def while_the_user_works(path):
        monkeypatch.setattr(ezdxf, "readfile", readfile)
        line.dxf.end = (123456, 5000)
        plan.save()
        if mishap == "deleted":
            plan.path.unlink()
        return readfile(path)

    monkeypatch.setattr(ezdxf, "readfile", while_the_user_works)
    copy = ezdxf.readfile(size(plan.path, code="es-cte", formats=["dxf"]).files[0])
    assert copy.entitydb[line.dxf.handle].dxf.end.x == 1000
