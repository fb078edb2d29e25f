"""One tab of the dashboard, used as a person would use it."""

import json
import time
from contextlib import contextmanager

from axe_playwright_python.sync_playwright import Axe
from playwright.sync_api import expect

PATIENCE = 60_000
_UNTIL_AT_REST = """async (calm) => {
    // A page's first grid waits for its code, and then for React, with no sign of either in Dash's queue.
    const isRecent = (file) =>
        file.name.includes("async-community") && performance.now() < file.responseEnd + 9000;
    const isFirstGridDue = () =>
        !(window.hasHadGrid ||= document.querySelector(".ag-root")) &&
        performance.getEntriesByType("resource").some(isRecent);
    // A grid draws its frame, its rows and its cells in steps of its own.
    const HALF_DRAWN = ".ag-root-wrapper:not(:has(.ag-header-row)), .ag-header-row:empty, .ag-row:empty";
    const isGridDue = () => [...document.querySelectorAll(HALF_DRAWN)].some((part) => part.offsetWidth > 1);
    const isBusy = () =>
        Object.entries(store.getState().callbacks).some(([step, due]) => step !== "stored" && due.length) ||
        document.querySelector("[data-dash-is-loading=true], [data-pending]") ||
        document.querySelector(".job-open, .dash-graph--pending") ||
        document.head.querySelector("script[src*=async-]") || isFirstGridDue() || isGridDue();
    const frame = () => new Promise((go) => requestAnimationFrame(() => setTimeout(go, 30)));
    const started = performance.now();
    for (calm = isBusy() ? 0 : calm; calm < 4; calm = isBusy() ? 0 : calm + 1) {
        if (performance.now() - started > PATIENCE) return "The page never came to rest.";
        await (calm ? frame() : new Promise((go) => setTimeout(go, 60)));
    }
    return document.body.textContent.includes("Something went wrong") ? "A callback failed." : "";
}""".replace("PATIENCE", str(PATIENCE))
"""It asks Dash's own queue, which a slow machine cannot fool as it can a wait for silence."""
_FOCUSED = """() => {
    const { ariaLabel, labels, textContent } = document.activeElement;
    return ariaLabel ?? labels?.[0]?.textContent ?? textContent;
}"""
_DELAY = """(() => {
    const fetchAtOnce = window.fetch;
    let seed = 1;
    window.fetch = async (address, options) => {
        const response = await fetchAtOnce(address, options);
        seed = (seed * 48271) % 2147483647;
        const wait = (window.replyDelay ?? 0) * (0.5 + seed / 2147483647);
        if (wait) await new Promise((go) => setTimeout(go, wait));
        return response;
    };
})()"""
"""Beneath the page's own scripts. Each reply is late by its own time, so that they overtake each other."""
_PASTE = """(text) => {
    const clipboardData = new DataTransfer();
    clipboardData.setData("text/plain", text);
    const options = { clipboardData, bubbles: true, cancelable: true };
    document.activeElement.dispatchEvent(new ClipboardEvent("paste", options));
}"""
_MOST_STOPS = 30
_REPEATS = [".chart svg", ".ag-row:not([row-index='0'], [row-index='1'])"]
"""Most of axe's time would go here. A chart's drawing has no controls, and axe cannot judge the contrast of
its text. A table's later rows have the markup of the first two."""


class Dashboard:
    def __init__(self, page, address):
        self.page, self.address, self.faults = page, address, []
        page.set_default_timeout(PATIENCE)
        page.on("console", lambda message: message.type == "error" and self.faults.append(message.text))
        page.on("pageerror", lambda error: self.faults.append(error.stack or str(error)))
        page.on("request", self._asked)
        page.add_init_script(_DELAY)

    def _asked(self, request):
        if not request.url.startswith((self.address, "blob:", "data:")):
            self.faults.append(f"A request to {request.url}")

    def open(self, path, study):
        if study:
            stored = json.dumps(json.dumps(study))
            self.page.add_init_script(
                f"sessionStorage.study ??= {stored}; sessionStorage['study-timestamp'] ??= 1"
            )
        self.page.goto(self.address + path)
        return self._drawn()

    def reload(self):
        self.page.reload()
        return self._drawn()

    def visit(self, name):
        self._rested().get_by_role("link", name=name, exact=True).click()
        expect(self.page).to_have_title(f"{name} · Ballast")
        return self._drawn()

    def _drawn(self):
        expect(self.page.locator("h1")).not_to_contain_text("…")
        self.page.wait_for_selector(".results .js-plotly-plot", state="attached")
        return self.settle()

    def settle(self):
        assert self.page.evaluate(_UNTIL_AT_REST, 0) == ""
        return self

    def _rested(self):
        """The page, once it has finished with whatever a test did to it directly. Until then it may hold
        controls that are about to go. A page at rest costs no wait."""
        assert self.page.evaluate(_UNTIL_AT_REST, 4) == ""
        return self.page

    def until(self, condition):
        """Playwright's own wait evaluates text in the page, which the page's policy forbids."""
        deadline = time.monotonic() + PATIENCE / 1000
        while not (condition() if callable(condition) else self.page.evaluate(condition)):
            assert time.monotonic() < deadline, condition
            self.page.wait_for_timeout(100)

    def delay(self, milliseconds):
        """From now on, replies come about that late."""
        self.page.evaluate(f"window.replyDelay = {milliseconds}")
        return self

    @contextmanager
    def late_reply(self, *parts):
        """The reply to the next request that has these parts comes only at the end of the block.

        It gives a function that waits until the server has made that reply, and returns its text.
        """
        late = []

        def hold_back(route):
            if late or not all(each in route.request.post_data for each in parts):
                route.continue_()
            else:
                late.append(route)
                late.append(route.fetch())

        def made():
            self.until(lambda: len(late) == 2)
            return late[1].text()

        self.page.route("**/_dash-update-component*", hold_back)
        yield made
        with self.page.expect_event("requestfinished", lambda request: request == late[0].request):
            late[0].fulfill(response=late[1])
        self.settle()

    # These five wait for nothing but their own control.
    def button(self, name):
        dialog = self.page.get_by_role("dialog")
        return (dialog if dialog.count() else self.page).get_by_role("button", name=name)

    def cell(self, grid, row, column):
        return self.page.locator(f'#{grid} [row-index="{row}"] [col-id="{column}"]')

    def key_in(self, label, text):
        """Over what the box has, and without leaving it."""
        self.page.locator(f':is(input, textarea)[aria-label="{label}"]').click()
        self.page.keyboard.press("ControlOrMeta+a")
        self.page.keyboard.type(text)
        return self

    def paste(self, text):
        self.page.evaluate(_PASTE, text)
        return self

    def file_from(self, button):
        with self.page.expect_download() as waiting:
            self.button(button).click()
        return waiting.value

    def whole(self):
        """With what is out of view drawn too."""
        self.page.evaluate("ballastDrawing.drawAll()")
        return self.settle()

    def dark(self):
        self.page.emulate_media(color_scheme="dark")
        expect(self.page.locator("html")).to_have_attribute("data-mantine-color-scheme", "dark")
        return self

    def audit(self):
        """Every rule that axe runs by default, on the whole page."""
        found = Axe().run(self.whole().page, {"exclude": _REPEATS}).response["violations"]
        serious = [
            f"{rule['id']}: {node['html']} {node['failureSummary']}"
            for rule in found
            for node in rule["nodes"]
            if node["impact"] in ("serious", "critical")
        ]
        assert not serious, "\n".join(serious)
        return self

    @property
    def study(self):
        return json.loads(self.page.evaluate("sessionStorage.study"))

    def box(self, label):
        return self.page.locator(f'input[aria-label="{label}"]')

    def type(self, label, text):
        self._rested()
        self.box(label).fill(text)
        self.box(label).blur()
        return self.settle()

    def press(self, name):
        dialog = self._rested().get_by_role("dialog")
        (dialog if dialog.count() else self.page).get_by_role("button", name=name).first.click()
        return self.settle()

    def keys(self, *keys):
        for key in keys:
            self.page.keyboard.press(key)
        return self.settle()

    def tab_to(self, name, key="Tab"):
        """It fails if the control is out of reach, or behind a table that takes a stop for each cell."""
        for _ in range(_MOST_STOPS):
            self.page.keyboard.press(key)
            if self.page.evaluate(_FOCUSED) == name:
                return self
        raise AssertionError(f"{key} does not reach {name}.")

    def pick(self, text):
        self._rested().get_by_role("radiogroup").get_by_text(text, exact=True).click()
        return self.settle()

    def select(self, label, option):
        self._rested()
        self.box(label).click()
        self.page.get_by_role("option", name=option, exact=True).click()
        return self.settle()

    def hold(self, label, pixels):
        """Drags a slider, which must follow the pointer, and does not let go."""
        thumb = self._rested().get_by_role("slider", name=label)
        box, before = thumb.bounding_box(), thumb.get_attribute("aria-valuenow")
        x, y = box["x"] + box["width"] / 2, box["y"] + box["height"] / 2
        self.page.mouse.move(x, y)
        self.page.mouse.down()
        self.page.mouse.move(x + pixels, y, steps=4)
        expect(thumb).not_to_have_attribute("aria-valuenow", before)
        return self

    def drag(self, label, pixels):
        self.hold(label, pixels).page.mouse.up()
        return self.settle()

    def type_in_cell(self, grid, row, column, text):
        self._rested().locator(f'#{grid} [row-index="{row}"] [col-id="{column}"]').click()
        self.page.locator(f"#{grid} .ag-cell input:not([type=checkbox])").fill(text)
        self.page.keyboard.press("Enter")
        return self.settle()

    def choose_in_cell(self, grid, row, column, option):
        cell = self._rested().locator(f'#{grid} [row-index="{row}"] [col-id="{column}"]')
        cell.click()
        cell.locator("select").select_option(option)
        return self.settle()

    def upload(self, name, content, role="uploads"):
        file = {"name": name, "mimeType": "text/csv", "buffer": content}
        self._rested().set_input_files(f"[data-upload={role}] input[type=file]", file)
        return self.settle()

    def download(self, button):
        self.whole()
        with self.page.expect_download() as waiting:
            self.page.get_by_role("button", name=button).click()
        return waiting.value.path().read_text(encoding="utf-8-sig")

    def weights(self):
        """The robust weights as the chart labels them."""
        names = self.page.locator("#weights .ytick text").all_text_contents()
        bars = self.page.locator("#weights .barlayer .trace").first.locator(".point").all_text_contents()
        return {
            name: float(text.strip("%").replace("−", "-") or 0)
            for name, text in zip(names, bars, strict=True)
        }

    def text(self, selector):
        if self.page.locator(selector).evaluate(
            "part => part.getBoundingClientRect().top > innerHeight - 99"
        ):
            self.whole()
        return self.page.locator(selector).inner_text()
