"""A study's backtest as a job, for any page that shows it."""

from engine import Backtest
from engine.analysis.backtest.trial import Trial

from ..jobs.bar import attend, dismiss
from ..jobs.runner import shared_runner
from ..state import EXAMPLE, Draft, study_of

JOB = "backtest"


def run_backtest(draft: Draft, tab: str) -> Backtest | None:
    """From a callback, on a page with the bar of `JOB`. `None` until it has finished."""
    trial = Trial.open(study_of(draft))
    if found := trial.finished():
        dismiss(JOB, tab)
        return found
    ran: Backtest | None = attend(JOB, tab, "The backtest", trial.key, trial.run)
    return ran and trial.noted(ran)


def finished_backtest(draft: Draft, tab: str) -> tuple[Trial, Backtest | None]:
    """Starts nothing. The job still has a result that the cache could not keep."""
    trial = Trial.open(study_of(draft))
    job = shared_runner().followed(f"{tab} {JOB}")
    ran = trial.noted(job.result) if job and job.result and job.key == f"{JOB} {trial.key}" else None
    return trial, ran or trial.finished()


def prepare_example() -> None:
    """So that the page opens on a finished example, and the first job starts at once."""
    trial = Trial.open(study_of(EXAMPLE))
    shared_runner().follow("server", f"{JOB} {trial.key}", trial.run)
