"""Twenty signed-in users move δ on one embedded server, while two others run backtests."""

import json
import os
import random
import threading
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from copy import deepcopy
from dataclasses import dataclass, field
from pathlib import Path
from statistics import mean, median, quantiles
from tempfile import TemporaryDirectory
from time import monotonic
from typing import Any
from unittest.mock import patch

import psutil
import requests
from plotly.io.json import to_json_plotly

from components.figures.weights import weights_figure
from components.state import EXAMPLE, open_case
from engine.analysis.review import review
from engine.store.accounts import set_password

from .harness import Data, require_unix
from .rows import Row
from .servers import idle_dashboard
from .visitor import Visitor

_USERS, _BACKTESTS, _SECONDS, _THOUGHT_SECONDS = 20, 2, 150, (5, 15)
_PASSWORD = "for the load test only"
_BELOW = (
    "composition.figure",
    "rules-table.children",
    "holdings-table.children",
    "wealth.figure",
    "split.figure",
)
_SWITCHES = {"axes.value": "worst", "sample.value": "inside", "picked.value": "change"}


@dataclass
class _Tally:
    over: threading.Event = field(default_factory=threading.Event)
    waits: list[float] = field(default_factory=list)
    answers: list[tuple[dict[str, Any], Any]] = field(default_factory=list)
    errors: list[str] = field(default_factory=list)
    backtests: list[float] = field(default_factory=list)


def rows(_: Data) -> Iterator[Row]:
    require_unix()
    tally = _Tally()
    with TemporaryDirectory() as name:
        megabytes = _under_load(Path(name), tally)
    case = f"{_USERS} users and {_BACKTESTS} backtests"
    done = f"{len(tally.waits)} moves and {len(tally.backtests)} backtests in {_SECONDS} s"
    yield Row(f"{case}: a move's median wait", median(tally.waits), "s", detail=done)
    yield Row(f"{case}: its 95th percentile", quantiles(tally.waits, n=20)[-1], "s")
    yield Row(f"{case}: errors", len(tally.errors), "", at_most=0, detail="".join(tally.errors[:1]))
    yield Row(f"{case}: answers that are not the user's own", _strangers(tally), "", at_most=0)
    third = len(megabytes) // 3
    middle, last = mean(megabytes[third : 2 * third]), mean(megabytes[2 * third :])
    detail = f"{last:.0f} MB ÷ {middle:.0f} MB"
    yield Row(f"{case}: the server's memory, last ÷ middle third", last / middle, "×", None, 1.1, detail)


def _under_load(folder: Path, tally: _Tally) -> list[float]:
    """The web process's memory, each second."""
    with patch.dict(os.environ, BALLAST_HOME=str(folder / "home")):
        for user in range(_USERS + _BACKTESTS):
            set_password(f"user{user}", _PASSWORD)
    with idle_dashboard(folder, BALLAST_URL="http://ballast.example") as server:
        visitors = [_signed_in(server.address(), user) for user in range(_USERS + _BACKTESTS)]
        with ThreadPoolExecutor(len(visitors)) as pool:
            running = [
                pool.submit(_slide if user < _USERS else _backtest, visitor, user, tally)
                for user, visitor in enumerate(visitors)
            ]
            deadline, megabytes = monotonic() + _SECONDS, []
            while monotonic() < deadline and not tally.over.wait(1):
                megabytes.append(psutil.Process(server.process.pid).memory_info().rss / 1e6)
            tally.over.set()
        tally.errors += [repr(error) for each in running if (error := each.exception())]
    return megabytes


def _signed_in(address: str, user: int) -> Visitor:
    session = requests.Session()
    session.trust_env = False
    visitor = Visitor(session, address)
    visitor.sign_in(f"user{user}", _PASSWORD).raise_for_status()
    visitor.values |= _SWITCHES
    return visitor


def _study(user: int, dice: random.Random) -> dict[str, Any]:
    """Each user has a risk limit of their own, and no δ comes twice, so the cache answers no move."""
    study = deepcopy(EXAMPLE)
    study["model"]["max_risk"] = 0.1 + user / 200
    study["model"]["ambiguity"]["delta"] = dice.uniform(0.2, 2)
    return study


def _slide(visitor: Visitor, user: int, tally: _Tally) -> None:
    dice = random.Random(user)
    pause = dice.uniform(0, _THOUGHT_SECONDS[1])
    while not tally.over.wait(pause):
        visitor.ask("solve", _study(user, dice))  # Where the hand rested on its way.
        study, started = _study(user, dice), monotonic()
        if "frontier.figure" not in visitor.ask("solve", study):
            raise RuntimeError("An answer came without its frontier.")
        tally.waits.append(monotonic() - started)
        tally.answers.append((study, visitor.values["weights.figure"]))
        for output in _BELOW:
            visitor.call(output)
        pause = dice.uniform(*_THOUGHT_SECONDS)


def _backtest(visitor: Visitor, user: int, tally: _Tally) -> None:
    dice = random.Random(user)
    while not tally.over.is_set():
        started = monotonic()
        if visitor.wait_for("backtest", _study(user, dice))["backtest-results.className"] != "results":
            raise RuntimeError("A backtest gave no result.")
        tally.backtests.append(monotonic() - started)


def _strangers(tally: _Tally) -> int:
    """Each study is solved again here, apart from the server and its cache."""
    return sum(
        json.loads(to_json_plotly(weights_figure(review(open_case(study)))))["data"] != shown["data"]
        for study, shown in tally.answers
    )
