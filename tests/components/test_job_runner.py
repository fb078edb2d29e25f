"""Jobs in real processes. Each waits for a file, so nothing depends on how fast the machine is."""

import os
import time
from functools import partial
from pathlib import Path

import pytest

from components.jobs.embedded import EmbeddedRunner as Runner
from engine import InfeasibleError

PATIENCE = 60


def gated(folder, progress):
    Path(folder, f"{os.getpid()}.pid").touch()
    while not Path(folder, "go").exists():
        progress(1, 2)
        time.sleep(0.02)
    return os.getpid()


def ending(how, _):
    if how == "dies":
        os._exit(9)
    raise InfeasibleError("Out of reach.", "model") if how == "refuses" else ZeroDivisionError


def until(condition):
    deadline = time.monotonic() + PATIENCE
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.02)


def is_alive(folder):
    try:
        os.kill(int(next(folder.glob("*.pid")).stem), 0)
    except OSError:
        return False
    return True


@pytest.fixture
def runner(tmp_path):
    yield Runner(1, PATIENCE)
    (tmp_path / "go").touch()


def test_one_job_is_shared_and_the_next_waits_for_its_place(runner, tmp_path):
    task = partial(gated, tmp_path)
    job = runner.follow("tab", "one", task)
    until(lambda: job.progress == (1, 2))
    later = runner.follow("third", "two", task)
    assert runner.follow("tab", "one", task) is runner.follow("other", "one", task) is job
    runner.cancel("other")
    assert not job.ended.wait(0.3)
    assert (later.state, runner.follow("other", "one", task).reason) == ("waiting", "It was cancelled.")
    (tmp_path / "go").touch()
    assert later.ended.wait(PATIENCE)
    assert len({job.result, later.result, os.getpid()}) == 3


@pytest.mark.parametrize("way", ["cancel", "another job"])
def test_a_job_that_nobody_follows_is_ended(runner, tmp_path, way):
    job = runner.follow("tab", "one", partial(gated, tmp_path))
    until(lambda: job.progress == (1, 2))
    runner.cancel("tab") if way == "cancel" else runner.follow("tab", "two", partial(ending, "refuses"))
    until(lambda: not is_alive(tmp_path))
    assert job.state == "stopped"


def test_the_time_limit_ends_a_job(tmp_path):
    job = Runner(1, 0.5).follow("tab", "one", partial(gated, tmp_path))
    assert job.ended.wait(PATIENCE)
    assert "time limit of 0.5 s" in job.reason


@pytest.mark.parametrize(
    ("how", "words"),
    [("dies", "ended unexpectedly"), ("fails", "fault of Ballast's"), ("refuses", "Out of reach")],
)
def test_every_ending_is_told_and_can_be_tried_again(runner, how, words):
    job = runner.follow("tab", "one", partial(ending, how))
    assert job.ended.wait(PATIENCE)
    assert words in (job.reason or job.error.message)
    assert runner.follow("tab", "one", partial(ending, how)) is job
    runner.leave("tab")
    assert runner.follow("tab", "one", partial(ending, how)) is not job


def test_the_queue_has_an_end(runner, tmp_path, monkeypatch):
    monkeypatch.setattr("components.jobs.embedded.MOST_WAITING", 1)
    first = runner.follow("a", "a", partial(gated, tmp_path))
    until(lambda: first.state == "running")
    assert [runner.follow(each, each, partial(gated, tmp_path)).state for each in "bc"] == [
        "waiting",
        "stopped",
    ]
