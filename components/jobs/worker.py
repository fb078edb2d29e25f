"""What runs in a job's process. It imports nothing of the dashboard."""

import multiprocessing
import os
import signal
import traceback
from collections.abc import Callable, Mapping
from multiprocessing.connection import Connection
from time import monotonic
from typing import Any

from engine import BallastError

Task = Callable[[Callable[..., None]], Any]
"""Picklable. It is given a function to call with the steps done, their total and any detail for the page."""
_SECONDS_BETWEEN_REPORTS = 0.1


def work(task: Task, line: Connection, environment: Mapping[str, str]) -> None:
    """A report to a server that has gone raises, which ends the job with it."""
    os.environ.update(environment)
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # Ctrl-C is the server's to answer.
    multiprocessing.current_process().daemon = False  # It may share its work with other processes.
    reported = 0.0

    def progress(done: int, total: int, detail: Any = None) -> None:
        nonlocal reported
        if monotonic() - reported > _SECONDS_BETWEEN_REPORTS:
            line.send(("progress", (done, total, detail)))
            reported = monotonic()

    try:
        line.send(("done", task(progress)))
    except BallastError as error:
        line.send(("refused", error))
    except BrokenPipeError:
        pass
    except Exception:  # noqa: BLE001 - the server logs it, and the user gets a sentence
        line.send(("fault", traceback.format_exc()))
