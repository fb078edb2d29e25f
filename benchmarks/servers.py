"""Servers on loopback, each in a process group of its own so that all it starts ends with it. Unix only."""

import os
import re
import signal
import subprocess
import sys
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from pathlib import Path
from time import monotonic, sleep
from typing import Any, Self

ROOT = Path(__file__).resolve().parents[1]
BALLAST = (sys.executable, str(ROOT / "ballast.py"))
_SECONDS_TO_START, _QUIET_SECONDS = 180, 5


class Server:
    def __init__(
        self, command: Sequence[str], log: Path, settings: Mapping[str, str], **options: Any
    ) -> None:
        self.log = log
        options.setdefault("cwd", ROOT)
        usual = {name: value for name, value in os.environ.items() if not name.startswith("BALLAST_")}
        with log.open("wb") as output:
            self.process = subprocess.Popen(
                command,
                stdout=output,
                stderr=output,
                env=usual | dict(settings),
                start_new_session=True,
                **options,
            )

    def says(self, pattern: str) -> str:
        """Waits for it in the log, and returns what matched."""
        deadline = monotonic() + _SECONDS_TO_START
        while not (found := re.search(pattern, self.said())):
            if self.process.poll() is not None or monotonic() > deadline:
                raise TimeoutError(f"The server never said {pattern}. It said:\n{self.said()}")
            sleep(0.1)
        return found[0]

    def said(self) -> str:
        return self.log.read_text(errors="replace")

    def address(self) -> str:
        return self.says(r"http://127\.0\.0\.1:\d+(?=\s)")

    def end(self, how: int = signal.SIGKILL) -> None:
        if self.process.returncode is None:
            with suppress(ProcessLookupError):
                os.killpg(self.process.pid, how)
            self.process.wait()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.end()


@contextmanager
def idle_dashboard(folder: Path, **settings: str) -> Iterator[Server]:
    """`ballast` with its home in `folder`, once it has worked out its examples."""
    settings["BALLAST_HOME"] = str(folder / "home")
    with Server([*BALLAST, "--port", "0"], folder / "ballast.log", settings) as server:
        said = server.says("job proposal")
        while said != (said := server.said()):
            sleep(_QUIET_SECONDS)
        yield server
