"""What the Portfolio page builds, without a browser."""

import csv
import io
import json

import numpy as np
import pandas as pd
import pytest
from plotly.utils import PlotlyJSONEncoder

from components.controls import Form
from components.figures.frontier import Axes, frontier_figure
from components.figures.weights import composition_figure, weights_figure
from components.hints import live_sentences
from components.result_tables import frontier_table, holdings_table
from components.state import EXAMPLE, open_case
from components.summary import headline
from components.tables import as_csv, columns_and_rows
from components.worst_case import worst_case_view
from engine import InputError, Study, optimize
from engine.analysis.review import frontiers, review
from engine.models.worst_case.model import WorstCase
from engine.validation import kinds_in
from tests.engine.studies import changed

KINDS = [(key, kind) for key in ("ambiguity", "risk") for kind in kinds_in(WorstCase.model_fields[key])]
THREE = changed(EXAMPLE, {"data.assets": ["AAPL", "JNJ", "XOM"], "mandate.max_weight": None})


@pytest.mark.parametrize(("key", "kind"), KINDS)
def test_every_set_and_measure_gets_controls_sentences_and_charts(key, kind):
    draft = changed(THREE, {f"model.{key}": {"kind": kind}})
    case = open_case(draft)
    estimates, group = case.inputs.estimates, getattr(case.study.model, key)
    built = [Form(Study, draft, "", each, case.market, estimates).controls("model") for each in (False, True)]
    drawn = json.dumps(built, cls=PlotlyJSONEncoder)
    sentences = live_sentences(case.study.model, "model", estimates)
    for name in type(group).model_fields:
        if f'"role": "slider", "path": "model.{key}.{name}"' in drawn:
            assert sentences[f"model.{key}.{name}"].endswith(".")
    assert len(type(group).model_fields) == 1 or f'"path": "model.{key}.' in drawn

    found, curves = review(case), frontiers(case, 4, 60)
    chart, _ = frontier_figure(case, found, curves, Axes.of(found.result, True))
    assert any(np.isclose(trace.x, found.result.objective).any() for trace in chart.data)
    assert sum(weights_figure(found).data[0].x) == pytest.approx(1)
    assert sum(area.y for area in composition_figure(case, found, curves).data) == pytest.approx(1)
    assert holdings_table(case, found)["Contribution to risk"].sum() == pytest.approx(found.result.objective)
    assert frontier_table(curves).iloc[:, 4:].sum(axis=1).to_numpy() == pytest.approx(1)
    assert all(caption.startswith("In-sample") for caption in worst_case_view(case, found, True)[1:6:2])


def test_the_example_grows_more_careful_over_the_whole_slider():
    ambiguity = type(open_case(EXAMPLE).study.model.ambiguity)
    low, high = next(
        each.slider for each in ambiguity.model_fields["delta"].metadata if hasattr(each, "slider")
    )
    results = [
        optimize(changed(EXAMPLE, {"model.ambiguity.delta": each})) for each in np.linspace(low, high, 9)
    ]
    assert (np.diff([each.volatility for each in results]) < 0).all()
    assert results[-1].weights["Cash"] > results[0].weights["Cash"] + 0.4


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({}, "at most 15.0%, where the non-robust one's could be"),
        ({"model.ambiguity": {"kind": "none"}}, "If the estimates are right"),
        ({"model.ambiguity.delta": 4}, "holds only cash"),
        ({"model.max_risk": None, "model.min_return": 0.08}, "it is bolder"),
        ({"model.max_risk": None}, "would add risk, so this portfolio holds only cash"),
        ({"model.max_risk": -0.01}, "a gain of at least 1.0%"),
        ({"model.max_risk": 0.9}, "Your limit does not bind"),
        ({"mandate": {}, "model.max_risk": None, "model.tails": "any", "data.assets": ["AMD"]}, "total loss"),
    ],
)
def test_the_opening_sentence(changes, words):
    case = open_case(changed(THREE, changes))
    assert words in headline(case, review(case))


def test_caps_that_force_cash_are_named():
    result = optimize(changed(THREE, {"mandate.max_weight": 0.15}))
    assert "The caps add up to 45%, so at least 55% stays in cash." in result.warnings


def test_a_browser_cannot_name_a_file(tmp_path):
    with pytest.raises(InputError, match="does not read files by their path"):
        open_case({"data": {"files": [str(tmp_path / "prices.csv")]}})


def test_names_in_a_download_cannot_run_as_formulas():
    frame = pd.DataFrame({"@SUM(A1)": [-0.123456789012, np.nan]}, pd.Index(["=1+1", " -x"], name="Asset"))
    rows = list(csv.reader(io.StringIO(as_csv(*columns_and_rows(frame, {})))))
    assert rows == [["Asset", "'@SUM(A1)"], ["'=1+1", "-0.123456789012"], ["' -x", ""]]


def test_a_column_fits_its_heading_and_is_new_when_its_format_changes():
    frame = pd.DataFrame({"Risk": [0.1], "Difference in Sharpe ratio": [0.2]})
    (_, risk, difference), _ = columns_and_rows(frame, {})
    assert difference["minWidth"] > risk["minWidth"]
    assert columns_and_rows(frame, {"Risk": "score"})[0][1]["field"] != risk["field"]
