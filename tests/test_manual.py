"""The manual's examples work."""

import re
from pathlib import Path

from tramo.geometry.model.datafile import load
from tramo.plugin.project import Project

ROOT = Path(__file__).parent.parent


def example(page, language):
    return re.search(rf"```{language}\n(.*?)```", (ROOT / "docs" / page).read_text(encoding="utf-8"), re.DOTALL)[1]


def test_the_project_file_example_is_valid(tmp_path):
    (tmp_path / "plan.toml").write_text(example("project-file.md", "toml"), encoding="utf-8")
    assert load(tmp_path / "plan.toml", Project).floors[0].repeat == 6


def test_the_python_example_runs(monkeypatch, capsys):
    monkeypatch.chdir(ROOT)
    exec(example("results.md", "python"))
    # The flat's 1.55 l/s give 0.69 l/s, which needs a bore of 21 mm at 2 m/s: multilayer 32.
    assert capsys.readouterr().out == "32.0\n"


def test_every_link_leads_somewhere():
    for page in [ROOT / "README.md", *(ROOT / "docs").glob("*.md")]:
        targets = re.findall(r"\]\(([^)#]+)", page.read_text(encoding="utf-8"))
        assert [target for target in targets if not (page.parent / target).exists()] == []
