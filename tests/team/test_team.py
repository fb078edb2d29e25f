"""The tests share one set-up. Those that harm it come last, and mend what the next needs."""

import json
import signal
import socket
import time
from concurrent.futures import ThreadPoolExecutor
from contextvars import copy_context
from functools import partial

import psycopg
import pytest
from redis import Redis, RedisError

import cli
from components.jobs.team.board import Board
from components.jobs.team.runner import TeamRunner
from components.state import EXAMPLE, open_case
from engine import backtest, tune
from engine.analysis.backtest.trial import Trial
from engine.analysis.tune.tuner import Tuner
from engine.redis_line import connect
from engine.store import library
from engine.users import acting_as
from tests.access.people import act, listed, save, share
from tests.engine.studies import changed, history, study_of, uploaded
from tests.team.tasks import gated

PATIENCE = 90
FEW = changed(EXAMPLE, {"data.assets": ["AAPL", "JNJ", "KO", "XOM"], "mandate.max_weight": None})


def until(condition):
    deadline = time.monotonic() + PATIENCE
    while not (found := condition()):
        assert time.monotonic() < deadline
        time.sleep(0.1)
    return found


@pytest.fixture
def runner(team):
    return TeamRunner(team.settings["BALLAST_REDIS"], PATIENCE)


@pytest.fixture
def redis(team):
    with Redis.from_url(team.settings["BALLAST_REDIS"]) as connection:
        yield connection


def weights_shown(visitor, study):
    answer = visitor.wait_for("solve", study)
    assert answer["solve-results.className"] == "results"
    return answer["weights.figure"]["data"]


def test_the_workers_run_every_page_s_example(team):
    team.webs[0].address()
    for job in ("plan", "backtest", "stress", "sweep", "proposal"):
        until(lambda job=job: any(f"job {job}: done" in each.said() for each in team.workers))


def test_either_web_process_knows_the_user_s_uploads_and_studies(team, join):
    join()
    with acting_as("ana"):
        study = json.loads(json.dumps(study_of(uploaded(history()))))
    first, second = team.tabs_of("ana")
    assert weights_shown(first, study) == weights_shown(second, study)
    study_id = save(first, study, "In PostgreSQL")
    assert "In PostgreSQL" in listed(second)
    other, _ = team.tabs_of("ben")
    assert "no such saved study" in act(other, "open", study_id)
    assert other.ask("solve", study)["solve-results.className"] == "results unanswered"
    assert share(second, study_id, "ben") is None
    assert "Opened" in act(other, "open", study_id)
    assert weights_shown(other, study) == weights_shown(first, study)
    assert not list(team.folder.rglob("*.sqlite"))


def test_wrong_passwords_are_counted_across_web_processes(team):
    tabs = team.tabs_of("ana")
    assert [tab.sign_in("nobody", "wrong").status_code for tab in tabs * 3] == [401] * 5 + [429]


def test_saves_at_once_each_get_a_version(team, join):
    join()
    study_id = library.create("Busy", EXAMPLE, {}, "First").study_id
    adding = partial(library.add_version, study_id, EXAMPLE, {"0" * 64: b"same"}, "Next", None)
    with ThreadPoolExecutor(6) as pool:
        saves = [pool.submit(copy_context().run, adding) for _ in range(12)]
    assert sorted(each.result().number for each in saves) == list(range(2, 14))


def split_study(team, job, run):
    """A job takes back a share that no worker is free for in time, so it may need more than one try."""
    for attempt in range(8):
        run(study := changed(FEW, {"backtest.rebalance": "quarterly", "risk_free": attempt / 1000}))
        if any(f"job {job}, a share for ana: done" in each.said() for each in team.workers):
            return study
    return pytest.fail("No share went to another worker.")


def test_a_backtest_splits_across_workers_and_gives_the_same_figures(team, join):
    first, second = team.tabs_of("ana")

    def run(study):
        first.ask("backtest", study)
        assert second.wait_for("backtest", study)["backtest-results.className"] == "results"

    study = split_study(team, "backtest", run)
    alone = backtest(study).to_dict()
    join()
    assert Trial.open(open_case(study).study).finished().to_dict() == alone


def test_a_tuning_grid_splits_across_workers_and_gives_the_same_figures(team, runner):
    def run(study):
        runner.leave("tab")
        with acting_as("ana"):
            runner.follow("tab", "grid", Tuner(open_case(study), workers=2).out_of_sample().run, PATIENCE)

    study = split_study(team, "grid", run)
    shared = Tuner(open_case(study)).out_of_sample().noted(runner.followed("tab").result)
    assert shared.to_dict() == tune(study, ["out_of_sample"], 1).to_dict()["out_of_sample"]


def test_damaged_or_full_redis_changes_no_answer(team, redis):
    first, second = team.tabs_of("ana")
    before = weights_shown(first, FEW)
    for key in redis.scan_iter("ballast:results:*"):
        redis.set(key, redis.get(key)[:40])
    redis.config_set("maxmemory", 1)
    try:
        assert weights_shown(second, FEW) == before
        assert "is full" in second.ask("stress", FEW)["stress text.children"]
        save(second, FEW, "While full")
    finally:
        redis.config_set("maxmemory", 0)
    assert first.wait_for("stress", FEW)["stress-results.className"] == "results"
    assert "While full" in listed(first)


def test_a_worker_outlives_a_job_that_reaches_it_as_redis_fills(team, runner, redis, tmp_path):
    (tmp_path / "go").touch()
    ask = partial(runner.follow, "filling", "filling", partial(gated, tmp_path))
    for worker in team.workers:
        worker.process.send_signal(signal.SIGSTOP)
    try:
        ask()
        redis.config_set("maxmemory", 1)
    finally:
        for worker in team.workers:
            worker.process.send_signal(signal.SIGCONT)
    try:
        until(lambda: any("A job was dropped" in each.said() for each in team.workers))
    finally:
        redis.config_set("maxmemory", 0)
    until(lambda: ask().state == "done")
    assert [each.process.poll() for each in team.workers] == [None, None]


def test_a_full_database_refuses_the_whole_save(team):
    first, _ = team.tabs_of("ana")
    before = listed(first)
    with psycopg.connect(team.settings["BALLAST_DATABASE"], autocommit=True) as database:
        database.execute(
            "CREATE FUNCTION no_room() RETURNS trigger LANGUAGE plpgsql AS "
            "$$ BEGIN RAISE disk_full USING MESSAGE = 'No space left on device'; END $$; "
            "CREATE TRIGGER no_room BEFORE INSERT ON versions EXECUTE FUNCTION no_room()"
        )
        with pytest.raises(AssertionError, match=r"No space left on device\. Nothing was changed"):
            save(first, FEW, "No room")
        database.execute("DROP FUNCTION no_room CASCADE")
    assert listed(first) == before


@pytest.mark.parametrize(
    ("right", "wrong", "named"),
    [
        ("//:", "//:x", "the password"),
        ("//:", "//", "the colon"),
        ("/0", "/O", "look like"),
        ("/0", "/0?a=1", "option"),
    ],
)
def test_a_mistake_in_the_redis_setting_is_named_at_the_start(team, right, wrong, named, monkeypatch, capsys):
    monkeypatch.setenv("BALLAST_REDIS", team.settings["BALLAST_REDIS"].replace(right, wrong))
    monkeypatch.setattr("commands.start_log", lambda: None)
    assert cli.main(["worker"]) == 2
    said = capsys.readouterr().err
    assert (named in said, team.secret in said) == (True, False)


def test_a_redis_that_stalls_is_waited_for_once():
    with socket.create_server(("127.0.0.1", 0)) as mute:
        line = connect(f"redis://127.0.0.1:{mute.getsockname()[1]}/0?socket_timeout=0.05")
        with pytest.raises(RedisError, match="Timeout"):
            line.get("key")
        with pytest.raises(RedisError, match="did not answer just now"):
            line.get("key")


def test_a_restart_of_redis_is_told_and_loses_no_study(team):
    first, second = team.tabs_of("ben")
    study = changed(FEW, {"backtest.rebalance": "yearly"})
    save(first, study, "Before the restart")
    team.redis.end()
    assert (
        "Redis, which holds the jobs, cannot be reached"
        in first.ask("backtest", study)["backtest text.children"]
    )
    assert weights_shown(second, study)
    assert "Before the restart" in listed(second)
    team.start_redis()
    assert second.wait_for("backtest", study)["backtest-results.className"] == "results"


def test_a_killed_worker_s_job_goes_elsewhere_and_then_reports_failure(team, runner, tmp_path):
    def ask(key):
        (tmp_path / key).mkdir(exist_ok=True)
        return runner.follow(key, key, partial(gated, tmp_path / key))

    def worker_of(key):
        living = [each for each in team.workers if each.process.returncode is None]
        return ask(key) and next(
            (each for each in living if (tmp_path / key / f"{each.process.pid}.worker").exists()), None
        )

    killed = until(lambda: worker_of("moved"))
    killed.end(signal.SIGKILL)
    until(lambda: len(list((tmp_path / "moved").glob("*.worker"))) == 2)  # With no page asking.
    survivor = worker_of("moved")
    (tmp_path / "moved" / "go").touch()
    until(lambda: ask("moved").state == "done")
    assert ask("moved").result == survivor.process.pid

    until(lambda: worker_of("alone")).end(signal.SIGKILL)
    until(lambda: "No worker" in ask("alone").reason)
    hasty = TeamRunner(team.settings["BALLAST_REDIS"], 0)
    assert (hasty.followed("alone").state, "No worker took it" in ask("alone").reason) == ("stopped", True)


def test_a_job_that_outlives_two_workers_is_not_tried_again(team, redis):
    board = Board(team.settings["BALLAST_REDIS"])
    job_id = board.post("key", None)
    for attempt, state in ((1, "waiting"), (2, "stopped")):
        assert (board.claim(job_id), board.claim(job_id)) == (attempt, 0)
        redis.delete(board.name("pulse", job_id))
        assert board.read(job_id).state == state
    assert "the worker that ran it stopped" in board.read(job_id).reason


def test_the_logs_say_what_was_solved_and_hold_no_secret(team):
    logs = "".join(each.said() for each in team.servers)
    assert "for ana: done in" in logs
    assert team.secret not in logs
    assert "Traceback" not in logs
