"""One browser tab with no browser: it calls the dashboard's callbacks as Dash's own script does."""

import json
import secrets
from time import monotonic, sleep
from typing import Any


class Visitor:
    def __init__(self, session: Any, address: str = "") -> None:
        """`session` is of `requests`, or Flask's test client."""
        self.session, self.address = session, address
        self.values: dict[str, Any] = {"tab.data": secrets.token_hex(8)}
        """What the page holds, by `id.property`."""
        self._callbacks: list[dict[str, Any]] = []

    def sign_in(self, name: str, password: str) -> Any:
        return self.session.post(f"{self.address}/sign-in", data={"name": name, "password": password})

    def callbacks(self) -> list[dict[str, Any]]:
        if not self._callbacks:
            listed = json.loads(self.session.get(f"{self.address}/_dash-dependencies").text)
            self._callbacks = [each for each in listed if not each["clientside_function"]]
        return self._callbacks

    def call(self, output: str, changes: dict[str, Any] | None = None) -> dict[str, Any]:
        """Runs the callback that has this output. Returns all that it set."""
        self.values |= changes or {}
        callback = next(each for each in self.callbacks() if output in _outputs(each))
        outputs = [dict(zip(("id", "property"), each.split("."), strict=True)) for each in _outputs(callback)]
        body = {
            "output": callback["output"],
            "outputs": outputs if callback["output"].startswith("..") else outputs[0],
            "changedPropIds": list(changes or ()),
        }
        for kind in ("inputs", "state"):
            body[kind] = [each | {"value": self.values.get(_name(each))} for each in callback[kind]]
        return self._taken(self.session.post(f"{self.address}/_dash-update-component", json=body))

    def wait_for(self, job: str, study: dict[str, Any], seconds: float = 180) -> dict[str, Any]:
        """Asks a page for the study until its job has an answer, an error or a reason why not."""
        deadline = monotonic() + seconds
        while monotonic() < deadline:
            found = self.ask(job, study)
            if "job-open" not in found.get(f"{job} bar.className", ""):
                return found
            sleep(0.3)
        raise TimeoutError(f"No answer in {seconds:g} s: {self.values.get(f'{job} text.children')}")

    def ask(self, job: str, study: dict[str, Any]) -> dict[str, Any]:
        return self.call(f"{job}-shown.data", {"study.data": study})

    def _taken(self, response: Any) -> dict[str, Any]:
        if response.status_code not in (200, 204):
            raise ConnectionError(f"The server answered with status {response.status_code}.")
        answer = json.loads(response.text or "{}")
        found = {
            f"{_plain(name)}.{part}": value
            for kind in ("response", "sideUpdate")
            for name, parts in answer.get(kind, {}).items()
            for part, value in parts.items()
        }
        if found.get("failure.opened"):
            raise ConnectionError("A callback failed. The server's log has the details.")
        self.values |= found
        return found


def _outputs(callback: dict[str, Any]) -> list[str]:
    return str(callback["output"]).strip(".").split("...")


def _name(dependency: dict[str, str]) -> str:
    return f"{_plain(dependency['id'])}.{dependency['property']}"


def _plain(name: str) -> str:
    """The id `{"job": "backtest", "part": "bar"}` becomes `backtest bar`."""
    return " ".join(map(str, json.loads(name).values())) if name.startswith("{") else name
