"""`tramo plugin install` and `remove`."""

import json
import subprocess
from pathlib import Path
from xml.etree import ElementTree

import pytest

from tramo.geometry.common.errors import TramoError
from tramo.plugin.hosts.install import _usual_folders

from support.commands import tramo

HOSTS = [("freecad", "Tramo"), ("autocad", "Tramo.bundle")]


@pytest.fixture
def folder(tmp_path):
    return tmp_path / "José María" / "add ons"


def test_the_recorded_command_is_a_tramo_that_runs(folder):
    assert tramo("plugin", "install", "FreeCAD", "--dir", folder).exit_code == 0
    settings = json.loads((folder / "Tramo" / "tramo_workbench" / "settings.json").read_bytes())
    assert subprocess.run([settings["tramo"], "--version"], capture_output=True).stdout.startswith(b"tramo ")
    tramo("plugin", "install", "autocad", "--dir", folder)
    bundle = folder / "Tramo.bundle"
    module = ElementTree.parse(bundle / "PackageContents.xml").find("Components/ComponentEntry").get("ModuleName")
    assert json.dumps(Path(settings["tramo"]).name)[1:] in (bundle / module).read_text(encoding="ascii")


@pytest.mark.parametrize(("host", "name"), HOSTS)
def test_installing_twice_and_removing_leaves_nothing(folder, host, name):
    for _ in range(2):
        assert str(folder / name) in tramo("plugin", "install", host, "--dir", folder).stdout
    (folder / name / "__pycache__").mkdir()
    (folder / name / "__pycache__" / "InitGui.pyc").touch()
    assert tramo("plugin", "remove", host, "--dir", folder).exit_code == 0
    assert list(folder.iterdir()) == []
    again = tramo("plugin", "remove", host, "--dir", folder)
    assert (again.exit_code, "is not installed" in again.stderr) == (2, True)


@pytest.mark.parametrize(("host", "name"), HOSTS)
def test_the_users_own_files_are_never_removed_or_replaced(folder, host, name):
    tramo("plugin", "install", host, "--dir", folder)
    (folder / name / "notas.txt").touch()
    tramo("plugin", "remove", host, "--dir", folder)
    refused = tramo("plugin", "install", host, "--dir", folder)
    assert (refused.exit_code, "did not install" in refused.stderr) == (2, True)
    assert [path.name for path in (folder / name).iterdir()] == ["notas.txt"]


def test_a_folder_that_cannot_be_written_gives_one_message(tmp_path):
    (tmp_path / "file").touch()
    done = tramo("plugin", "install", "freecad", "--dir", tmp_path / "file")
    assert (done.exit_code, "cannot be changed" in done.stderr) == (2, True)


def test_the_usual_folders(tmp_path, monkeypatch):
    monkeypatch.setenv("APPDATA", str(tmp_path))
    monkeypatch.delenv("XDG_DATA_HOME", raising=False)
    monkeypatch.setattr(Path, "home", lambda: tmp_path)
    (tmp_path / "FreeCAD" / "v1-1").mkdir(parents=True)

    def usual(host, platform):
        return [path.relative_to(tmp_path).as_posix() for path in _usual_folders(host, platform)]

    assert usual("autocad", "win32") == ["Autodesk/ApplicationPlugins"]
    assert usual("freecad", "win32") == ["FreeCAD/Mod", "FreeCAD/v1-1/Mod"]
    assert usual("freecad", "darwin") == ["Library/Application Support/FreeCAD/Mod"]
    assert usual("freecad", "linux") == [".local/share/FreeCAD/Mod"]
    with pytest.raises(TramoError, match="only on Windows"):
        usual("autocad", "darwin")
