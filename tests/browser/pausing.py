"""Keeps a job running for as long as a test needs to look at it, however quick the machine is."""

import time
from functools import partial

from components.jobs.inside import Order
from engine.analysis.tune import sweep


def pause(monkeypatch, gate, name, with_detail):
    """While the file `gate` exists, each job of that name stays at its first report, and repeats it."""
    plain = Order.of

    def order(key, task):
        return plain(key, partial(_run, task, gate, with_detail) if key.split()[0] == name else task)

    gate.touch()
    monkeypatch.setattr(Order, "of", order)
    return gate.unlink


def _run(task, gate, with_detail, progress):
    sweep._SECONDS_BETWEEN_REPORTS = -1  # In the job's own process. A quick sweep would report nothing.

    def report(done, total, detail=None):
        progress(done, total, detail)
        while (detail or not with_detail) and gate.exists():
            time.sleep(0.05)
            progress(done, total, detail)

    return task(report)
