"""Keeping the search's linear algebra on one thread, without changing a setting of the whole process.

The search multiplies small matrices many thousands of times. Threads would only wait for one another, and might
round differently, so that a seed would give another design on a machine with more cores. The number of threads of
numpy's BLAS library belongs to the whole process, and is not a library's to set. So a search whose matrices are
large enough to be threaded runs in a child process, which starts with one thread. A program that has set one thread
for itself never needs the child.
"""

import os
import pickle
import subprocess
import sys
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import TypeVar

from tramo.sizing.mains.optimise.forecast import MOST_MARGINS

Task = TypeVar("Task")
Result = TypeVar("Result")
Progress = Callable[[float], None]

# OpenBLAS keeps a product of matrices on one thread up to so many multiplications: its SMP_THRESHOLD_MIN times its
# GEMM_MULTITHREAD_THRESHOLD.
_MOST_UNTHREADED_PRODUCT = 65_536 * 4
_THREAD_VARIABLES = ("OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS", "BLIS_NUM_THREADS", "OMP_NUM_THREADS")
_SET_BY_THREADPOOLCTL = "KMP_DUPLICATE_LIB_OK"


def would_use_threads(loops: int, links: int) -> bool:
    """Return whether, in this process, the search of such a network could spread over several threads.

    Its largest product is that of a forecast: margins by links by loops.
    """
    if MOST_MARGINS * links * loops <= _MOST_UNTHREADED_PRODUCT:
        return False
    return _has_several_blas_threads()


def _has_several_blas_threads() -> bool:
    """Ask threadpoolctl, and take back the variable that importing it puts in the process's environment."""
    was_set = _SET_BY_THREADPOOLCTL in os.environ
    from threadpoolctl import threadpool_info

    pools = threadpool_info()
    if not was_set:
        os.environ.pop(_SET_BY_THREADPOOLCTL, None)
    return any(pool["user_api"] == "blas" and pool["num_threads"] > 1 for pool in pools)


def call_in_child(function: Callable[[Task, Progress], Result], task: Task, progress: Progress) -> Result:
    """Return `function(task, progress)`, worked out by a Python process that has one BLAS thread.

    The function, its task and its result must be fit to pickle. If no child can be started, or it ends without a
    result, the call is made in this process. So any error is raised here, in the caller's language.
    """
    child = _start_child()
    if child is None:
        return function(task, progress)
    assert child.stdin and child.stdout
    try:
        with suppress(OSError), child.stdin:
            pickle.dump((function, task), child.stdin)
        while True:
            try:
                kind, value = pickle.load(child.stdout)
            except (EOFError, pickle.UnpicklingError):
                break
            if kind == "result":
                result: Result = value
                return result
            progress(value)
    finally:
        # A caller that is interrupted must not leave the child searching.
        child.kill()
        child.stdout.close()
        child.wait()
    return function(task, progress)


def _start_child() -> subprocess.Popen[bytes] | None:
    """Start this module as a program, or return None if there is no interpreter to start."""
    if not Path(sys.executable or "").name.lower().startswith("python"):
        # Where Python is embedded, the executable is the host application.
        return None
    environment = os.environ | dict.fromkeys(_THREAD_VARIABLES, "1")
    # With -P, the child imports from where this process does, and from nowhere else.
    environment["PYTHONPATH"] = os.pathsep.join(map(str, sys.path))
    try:
        return subprocess.Popen(
            [sys.executable, "-P", "-m", __name__],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=subprocess.DEVNULL,
            env=environment,
            creationflags=getattr(subprocess, "CREATE_NO_WINDOW", 0),
        )
    except OSError:
        return None


def _serve() -> None:
    """Make the call that comes on standard input, and send its progress and its result to standard output."""

    def send(kind: str, value: object) -> None:
        # If the parent has gone, this fails and so ends the child.
        pickle.dump((kind, value), sys.stdout.buffer)
        sys.stdout.buffer.flush()

    function, task = pickle.load(sys.stdin.buffer)
    send("result", function(task, lambda share: send("progress", share)))


if __name__ == "__main__":
    _serve()
