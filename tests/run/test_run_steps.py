"""A run as separate steps: what was read once serves any settings, and sizing touches no output."""

import dataclasses
import json
import shutil

import pytest

from tramo.geometry.common.i18n import speaking
from tramo.plugin import pipeline, size
from tramo.plugin.result.to_json import to_data
from tramo.plugin.run.project import open_job
from tramo.plugin.write.destination import Destination

# It gives no Units and lacks a node's coordinates, so reading it has findings of its own to word.
NETWORK = """
[JUNCTIONS]
a 10 40
b 15 25
[RESERVOIRS]
r 150
[PIPES]
1 r a 900 6 130
2 a b 600 4 130
[COORDINATES]
r 0 0
a 900 0
"""
PIPES = "size,inner_mm,cost_per_m\n50,50,5\n75,75,8\n100,100,12\n"
MAINS = '[mains]\ncatalogue = "pipes.csv"\n'
AMERICAN = '[report]\nunits = "us"\n'
# The last of each is the first again, so that whatever the others left behind would show.
FOR_BUILDINGS = [
    ('code = "es-cte"', "en"),
    ('code = "us-ipc"\nuse = "public"', "es"),
    ('code = "mx-imss"\n[[sources]]\npressure_m = 12\n' + AMERICAN, "en"),
    ('code = "es-cte"\n[[fixtures]]\nkind = "sink"\nblock = "*lav*"\n[drawing]\ngap_m = 0.02', "es"),
    ('code = "es-cte"', "en"),
]
FOR_NETWORKS = [
    (MAINS + "min_pressure_m = 20", "en"),
    (MAINS + 'min_pressure_m = 35\nexisting = ["1", "9"]\n' + AMERICAN, "es"),
    (MAINS + "min_pressure_m = 20", "en"),
]


@pytest.fixture
def drawing(request, sample, tmp_path):
    if request.param != "network":
        return sample(request.param)
    (tmp_path / "pipes.csv").write_text(PIPES, encoding="ascii")
    (tmp_path / "network.inp").write_text(NETWORK, encoding="ascii")
    return tmp_path / "network.inp"


def design_of(read, job):
    return pipeline.size(pipeline.connect(pipeline.recognise(read, job), job), job)


def contents(files):
    return {path.name: path.read_bytes() for path in files}


@pytest.mark.parametrize(
    ("drawing", "settings"),
    [("flat", FOR_BUILDINGS), ("house", FOR_BUILDINGS), ("network", FOR_NETWORKS)],
    ids=["dxf", "ifc", "inp"],
    indirect=["drawing"],
)
def test_what_was_read_once_gives_what_fresh_runs_give(drawing, settings, tmp_path):
    projects, fresh = [], []
    for number, (text, language) in enumerate(settings):
        projects.append(drawing.with_name(f"settings-{number}.toml"))
        projects[-1].write_text(text, encoding="utf-8")
        fresh.append(size(drawing, project=projects[-1], output=tmp_path / f"fresh-{number}", lang=language))
    assert len({json.dumps(result.data["pipes"]) for result in fresh}) == len(settings) - 1

    jobs = [open_job([drawing], project) for project in projects]
    read = pipeline.read(jobs[1])
    drawing.unlink()
    for number, (job, (_, language)) in enumerate(zip(jobs, settings, strict=True)):
        with speaking(language):
            design = design_of(read, job)
        outcome = pipeline.write(design, Destination.of(job.drawings, tmp_path / f"again-{number}", None))
        assert to_data(outcome.result) == fresh[number].data
        assert contents(outcome.files) == contents(fresh[number].files)


def test_a_connected_building_can_be_sized_under_another_code(sample):
    path = sample("flat")
    job = open_job([path], None)
    building = pipeline.connect(pipeline.recognise(pipeline.read(job), job), job)
    findings = building.findings
    for use in ("public", "private"):
        design = pipeline.size(building, open_job([path], None, "co-hunter", use))
        assert to_data(design.result) == size(path, code="co-hunter", use=use, formats=[]).data
    assert building.findings == findings


def test_sizing_writes_nothing_and_its_design_can_be_written_twice(sample, tmp_path):
    path = sample("flat")
    job, before = open_job([path], None), sorted(tmp_path.rglob("*"))
    design = design_of(pipeline.read(job), job)
    assert sorted(tmp_path.rglob("*")) == before

    formats = ["dxf", "overlay", "json", "html", "xlsx", "inp"]
    first = pipeline.write(design, Destination.of([path], tmp_path / "first", formats))
    second = pipeline.write(design, Destination.of([path], tmp_path / "second", formats))
    assert contents(first.files) == contents(second.files)
    assert list(first.result.checksums) == ["flat.sized.dxf", "flat.overlay.dxf"]
    assert design.result.checksums == {}
    with pytest.raises(dataclasses.FrozenInstanceError):
        design.result.pipes[0].sizing.size = "1"


def test_a_finding_of_the_result_keeps_its_values_and_its_remedy(sample):
    path = sample("flat")
    shutil.move(path.with_suffix(".toml"), path.with_suffix(".toml.txt"))
    job = open_job([path], None, "es-cte")
    result = design_of(pipeline.read(job), job).result
    (record,) = [finding for finding in result.findings if finding.code == "project-missing"]
    assert record.finding.values == {"name": "flat.toml"}
    assert record.message == f"{record.finding.statement} {record.finding.remedy}"
    assert "-p" in str(record.finding.remedy)
    assert "-p" not in str(record.finding.statement)
    assert list(to_data(record)) == ["code", "severity", "message", "position", "drawing", "sources"]
