"""One call of the `tramo` command, in the background."""

from __future__ import annotations

import json
import tempfile
from pathlib import Path
from typing import Any, Callable

from PySide import QtCore

from .settings import SETTINGS, language, say

_MOST_LETTERS_OF_OUTPUT = 600


class Call:
    """A run of Tramo. `done` gets its reply, a `failure` if there is none, or nothing if the call was stopped."""

    def __init__(self, request: dict[str, Any], done: Callable[[dict[str, Any]], None]) -> None:
        self._done, self._is_stopped = done, False
        self._folder = tempfile.TemporaryDirectory(prefix="tramo")
        request_file, self._reply_file = (Path(self._folder.name) / name for name in ("request.json", "reply.json"))
        request_file.write_text(json.dumps(request), encoding="ascii")
        self._process = QtCore.QProcess()
        self._process.setProcessEnvironment(_environment())
        self._process.setProgram(SETTINGS["tramo"])
        arguments = ["plugin", "answer-freecad", str(request_file), str(self._reply_file), "--lang", language()]
        self._process.setArguments(arguments)
        self._process.stateChanged.connect(self._on_state)

    def start(self) -> None:
        """Start the command, and return at once."""
        self._process.start()

    def stop(self) -> None:
        """End the command, and discard whatever it wrote."""
        self._is_stopped = True
        self._process.kill()

    def _on_state(self, state: Any) -> None:
        # Unlike `finished`, this also comes when the command cannot start.
        if state == QtCore.QProcess.NotRunning:
            QtCore.QTimer.singleShot(0, self._finish)

    def _finish(self) -> None:
        try:
            reply = json.loads(self._reply_file.read_text(encoding="ascii"))
        except (OSError, ValueError):
            output = self._process.readAllStandardError().data().decode("utf-8", "replace")
            message = say(
                "{command} gave no answer. If Tramo was moved or reinstalled, run this again: {remedy}",
                command=SETTINGS["tramo"],
                remedy="tramo plugin install freecad",
            )
            reply = {"failure": f"{message}\n{output[-_MOST_LETTERS_OF_OUTPUT:]}".strip()}
        self._folder.cleanup()
        self._done({} if self._is_stopped else reply)


def _environment() -> Any:
    """Return the environment without FreeCAD's own Python and libraries, which would break Tramo's."""
    environment = QtCore.QProcessEnvironment.systemEnvironment()
    for name in ("PYTHONHOME", "PYTHONPATH", "LD_LIBRARY_PATH", "DYLD_LIBRARY_PATH"):
        environment.remove(name)
    environment.insert("PYTHONIOENCODING", "utf-8")
    return environment
