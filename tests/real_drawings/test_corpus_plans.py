"""The fixtures of real plans, against the corpus's labels."""

import json
from collections import Counter

from benchmarks.plans import score


def test_nine_in_ten_fixtures_are_found_and_few_are_false(corpus, tmp_path):
    plans = json.loads((corpus / "plans" / "labels.json").read_text(encoding="utf-8"))
    counts = Counter()
    for name, labels in plans.items():
        counts.update(score(corpus / "plans" / name, labels, tmp_path))
    assert counts["units"] == len(plans)
    assert counts["found"] / counts["labelled"] >= 0.90
    assert counts["found"] / (counts["found"] + counts["false"]) >= 0.95
