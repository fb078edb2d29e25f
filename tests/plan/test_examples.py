from pathlib import Path

from engine import load_study
from engine.analysis.naming import compared_name


def test_the_strategies_of_tsangs_experiment_are_told_apart_by_name():
    study = load_study(Path(__file__).parents[2] / "examples" / "tsang-world-indices.json")
    assert [compared_name(each, study.model) for each in study.backtest.compare[:3]] == [
        "Robust, levels 0%/88.4%, weights 35.46%/64.54%",
        "Robust, levels 0%/65.4%, weights 64.59%/35.41%",
        "Robust, probabilities of the scenarios, weight on the mean 100%",
    ]
