"""Opening a text as a project of the EPANET toolkit, and leaving the process as it was found.

Three habits of EPANET 2.3 shape this module:

- It reads only from a path, which it hands to C's `fopen` as UTF-8. Windows reads that in its own code page, so
  a path with accents, as a user's temporary folder may have, is not found. (The wrapper can also read from memory,
  but with an older copy of EPANET's reader, which does not treat every file alike.)
- Making a project switches the whole process to the system's decimal mark. See `_new_project`.
- Outside Windows, making a project tries three scratch names in the working folder. Each is removed at once, and
  a folder that cannot be written does no harm, since Tramo saves no results through EPANET.

Projects share no state, and the wrapper holds Python's lock during each call, so each thread may have its own.
"""

import locale
import os
import re
import tempfile
import threading
from contextlib import suppress
from pathlib import Path
from typing import Any

from epanet_plus import EpanetAPI

from tramo.geometry.common.errors import TramoError
from tramo.geometry.common.i18n import say

# An `EpanetAPI`, which has no type hints that can be checked.
Project = Any

# All of EPANET's warnings but the first, which says that no balance was reached.
_IGNORED_WARNINGS = [2, 3, 4, 5, 6]
_SETTINGS_SECTION = re.compile(r"""(?ims)^[ \t"]*\[(?:OPTIONS|REPORT).*?(?=^[ \t"]*\[|\Z)""")
# Settings with which an input file would make EPANET read or write some other file.
_SETTING_NAMING_A_FILE = re.compile(r"""(?im)^[ \t"]*(?:HYDR|FILE|MAP).*$""")
_COMMENT = re.compile(";.*")
# EPANET crashes as it tries to report one.
_LONG_WORD = re.compile(r"(?<!\S)\S{250}")
_FIRST_ERROR = re.compile(r"Error \d+.*?(?= Error \d+| Analysis ended|$)")
# How much of a long word, and of EPANET's complaint, a message quotes.
_QUOTED_OF_WORD = 40
_QUOTED_OF_ERROR = 200

_making_a_project = threading.Lock()


def open_project(text: str, name: str) -> Project:
    """Return a project that holds the network of an .inp file's text. Give it to `close_project` afterwards.

    Raises `TramoError`, which speaks of the file as `name`, if EPANET cannot read it.
    """
    long_word = _LONG_WORD.search(_COMMENT.sub("", text))
    if long_word:
        raise _unreadable(name, f"{long_word[0][:_QUOTED_OF_WORD]}…")
    with _scratch_folder() as scratch:
        source = Path(scratch, "network.inp")
        source.write_text(_without_other_files(text), encoding="utf-8", errors="replace")
        project = _try_open(source, os.devnull)
        if project is None:
            raise _unreadable(name, _first_error(source))
    return project


def close_project(project: Project) -> None:
    """Free a project, whether or not its solver is open."""
    with suppress(RuntimeError):
        project.closeH()
    project.close()
    project.deleteproject()


def _without_other_files(text: str) -> str:
    return _SETTINGS_SECTION.sub(lambda section: _SETTING_NAMING_A_FILE.sub("", section[0]), text)


def _scratch_folder() -> tempfile.TemporaryDirectory[str]:
    """Make a temporary folder that EPANET can find: in the usual place if its path allows, else in a shared one."""
    for parent in (tempfile.gettempdir(), *_shared_folders()):
        if _is_legible_to_epanet(parent):
            with suppress(OSError):
                return tempfile.TemporaryDirectory(dir=parent)
    raise TramoError(
        say(
            "EPANET cannot use the temporary folder {path}. Set TMPDIR to a folder that can be written and has no "
            "accents in its path.",
            path=tempfile.gettempdir(),
        )
    )


def _shared_folders() -> list[str]:
    """Return the folders in which any user may make one, and whose paths do not hold the user's name."""
    if os.name != "nt":
        return ["/tmp", "/var/tmp"]
    return [os.environ[name] for name in ("PROGRAMDATA", "PUBLIC") if name in os.environ]


def _is_legible_to_epanet(path: str) -> bool:
    """Return whether the system takes a path's UTF-8 bytes for that path."""
    if os.name == "nt":
        return path.isascii()
    return os.fsencode(path) == path.encode("utf-8", "replace")


def _new_project() -> Project:
    """Return an empty project, with the process's locale as it was before.

    `EN_createproject` ends with `setlocale(LC_NUMERIC, "")`, and there is no other way to a project. Nothing needs
    that, as EPANET reads a decimal point under any locale, so it is undone at once. The lock keeps a second thread
    from taking the passing value for the process's own.
    """
    project = EpanetAPI(use_project=True, ignore_error_codes=_IGNORED_WARNINGS)
    with _making_a_project:
        own_locale = locale.setlocale(locale.LC_NUMERIC)
        try:
            project.createproject()
        finally:
            if locale.setlocale(locale.LC_NUMERIC) != own_locale:
                locale.setlocale(locale.LC_NUMERIC, own_locale)
    return project


def _try_open(source: Path, report: str) -> Project | None:
    """Return a file as a project, or None if EPANET finds fault with it."""
    project = _new_project()
    try:
        project.open(str(source), report, "")
        # Some faults, such as an unconnected node, show only when the solver is opened.
        project.openH()
        project.closeH()
    except RuntimeError:
        close_project(project)
        return None
    return project


def _first_error(source: Path) -> str:
    """Return EPANET's first complaint about a file that it refuses. Only its report names the line at fault."""
    report = source.with_suffix(".rpt")
    _try_open(source, str(report))
    if not report.exists():
        return "?"
    words = report.read_text(encoding="utf-8", errors="replace").split()
    error = _FIRST_ERROR.search(" ".join(words))
    if not error:
        return "?"
    return error[0][:_QUOTED_OF_ERROR].rstrip(".")


def _unreadable(name: str, why: str) -> TramoError:
    return TramoError(say("EPANET cannot read {name}. {why}. Correct that in EPANET.", name=name, why=why))
