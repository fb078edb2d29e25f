"""Values that were worked out elsewhere: a published table, and a separate, direct implementation."""

import json
from pathlib import Path

import numpy as np
import pytest

from engine import optimize
from tests.engine.studies import study_of, typed

REFERENCE = json.loads(Path(__file__).with_name("reference_studies.json").read_text(encoding="utf-8"))

# Tsang, Sit and Wong, section 6.2. The printed matrix has 0.3 above the diagonal and 0.1 below: 0.3 holds.
SIZES = np.array([0.1, 0.05, 0.09, 0.1, 0.08])
CORRELATIONS = np.array(
    [
        [1, 0.3, -0.3, 0.4, 0.2],
        [0.3, 1, 0.1, -0.1, 0.2],
        [-0.3, 0.1, 1, 0.15, 0.3],
        [0.4, -0.1, 0.15, 1, 0.05],
        [0.2, 0.2, 0.3, 0.05, 1],
    ]
)


@pytest.mark.parametrize("name", REFERENCE)
def test_a_reference_study(name):
    expected = REFERENCE[name]
    result = optimize(expected["study"])
    assert result.objective == pytest.approx(expected["objective"], abs=2e-6)
    weights = dict.fromkeys(result.weights.index, 0) | expected["weights"]
    assert result.weights.to_dict() == pytest.approx(weights, abs=2e-3)


@pytest.mark.parametrize("floor", [0, -1], ids=["upper-bound matrix", "semidefinite program"])
@pytest.mark.parametrize(
    ("aversion", "printed"), [(2, [-0.9759, -0.9524, -0.8852]), (10, [-0.9138, -0.8351, -0.6373])]
)
def test_the_semidefinite_column_of_tsang_s_table_2(aversion, printed, floor):
    """The table compounds one period's loss over 1, 2 and 5 stages.

    The optimum holds B long, so allowing it short changes the formulation and not the answer.
    """
    data = typed(np.zeros(5), CORRELATIONS * np.outer(SIZES, SIZES))
    risk, ambiguity = {"kind": "exponential", "aversion": aversion}, {"kind": "correlation", "width": 0.1}
    loss = optimize(study_of(data, {"floors": {"B": floor}}, risk=risk, ambiguity=ambiguity)).objective
    assert [round(-((1 - loss) ** stages), 4) for stages in (1, 2, 5)] == printed
