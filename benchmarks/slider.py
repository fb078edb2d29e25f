"""From releasing a slider to drawn charts, in Chromium, beside a bare Dash app with the same figures."""

import json
import os
import sys
from collections.abc import Iterator
from contextlib import ExitStack
from itertools import count
from pathlib import Path
from statistics import median
from tempfile import TemporaryDirectory
from typing import Any

from components.state import EXAMPLE

from .harness import CannotRunError, Data, require_unix
from .rows import Row, rounded
from .servers import Server, idle_dashboard

_DELTA, _WIDTH, _MOVES, _STEP_PIXELS = "Doubt in the estimates (δ)", 1440, 9, 14
_WINDOWS = {
    900: ("the charts in a 1440 × 900 window", (0.2, 0, 1)),
    6000: ("every chart and table of the page, all in view", (0.2,)),
}
"""By height: what is in view, and for how many seconds the hand rests before it lets go."""
_WATCH = """() => {
    window.drawn = {};
    addEventListener("pointerup", () => ((window.released = performance.now()), (window.drawn = {})), true);
    const top = (chart) => chart.closest(".card").getBoundingClientRect().top;
    const isInView = (chart) => chart.offsetWidth && top(chart) <= innerHeight;
    window.charts = [...document.querySelectorAll(".dash-graph")].filter(isInView);
    for (const chart of charts) {
        const note = () => (drawn[chart.id] ??= performance.now());
        chart.querySelector(".js-plotly-plot").on("plotly_afterplot", note);
    }
    return Object.fromEntries(charts.map((chart) => [chart.id, [chart.offsetWidth, chart.offsetHeight]]));
}"""
_UNTIL_DRAWN = """async () => {
    for (let looks = 0; !charts.every(({ id }) => drawn[id]); looks++) {
        if (looks > 600) throw new Error("A chart was never drawn again.");
        await new Promise((go) => setTimeout(go, 100));
    }
    return Math.max(...Object.values(drawn)) - released;
}"""
_FIGURES = "() => charts.map(({ id }) => dash_component_api.getLayout(id).props.figure)"
_REST_MILLISECONDS = 3500
"""Time for what is out of view to be drawn too, so that no move pays for the one before."""


def rows(_: Data) -> Iterator[Row]:
    require_unix()
    with ExitStack() as stack:
        browser, folder = _browser(stack), Path(stack.enter_context(TemporaryDirectory()))
        address, turns = stack.enter_context(idle_dashboard(folder)).address(), count()
        for height, (what, rests) in _WINDOWS.items():
            bare = None
            for rest in rests:
                page, sizes = _opened(browser, address, height, _unsolved(next(turns)))
                ours, figures = _moves(page, page.get_by_role("slider", name=_DELTA), rest)
                page.close()
                bare = bare or _bare_moves(browser, folder, height, {"sizes": sizes, "figures": figures})
                detail = f"{rounded(median(ours))} s ÷ {rounded(median(bare))} s, {len(sizes)} charts"
                when = f"after a rest of {rest} s" if rest else "in mid-move"
                case = f"Releasing δ {when} ÷ bare Dash: {what}"
                yield Row(case, median(ours) / median(bare), "×", at_most=1.5, detail=detail)


def _unsolved(turn: int) -> str:
    """A script that starts the tab on the example at a rate of its own, so that no answer is in the cache."""
    study = EXAMPLE | {"risk_free": EXAMPLE["risk_free"] + turn / 1e5}
    return f"sessionStorage.study = {json.dumps(json.dumps(study))}; sessionStorage['study-timestamp'] = 1"


def _browser(stack: ExitStack) -> Any:
    from run import installed_browsers

    try:
        from playwright.sync_api import sync_playwright
    except ImportError:
        raise CannotRunError("It needs Playwright, and Chromium, Chrome or Edge.") from None
    path = os.environ.get("BALLAST_BROWSER") or next(iter(installed_browsers()), None)
    return stack.enter_context(stack.enter_context(sync_playwright()).chromium.launch(executable_path=path))


def _opened(browser: Any, address: str, height: int, script: str = "") -> tuple[Any, dict[str, list[int]]]:
    page = browser.new_page(viewport={"width": _WIDTH, "height": height})
    page.add_init_script(script)
    page.goto(address)
    page.wait_for_selector(".js-plotly-plot .barlayer .point", state="attached")
    page.wait_for_timeout(2 * _REST_MILLISECONDS)
    return page, page.evaluate(_WATCH)


def _moves(page: Any, thumb: Any, rest: float = 0.2) -> tuple[list[float], list[Any]]:
    """The seconds that each took, and the figures that it drew."""
    seconds, figures = [], []
    for _ in range(_MOVES):
        box = thumb.bounding_box()
        across, down = box["x"] + box["width"] / 2, box["y"] + box["height"] / 2
        page.mouse.move(across, down)
        page.mouse.down()
        page.mouse.move(across + _STEP_PIXELS, down, steps=3)
        page.wait_for_timeout(1000 * rest)
        page.mouse.up()
        seconds.append(page.evaluate(_UNTIL_DRAWN) / 1000)
        page.wait_for_timeout(_REST_MILLISECONDS)
        figures.append(page.evaluate(_FIGURES))
    return seconds, figures


def _bare_moves(browser: Any, folder: Path, height: int, recorded: dict[str, Any]) -> list[float]:
    (path := folder / "recorded.json").write_text(json.dumps(recorded))
    with Server([sys.executable, "-m", "benchmarks.bare_app", str(path)], folder / "bare.log", {}) as server:
        page, _ = _opened(browser, server.address(), height)
        seconds, _ = _moves(page, page.get_by_role("slider"))
        page.close()
    return seconds
