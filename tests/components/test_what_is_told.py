"""The order of warnings, and what a caption says that its figures rest on."""

import json

import pytest

import cli
from app import create_app
from benchmarks.visitor import Visitor
from components.messages import notice_list
from engine import load_study, optimize
from engine.analysis.basis import basis_of
from engine.errors import Notice, Rank
from engine.report.documents import workbook_of
from tests.engine.studies import history, study_of, typed
from tests.report.reading import proposal_of, sheets_of

TYPED = study_of(
    typed([0.05, 0.08], [[0.01, 0.002], [0.002, 0.04]]), {"max_weight": 0.7}, ambiguity={"kind": "ellipsoid"}
)


def test_the_reason_for_an_answer_in_cash_comes_before_all_other_warnings():
    returns = history().assign(Twin=lambda table: table["A"])
    mandate = {"cash": True, "holdings": {"a": 0.3, "B": 0.3}, "cost": 0}
    result = optimize(study_of(returns, mandate, kind="nested_spectral", stages=2, mean_weight=0))
    assert (result.weights["Cash"], len(result.warnings) > 3) == (pytest.approx(1), True)
    assert "the plan is all cash" in result.warnings[0]
    assert notice_list(result.notices, in_view=1)[0].children[0].children == result.warnings[0]


def test_no_warning_that_explains_the_headline_is_folded():
    ranks = [Rank.ASIDE, Rank.USUAL, Rank.HEADLINE, Rank.DATA, Rank.HEADLINE]
    *shown, folded = notice_list(
        [Notice(str(place), rank=rank) for place, rank in enumerate(ranks)], in_view=1
    )
    assert [each.children[0].children for each in (*shown, *folded.children[1:])] == list("24310")


def test_a_result_rests_on_history_on_typed_figures_or_on_both():
    plain = study_of(history())
    scenarios = {"kind": "scenario_tree", "scenarios": [{"name": "Only", "probability": 1}]}
    studies = plain, TYPED, plain | {"estimates": {"returns": {"A": 0.1}}}, plain | {"model": scenarios}
    partly = "In-sample with typed figures"
    assert [basis_of(load_study(each)) for each in studies] == [
        "In-sample",
        "From typed figures",
        partly,
        partly,
    ]


def test_nothing_calls_typed_figures_in_sample(tmp_path, capsys):
    visitor = Visitor(create_app().server.test_client())
    visitor.values |= {"tab.data": "a tab", "axes.value": "worst", "shown-data.data": TYPED}
    told = [visitor.ask("solve", TYPED)]
    outputs = (
        "composition.figure",
        "rules-table.children",
        "holdings-table.children",
        "split.figure",
        "map.figure",
    )
    told += map(visitor.call, outputs)
    (path := tmp_path / "study.json").write_text(json.dumps(TYPED))
    for command in ("optimize", "frontier"):
        cli.main([command, str(path)])
        told.append(capsys.readouterr().out)
    assert [str(each)[:80] for each in told if "typed" not in str(each)] == []
    told += [list(sheet.values) for sheet in sheets_of(workbook_of(proposal_of(TYPED)))]
    assert "in-sample" not in str(told).lower()
