"""A study's backtest as a job, for any page that shows it."""

from engine import Backtest
from engine.analysis.backtest.trial import Trial

from ..jobs.work import finished, obtain
from ..state import Draft, study_of

JOB = "backtest"


def run_backtest(draft: Draft, tab: str) -> Backtest | None:
    return obtain(JOB, tab, "The backtest", Trial.open(study_of(draft)))


def finished_backtest(draft: Draft, tab: str) -> tuple[Trial, Backtest | None]:
    trial = Trial.open(study_of(draft))
    return trial, finished(JOB, tab, trial)
