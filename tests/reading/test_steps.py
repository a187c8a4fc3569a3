"""One reading serves any number of recognitions, and one recognition any number of connections."""

import pickle
import subprocess
import sys
from collections import Counter

import pytest
from ezdxf import xref

from tramo.geometry.common.i18n import speaking
from tramo.geometry.load import connect, read_drawings, recognise
from tramo.geometry.recognise.project_rules import Rules
from tramo.geometry.recognise.vocabulary import Vocabulary

from support.plans import Plan


@pytest.fixture
def read(plan):
    """A line of three fixtures, one of them of an unknown name, whose file is gone once it is read."""
    plan.line_of("LAVABO", "INODORO", "K-7")
    plan.save()
    drawings = read_drawings([plan.path])
    plan.path.unlink()
    return drawings


def build(read, vocabulary=None, **rules):
    return connect(recognise(read, Rules.model_validate(rules), vocabulary or Vocabulary()))


def kinds(building):
    return Counter(fixture.kind for fixture in building.network.fixtures)


def codes(step):
    return [finding.code for finding in step.findings]


def test_other_rules_give_other_fixtures_and_leave_no_trace(read):
    first = build(read)
    by_rule = build(read, fixtures=[{"kind": "bidet", "block": "K-*"}, {"kind": "ignore", "block": "LAVABO"}])
    again = build(read)
    assert (kinds(first), kinds(by_rule)) == ({"basin": 1, "wc": 1}, {"bidet": 1, "wc": 1})
    assert (again.network, again.findings, again.survey) == (first.network, first.findings, first.survey)


def test_another_vocabulary(read, tmp_path):
    own = tmp_path / "words.toml"
    own.write_text('format = 1\n[blocks]\nshower = ["k"]', encoding="utf-8")
    assert kinds(build(read, Vocabulary(own))) == {"basin": 1, "wc": 1, "shower": 1}


def test_other_units_scale_the_pipes_and_the_lines_around_them(read):
    in_mm, in_cm = (build(read, drawing={"units": unit}).drawings[0] for unit in ("mm", "cm"))
    assert in_cm.sketch.runs[0].points[-1] == pytest.approx([10 * value for value in in_mm.sketch.runs[0].points[-1]])
    small, large = (sorted(one.lines(only_spare=False).points[:, 0]) for one in (in_mm, in_cm))
    assert large == pytest.approx([10 * x for x in small])


def test_a_rule_that_matched_in_one_recognition_is_not_counted_as_used_in_the_next(read, tmp_path):
    rules, vocabulary = Rules.model_validate({"fixtures": [{"kind": "bidet", "block": "K-7"}]}), Vocabulary()
    other = Plan(tmp_path / "other.dxf")
    other.line_of("LAVABO")
    other.save()
    assert "rule-unused" not in codes(connect(recognise(read, rules, vocabulary)))
    assert "rule-unused" in codes(connect(recognise(read_drawings([other.path]), rules, vocabulary)))


def test_no_step_changes_what_it_is_given(read):
    def strokes_and_instances():
        contents = read.files[0].source.contents
        return pickle.dumps([contents.curves, contents.instances, contents.texts, read.files[0].findings])

    # A block keeps its outline once that has been worked out.
    for instance in read.files[0].source.contents.instances:
        assert len(instance.block.hull)
    before = strokes_and_instances()
    recognised = recognise(read, Rules.model_validate({"pipes": [{"system": "hot", "layer": "none"}]}), Vocabulary())
    first, second = connect(recognised), connect(recognised)
    assert strokes_and_instances() == before
    assert (first.network, first.findings) == (second.network, second.findings)
    assert (codes(recognised), codes(first).count("rule-unused")) == ([], 1)


def test_findings_go_file_by_file_and_are_worded_in_the_language_of_the_later_steps(tmp_path):
    plans = [Plan(tmp_path / name, header=None) for name in ("a.dxf", "b.dxf")]
    for plan in plans:
        plan.line_of("LAVABO", "INODORO")
        xref.attach(plan.document, block_name="walls", filename="walls.dxf")
        plan.save()
    read = read_drawings([plan.path for plan in plans])
    with speaking("es"):
        recognised = recognise(read, Rules(), Vocabulary())
        assert "no está junto al" in recognised.findings[0].message
    assert codes(recognised) == ["xref-missing", "units-guessed"] * 2
    assert 'la palabra "lavabo"' in {entry.why for entry in recognised.survey.counts}


def test_recognition_loads_no_reader():
    script = (
        "import sys, tramo.geometry.recognise.steps;"
        "print([name for name in sys.modules if name.startswith(('ezdxf', 'ifcopenshell', 'tramo.geometry.dxf'))])"
    )
    assert subprocess.run([sys.executable, "-c", script], capture_output=True, text=True, check=True).stdout == "[]\n"
