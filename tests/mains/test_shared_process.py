"""Sizing mains inside someone else's program: it works whatever the process's settings, and changes none of them."""

import locale
import os
import shutil
import subprocess
import sys
import tempfile
from concurrent.futures import ThreadPoolExecutor

import pytest
from threadpoolctl import threadpool_info, threadpool_limits

from tramo import plugin
from tramo.plugin import TramoError
from tramo.sizing.hydraulics.epanet import toolkit
from tramo.sizing.hydraulics.epanet.engine import Engine
from tramo.sizing.mains import design
from tramo.sizing.mains.optimise import single_thread

from support.folders import ROOT
from support.streets import NETWORK, loss_m, run_file

SIZES = {50: 9, 75: 14, 100: 20, 150: 33, 200: 50, 300: 95}
QUICK = "min_pressure_m = 20\nevaluations = 300\n"
ONE_PIPE = "[JUNCTIONS]\nB 0 7.5\n[RESERVOIRS]\nA 20.5\n[PIPES]\nP A B 100.5 100 150\n[OPTIONS]\nUnits LPS\n"
HEAD_AT_B_M = pytest.approx(20.5 - loss_m(7.5, 100, 100.5), abs=0.002)
posix_only = pytest.mark.skipif(os.name == "nt", reason="needs POSIX folders and locales")


def head_at_b_m():
    with Engine(ONE_PIPE) as engine:
        return engine.solve_fully().heads_m[0]


def square_grid(side):
    """Blocks of 100 m, fed at one corner."""
    junctions, pipes = [], ["feed R n0_0 100 300 130"]
    for x in range(side):
        for y in range(side):
            junctions.append(f"n{x}_{y} {(3 * x + 5 * y) % 7} 1.5")
            if x:
                pipes.append(f"h{x}_{y} n{x - 1}_{y} n{x}_{y} 100 300 130")
            if y:
                pipes.append(f"v{x}_{y} n{x}_{y - 1} n{x}_{y} 100 300 130")
    return "\n".join(["[JUNCTIONS]", *junctions, "[RESERVOIRS]", "R 40", "[PIPES]", *pipes, "[OPTIONS]", "Units LPS"])


def test_nothing_is_left_in_the_working_or_the_temporary_folder(tmp_path, monkeypatch):
    working, temporary = tmp_path / "working", tmp_path / "temporary"
    working.mkdir()
    temporary.mkdir()
    monkeypatch.chdir(working)
    monkeypatch.setattr(tempfile, "tempdir", str(temporary))
    assert run_file(tmp_path, NETWORK, QUICK, SIZES).ok
    with pytest.raises(TramoError):
        Engine("hello")
    assert [*working.iterdir(), *temporary.iterdir()] == []


@posix_only
def test_the_working_folder_need_not_be_writable(tmp_path, monkeypatch):
    working = tmp_path / "working"
    working.mkdir(mode=0o555)
    monkeypatch.chdir(working)
    assert head_at_b_m() == HEAD_AT_B_M
    # Not even the superuser can write in a folder that is gone.
    working.rmdir()
    assert head_at_b_m() == HEAD_AT_B_M


@pytest.mark.parametrize("is_legible", [toolkit._is_legible_to_epanet, str.isascii], ids=["here", "as on Windows"])
def test_a_temporary_folder_with_accents_needs_no_change_of_folder(tmp_path, monkeypatch, is_legible):
    accented = tmp_path / "Muñoz"
    accented.mkdir()
    with monkeypatch.context() as patch:
        patch.setattr(tempfile, "tempdir", str(accented))
        patch.setattr(toolkit, "_is_legible_to_epanet", is_legible)
        patch.setattr(toolkit, "_shared_folders", lambda: [str(tmp_path / "missing"), str(tmp_path)])
        patch.delattr(os, "chdir")
        assert head_at_b_m() == HEAD_AT_B_M
        with pytest.raises(TramoError, match="undefined node Z"):
            Engine(ONE_PIPE.replace("A B", "A Z"))
    assert list(tmp_path.rglob("*")) == [accented]


def test_with_no_usable_temporary_folder_the_error_says_what_to_set(monkeypatch):
    monkeypatch.setattr(toolkit, "_is_legible_to_epanet", lambda path: False)
    with pytest.raises(TramoError, match="Set TMPDIR"):
        head_at_b_m()


@pytest.fixture(scope="module")
def comma_locale_folder(tmp_path_factory):
    """A folder for LOCPATH, with a locale named `comma` whose decimal mark is one."""
    if not shutil.which("localedef"):
        pytest.skip("needs localedef")
    folder = tmp_path_factory.mktemp("locales")
    source = folder / "source"
    source.write_text('LC_NUMERIC\ndecimal_point ","\nthousands_sep "."\ngrouping 3\nEND LC_NUMERIC\n', "ascii")
    # It warns of the categories that are left out, and writes the rest.
    subprocess.run(["localedef", "-c", "-i", source, folder / "comma"], capture_output=True, check=False)
    if not (folder / "comma" / "LC_NUMERIC").exists():
        pytest.skip("localedef cannot make a locale here")
    return folder


@posix_only
@pytest.mark.parametrize(("system", "own"), [("comma", "C"), ("comma", "comma"), ("C", "comma")])
def test_any_decimal_mark_serves_and_is_kept(comma_locale_folder, monkeypatch, system, own):
    monkeypatch.setenv("LOCPATH", str(comma_locale_folder))
    monkeypatch.delenv("LC_ALL", raising=False)
    monkeypatch.setenv("LC_NUMERIC", system)
    before = locale.setlocale(locale.LC_NUMERIC)
    try:
        locale.setlocale(locale.LC_NUMERIC, own)
        with ThreadPoolExecutor(4) as pool:
            heads_m = [pool.submit(head_at_b_m) for _ in range(40)]
        assert [head_m.result() for head_m in heads_m] == [HEAD_AT_B_M] * 40
        assert locale.localeconv()["decimal_point"] == {"C": ".", "comma": ","}[own]
    finally:
        locale.setlocale(locale.LC_NUMERIC, before)


def test_two_threads_size_at_once(tmp_path):
    def size(side):
        folder = tmp_path / str(side)
        folder.mkdir(exist_ok=True)
        return run_file(folder, square_grid(side), QUICK, SIZES, formats=[]).data

    in_turn = [size(3), size(4)]
    with ThreadPoolExecutor(2) as pool:
        assert list(pool.map(size, (3, 4))) == in_turn


@pytest.fixture
def two_blas_threads():
    with threadpool_limits(2, "blas"):
        if not single_thread.would_use_threads(loops=100, links=300):
            pytest.skip("this numpy has no threads to set")
        yield
        assert {pool["num_threads"] for pool in threadpool_info() if pool["user_api"] == "blas"} == {2}


@pytest.fixture
def designs_made_here(monkeypatch):
    """The tasks that are designed in this process. A child does not see the patch."""
    tasks = []

    class Recording(design._Designer):
        def __init__(self, task, engines):
            tasks.append(task)
            super().__init__(task, engines)

    monkeypatch.setattr(design, "_Designer", Recording)
    return tasks


def test_a_large_search_gives_the_same_design_with_any_number_of_threads(tmp_path, two_blas_threads, designs_made_here):
    in_child = run_file(tmp_path, square_grid(7), QUICK, SIZES, formats=[]).data
    assert not designs_made_here
    with threadpool_limits(1):
        assert run_file(tmp_path, square_grid(7), QUICK, SIZES, formats=[]).data == in_child
    assert len(designs_made_here) == 1


def test_a_script_with_no_main_guard_runs_once_and_keeps_its_environment(tmp_path):
    run_file(tmp_path, square_grid(7), QUICK, SIZES, formats=[])
    script = tmp_path / "script.py"
    script.write_text(
        "import os, sys\n"
        "print('started')\n"
        "before = dict(os.environ)\n"
        "from tramo.plugin import size\n"
        "size(sys.argv[1], formats=[])\n"
        "print(sorted(os.environ.items() ^ before.items()))\n",
        encoding="ascii",
    )
    environment = os.environ | {"OPENBLAS_NUM_THREADS": "2"}
    environment.pop("KMP_DUPLICATE_LIB_OK", None)  # Importing threadpoolctl has set it in this process.
    command = [sys.executable, script, next(tmp_path.glob("*.inp"))]
    done = subprocess.run(command, capture_output=True, text=True, env=environment, check=True)
    assert (done.stdout.splitlines(), done.stderr) == (["started", "[]"], "")


def test_a_small_search_needs_no_child(tmp_path, two_blas_threads, designs_made_here):
    assert run_file(tmp_path, NETWORK, QUICK, SIZES).ok
    assert len(designs_made_here) == 1


def test_a_site_plan_with_its_prices_can_be_sized_in_a_child(tmp_path, monkeypatch, designs_made_here):
    shutil.copytree(ROOT / "samples" / "moriah", tmp_path, dirs_exist_ok=True)
    project = tmp_path / "moriah.toml"
    project.write_text(project.read_text("utf-8").replace("[mains]\n", "[mains]\nevaluations = 300\n"), "utf-8")
    here = plugin.size(tmp_path / "moriah.dxf", formats=[]).data
    monkeypatch.setattr(single_thread, "would_use_threads", lambda loops, links: True)
    assert plugin.size(tmp_path / "moriah.dxf", formats=[]).data == here
    assert len(designs_made_here) == 1


@pytest.mark.parametrize("executable", ["freecad", "python-that-is-missing"])
def test_with_no_interpreter_to_start_the_search_runs_here(tmp_path, monkeypatch, designs_made_here, executable):
    monkeypatch.setattr(single_thread, "would_use_threads", lambda loops, links: True)
    monkeypatch.setattr(sys, "executable", str(tmp_path / executable))
    assert run_file(tmp_path, NETWORK, QUICK, SIZES).ok
    assert len(designs_made_here) == 1


def test_an_interrupted_search_leaves_no_child(tmp_path, monkeypatch):
    children = []
    start_child, call_in_child = single_thread._start_child, single_thread.call_in_child

    def start_and_record():
        children.append(start_child())
        return children[-1]

    def interrupt(share):
        raise KeyboardInterrupt

    monkeypatch.setattr(single_thread, "would_use_threads", lambda loops, links: True)
    monkeypatch.setattr(single_thread, "_start_child", start_and_record)
    monkeypatch.setattr(single_thread, "call_in_child", lambda call, task, _: call_in_child(call, task, interrupt))
    with pytest.raises(KeyboardInterrupt):
        run_file(tmp_path, square_grid(4), "min_pressure_m = 20\nevaluations = 10_000_000", SIZES)
    assert children[0].poll() is not None
