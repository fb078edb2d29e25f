"""Time limits, the check of a solver's weights, fallbacks, and the cache of results."""

from time import monotonic

import cvxpy as cp
import numpy as np
import pytest

from engine import SolverError, frontier, optimize
from engine.analysis.review import review
from engine.models.worst_case.direct import DirectProgram
from engine.models.worst_case.model import WorstCase
from engine.models.worst_case.plain import PlainProgram
from engine.solve.checks import checked_weights
from tests.engine.catalogue import SETS
from tests.engine.studies import case_of, changed, history, refusal, study_of, uploaded

pytestmark = pytest.mark.usefixtures("home")


@pytest.mark.parametrize("name", ["ellipsoid", "budget"])
def test_a_time_limit_is_an_error_with_a_way_out(name):
    study = {**study_of(history(), ambiguity=SETS[name], min_return=0.05), "time_limit": 1e-9}
    error = refusal(study, SolverError)
    assert (error.field, error.exit_status) == ("time_limit", 4)
    assert optimize(changed(study, error.fixes[0].changes)).worst_return >= 0.05 - 1e-5


def test_a_running_solver_is_stopped_at_the_limit():
    study = study_of(history(120, 150), {"min_weight": -0.1}, ambiguity=SETS["correlation"])
    started = monotonic()
    error = refusal({**study, "time_limit": 0.5}, SolverError)
    assert "time limit of 0.5 s" in error.message
    assert monotonic() - started < 20


@pytest.fixture
def book():
    return case_of(study_of(history(3), {"max_weight": 0.6})).inputs.book


@pytest.mark.parametrize(
    "weights",
    [
        [0.601, 0.399, 0, 0],
        [0.5, 0.501, -0.001, 0],
        [0.5, 0.499, 0, 0],
        [0.5, 0.4, 0, 0.1],
        [np.nan, 0.5, 0.5, 0],
    ],
    ids=["cap", "floor", "budget", "cash not allowed", "not a number"],
)
def test_weights_that_break_the_mandate_are_refused(book, weights):
    with pytest.raises(SolverError):
        checked_weights(np.array(weights), book)


def test_rounding_is_cleared_away(book):
    weights = checked_weights(np.array([0.6 + 2e-6, 0.4 + 1e-6, 1e-8, -1e-9]), book)
    assert weights[[0, 2, 3]].tolist() == [0.6, 0, 0]
    assert weights.sum() == pytest.approx(1, abs=1e-14)


def answer_with(monkeypatch, program, weights):
    for aim in ("least_risk", "most_return"):
        monkeypatch.setattr(program, aim, lambda *_: np.array(weights, dtype=float))


@pytest.mark.parametrize("weights", [[2, -1, 0, 0], [1, 0, 0, 0]], ids=["mandate", "goal"])
def test_a_wrong_shortcut_falls_back_on_the_plain_program(monkeypatch, weights):
    case = case_of(study_of(history(3), min_return=0.13))
    expected = case.study.model.solve(case.inputs)
    answer_with(monkeypatch, DirectProgram, weights)
    assert optimize(case.study).objective == pytest.approx(expected.objective, abs=1e-7)


def test_wrong_weights_from_every_program_never_reach_the_user(monkeypatch):
    for program in (DirectProgram, PlainProgram):
        answer_with(monkeypatch, program, [2, -1, 0, 0])
    assert "accurate" in refusal(study_of(history(3)), SolverError).message


def test_scs_takes_over_when_clarabel_fails(monkeypatch):
    study = study_of(history(), {"min_weight": -0.1}, ambiguity=SETS["budget"])  # No shortcut takes it.
    case, solve = case_of(study), cp.Problem.solve
    expected = case.study.model.solve(case.inputs)

    def failing(problem, **options):
        if options["solver"] == cp.CLARABEL:
            raise cp.SolverError
        return solve(problem, **options)

    monkeypatch.setattr(cp.Problem, "solve", failing)
    assert optimize(case.study).objective == pytest.approx(expected.objective, abs=1e-5)


@pytest.fixture
def solves(monkeypatch):
    """Grows by one with each solve that the cache does not answer."""
    calls, solve = [], WorstCase.solve
    monkeypatch.setattr(WorstCase, "solve", lambda *given: calls.append(given) or solve(*given))
    return calls


def test_the_same_content_is_solved_once(solves, tmp_path):
    study = study_of(history())
    history().to_csv(tmp_path / "returns.csv")
    same = {"name": "Other", "data": {"files": [str(tmp_path / "returns.csv")]}}
    first, second = optimize(study), optimize({**study, **same})
    assert len(solves) == 1
    assert first.weights.equals(second.weights)


@pytest.mark.parametrize(
    "changes",
    [
        {"risk_free": 0.05},
        {"mandate.caps": {"Cash": 0.2}},
        {"model.horizon_years": 2},
        {"model.ambiguity.delta": 1.5001},
        {"data.end": "1998-12-31"},
        {"data.assets": ["A", "C"]},
    ],
    ids=str,
)
def test_any_change_of_content_is_solved_again(changes):
    study = study_of(history(), {"cash": True}, ambiguity=SETS["ellipsoid"], min_return=0.06)
    other = changed(study, changes)
    assert optimize(study).objective != optimize(other).objective
    assert frontier(study, 3)[1].objective != frontier(other, 3)[1].objective
    assert review(case_of(study)).split != review(case_of(other)).split


def test_a_file_that_changes_under_one_name_is_solved_again(tmp_path):
    path, objectives = tmp_path / "returns.csv", []
    for returns in (history(), history(seed=1)):
        returns.to_csv(path)
        objectives.append(optimize(study_of({"files": [str(path)]})).objective)
    assert objectives[1] == optimize(study_of(uploaded(history(seed=1)))).objective != objectives[0]


def test_changing_a_result_does_not_change_the_next():
    study = study_of(history())
    weights = optimize(study).weights
    weights.iloc[:] = 0
    assert optimize(study).weights.sum() == pytest.approx(1)
