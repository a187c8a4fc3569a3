"""Putting a host's files in its folder for add-ons, and taking them out."""

import json
import os
import shutil
import sys
import sysconfig
from importlib.metadata import version
from pathlib import Path
from string import Template

from tramo.geometry.common.errors import TramoError
from tramo.geometry.common.i18n import say, translations
from tramo.plugin.hosts.autocad_side import lisp
from tramo.plugin.write.files import write_all
from tramo.sizing.code_file import Code, load_code
from tramo.sizing.codes import locate
from tramo.sizing.codes.catalogues import load_catalogue

_FOLDER_NAMES = {"freecad": "Tramo", "autocad": "Tramo.bundle"}
# Lists the files installed, so that nothing else is ever removed.
_RECORD = "tramo-installed.json"


def install(host: str, folder: Path | None, language: str) -> list[Path]:
    """Write a host's plug-in into each of its folders for add-ons, or into `folder`, and return where."""
    command = _this_tramo()
    files = _workbench(command) if host == "freecad" else _bundle(command, language)
    record = json.dumps({"files": sorted(files)}).encode("ascii")
    targets = _targets(host, folder)
    for target in targets:
        if target.is_dir() and any(target.iterdir()) and not (target / _RECORD).is_file():
            raise TramoError(say("{path} holds files that Tramo did not install. Move it, or use --dir.", path=target))
    for target in targets:
        outdated = set(_recorded(target)) - set(files)
        try:
            write_all({target / name: data for name, data in (files | {_RECORD: record}).items()})
        except TramoError:
            raise _unchangeable(target) from None
        for name in outdated:
            (target / name).unlink(missing_ok=True)
    return targets


def remove(host: str, folder: Path | None) -> list[Path]:
    """Take out the files that `install` recorded, and return the folders that held them."""
    targets = _targets(host, folder)
    installed = [target for target in targets if (target / _RECORD).is_file()]
    if not installed:
        raise TramoError(say("Tramo is not installed in {path}. Give its folder with --dir.", path=targets[0].parent))
    for target in installed:
        try:
            _empty(target)
        except OSError:
            raise _unchangeable(target) from None
    return installed


def next_step(host: str) -> str:
    """Say what the user does once the plug-in is installed."""
    if host == "freecad":
        return say("Restart FreeCAD and choose the Tramo workbench.")
    return say("Restart AutoCAD and type TRAMO. In BricsCAD or ZWCAD, first load tramo.lsp with APPLOAD.")


def _empty(target: Path) -> None:
    """Remove Tramo's files, and then the folders that this leaves empty."""
    for name in [*_recorded(target), _RECORD]:
        (target / name).unlink(missing_ok=True)
    for cache in list(target.rglob("__pycache__")):
        shutil.rmtree(cache)
    for inner in [*sorted(filter(Path.is_dir, target.rglob("*")), reverse=True), target]:
        if not any(inner.iterdir()):
            inner.rmdir()


def _recorded(target: Path) -> list[str]:
    """Return the files of an earlier installation that are still there."""
    try:
        listed = json.loads((target / _RECORD).read_bytes())["files"]
    except (OSError, ValueError, KeyError):
        return []
    return [name for name in _names_in(target) if name in listed]


def _unchangeable(target: Path) -> TramoError:
    return TramoError(say("{path} cannot be changed. Close the CAD program, or use --dir.", path=target))


def _targets(host: str, folder: Path | None) -> list[Path]:
    folders = [folder.resolve()] if folder else _usual_folders(host, sys.platform)
    return [parent / _FOLDER_NAMES[host] for parent in folders]


def _usual_folders(host: str, platform: str) -> list[Path]:
    """Return where a host looks for add-ons on a platform."""
    if platform == "win32":
        data = Path(os.environ.get("APPDATA") or Path.home() / "AppData" / "Roaming")
    elif host == "autocad":
        raise TramoError(say("The AutoLISP commands run only on Windows. To get their files anyway, use --dir."))
    elif platform == "darwin":
        data = Path.home() / "Library" / "Application Support"
    else:
        data = Path(os.environ.get("XDG_DATA_HOME") or Path.home() / ".local" / "share")
    if host == "autocad":
        return [data / "Autodesk" / "ApplicationPlugins"]
    # From 1.1, FreeCAD keeps a folder for each version.
    return [home / "Mod" for home in (data / "FreeCAD", *sorted((data / "FreeCAD").glob("v[0-9]*-[0-9]*")))]


def _this_tramo() -> str:
    """Find the running command's full path: a CAD program started from the desktop lacks the terminal's PATH."""
    schemes = (sysconfig.get_default_scheme(), sysconfig.get_preferred_scheme("user"))
    folders = [Path(sys.argv[0]).parent, *(Path(sysconfig.get_path("scripts", scheme)) for scheme in schemes)]
    for folder in folders:
        for name in ("tramo.exe", "tramo"):
            if (folder / name).is_file():
                return str((folder / name).absolute())
    raise TramoError(say("The tramo command was not found beside this Python. Install Tramo with pip first."))


def _workbench(command: str) -> dict[str, bytes]:
    """Return the FreeCAD workbench's files, with the choices and texts that its panel shows."""
    settings = {
        "tramo": command,
        "codes": {name: _title_of(load_code(name)[0]) for name in locate.names("codes")},
        "materials": {name: load_catalogue(name).title for name in locate.names("catalogues")},
        "translations": {"es": translations("es")},
    }
    return _shipped("freecad") | {"tramo_workbench/settings.json": json.dumps(settings, indent=1).encode("ascii")}


def _title_of(code: Code) -> str:
    return "; ".join(part.title for part in (code.supply, code.drainage) if part)


def _bundle(command: str, language: str) -> dict[str, bytes]:
    """Return the AutoCAD bundle's files, with the command and the messages filled in."""
    unanswered = say(
        "{command} gave no answer. If Tramo was moved or reinstalled, run this again: {remedy}",
        command=command,
        remedy="tramo plugin install autocad",
    )
    values = {
        "command": lisp.text(command),
        "language": language,
        "version": version("tramo"),
        "working": lisp.text(say("Tramo is working...")),
        "unanswered": lisp.text(unanswered),
        "locked": lisp.text(say("Some of Tramo's marks are on locked layers. Unlock the TRAMO layers and try again.")),
        "refused": lisp.text(say("The marks could not be drawn. The drawing was left as it was.")),
    }
    templates = {name: Template(data.decode("ascii")) for name, data in _shipped("autocad").items()}
    return {name: template.substitute(values).encode("ascii") for name, template in templates.items()}


def _shipped(host: str) -> dict[str, bytes]:
    folder = Path(__file__).parent / host
    return {name: (folder / name).read_bytes() for name in _names_in(folder)}


def _names_in(folder: Path) -> list[str]:
    files = (path.relative_to(folder) for path in sorted(folder.rglob("*")) if path.is_file())
    return [path.as_posix() for path in files if "__pycache__" not in path.parts]
