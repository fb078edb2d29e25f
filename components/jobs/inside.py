"""What runs in a job's process. It imports nothing of the dashboard."""

import multiprocessing
import os
import signal
import traceback
from collections.abc import Mapping
from dataclasses import dataclass
from multiprocessing.connection import Connection
from time import monotonic
from typing import Any

from engine import BallastError
from engine.journal import logged, start_log
from engine.users import acting_as, acting_user

from .job import Task

_SECONDS_BETWEEN_REPORTS = 0.1


@dataclass(frozen=True)
class Order:
    title: str
    """For the log."""
    user: str
    task: Task

    @classmethod
    def of(cls, key: str, task: Task) -> "Order":
        return cls(f"job {key.split(maxsplit=1)[0]}", acting_user(), task)


def work(order: Order, line: Connection, environment: Mapping[str, str], is_logged: bool) -> None:
    """A report to a server that has gone raises, which ends the job with it."""
    if is_logged:
        start_log()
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
        with acting_as(order.user), logged(order.title):
            result = order.task(progress)
        line.send(("done", result))
    except BallastError as error:
        line.send(("refused", error))
    except BrokenPipeError:
        pass
    except Exception:  # noqa: BLE001 - the server logs it, and the user gets a sentence
        line.send(("fault", traceback.format_exc()))
