"""Follows the manual's recipe for a new ambiguity set, in a copy of the program."""

import json
import re
import shutil
import subprocess
import sys

import pytest

from tests.docs.manual import ROOT, examples, text_of

TRIAL = """
import json
from plotly.utils import PlotlyJSONEncoder
from components.controls import Form
from components.hints import live_sentences
from components.state import open_case
from engine import Study, optimize
from engine.analysis.tune.dials import dials_of

moments = {"assets": ["A", "B"], "mean": [0.1, 0.05], "covariance": [[0.04, 0], [0, 0.01]]}
data = {"moments": {**moments, "observations": 60, "periods_per_year": 1}}
doubt = {"ambiguity": {"kind": "margin", "size": 0.03}}
draft = {"data": data, "model": {"kind": "worst_case", **doubt}}
plan = {"kind": "nested_spectral", "support": "unbounded", "stages": 2, **doubt}
case = open_case(draft)
found = {
    "result": optimize(draft).to_dict(),
    "plan": optimize({"data": data, "model": plan}).to_dict(),
    "controls": json.dumps(Form.over(Study, draft, "", case).controls("model"), cls=PlotlyJSONEncoder),
    "sentences": live_sentences(case.study.model, "model", case.estimates),
    "doubts": [each.path for each in dials_of(case.study.model, case.estimates) if each.is_doubt],
}
print(json.dumps(found))
"""


def follow_recipe(copy):
    new_file, listing = (copy / each for each in re.findall(r"`(engine/\S+\.py)`", text_of("extending.md")))
    (source,), (line,) = examples("extending.md", "python"), examples("extending.md", "text")
    assert line.count("\n") == 1
    new_file.write_text(source, encoding="utf-8")
    before = listing.read_text(encoding="utf-8")
    listing.write_text(before.replace("_LISTED = (\n", f"_LISTED = (\n{line}"), encoding="utf-8")


def test_one_file_and_one_line_add_a_set_that_solves_and_has_controls(tmp_path):
    for folder in ("engine", "components"):
        shutil.copytree(ROOT / folder, tmp_path / folder)
    follow_recipe(tmp_path)
    ran = subprocess.run(
        [sys.executable, "-c", TRIAL], cwd=tmp_path, capture_output=True, text=True, check=False
    )
    assert ran.returncode == 0, ran.stderr
    found = json.loads(ran.stdout)
    assert found["result"]["worst_return"] == pytest.approx(found["result"]["expected_return"] - 0.03)
    assert sum(found["plan"]["weights"].values()) == pytest.approx(1)
    assert '"label": "The level of returns"' in found["controls"]
    assert '"role": "slider", "path": "model.ambiguity.size"' in found["controls"]
    assert "3.0 points a year lower" in found["sentences"]["model.ambiguity.size"]
    assert found["doubts"] == ["ambiguity.size"]
