"""How a record stands in the result file."""

import json
import pickle
from typing import Annotated

import numpy as np
import pytest

from tramo.plugin import size
from tramo.plugin.result.record import Key, Merged, Omitted, Record, Unstored, record
from tramo.plugin.result.stored import EarlierResult, read_earlier_result
from tramo.plugin.result.to_json import to_data, to_json


@record
class Inner(Record):
    depth_m: float


@record
class Outer(Record):
    start: Annotated[str, Key("from")] = "a"
    null: float | None = None
    optional: Omitted[int] = None
    part: Merged[Inner] = None
    rows: tuple[Inner, ...] = ()
    hidden: Unstored[object] = "kept"


def test_keys_are_renamed_left_out_and_merged_in_the_order_of_the_fields():
    assert list(to_data(Outer()).items()) == [("from", "a"), ("null", None), ("rows", [])]
    full = Outer(optional=0, part=Inner(depth_m=1.5))
    assert list(to_data(full)) == ["from", "null", "optional", "depth_m", "rows"]


@pytest.mark.parametrize(
    ("given", "written"), [(1.23456, "1.2346"), (-0.00004, "0.0"), (np.float64(2.5), "2.5"), (3, "3"), (3.0, "3.0")]
)
def test_figures_are_rounded_to_four_decimals_and_whole_numbers_stay_whole(given, written):
    assert repr(Inner(depth_m=given).depth_m) == written


def test_the_file_has_a_line_for_each_row_and_is_always_utf_8():
    text = bytes(to_json(Outer(start="ñ\udc81", rows=(Inner(depth_m=1), Inner(depth_m=2))))).decode("utf-8")
    assert text == '{\n "from": "ñ?",\n "null": null,\n "rows": [\n  {"depth_m": 1},\n  {"depth_m": 2}\n ]\n}\n'


def test_the_data_of_a_result_is_its_file_in_plain_types(sample):
    result = size(sample("flat"), formats=["json"])
    stored = json.loads(result.files[0].read_bytes())
    assert repr(result.data) == repr(stored)
    assert pickle.loads(pickle.dumps(result)) == result


@pytest.mark.parametrize("text", ["", "[]", "{", '{"pipes": 3, "checksums": []}', '{"pipes": [1, {"id": "A"}]}'])
def test_what_cannot_be_understood_of_an_earlier_result_is_passed_over(tmp_path, text):
    (tmp_path / "plan.sized.json").write_text(text, encoding="ascii")
    assert read_earlier_result(tmp_path / "plan.sized.json") == EarlierResult()
