"""The hardware, the libraries and the load under which figures were taken."""

import os
import platform
from importlib.metadata import distributions
from pathlib import Path
from time import monotonic

from .harness import Data

_LIBRARIES = ("numpy", "scipy", "pandas", "cvxpy", "clarabel", "scs", "highspy", "pyportfolioopt", "skfolio")
_QUIET = 0.25
"""Of one core."""


def description(data: Data, was_shared: bool) -> str:
    versions = {each.name.lower(): each.version for each in distributions()}
    libraries = ", ".join(f"{name} {versions[name]}" for name in _LIBRARIES if name in versions)
    hardware = f"{_processor()}, {os.cpu_count()} cores" + " shared with other work" * was_shared
    returns = f"`{Path(data.path).name}`" + f" without {', '.join(data.without)}" * bool(data.without)
    return f"{hardware}; {platform.system()}, Python {platform.python_version()}, {libraries}; {returns}."


class Load:
    """What other processes have used since this was made. Only Linux tells."""

    def __init__(self) -> None:
        self._started, self._used = monotonic(), _seconds_of_others()

    def was_shared(self) -> bool:
        return _seconds_of_others() - self._used > _QUIET * (monotonic() - self._started)


def _seconds_of_others() -> float:
    account = Path("/proc/stat")
    if not account.exists():
        return 0.0
    user, nice, system = map(int, account.read_text().split()[1:4])
    return (user + nice + system) / os.sysconf("SC_CLK_TCK") - sum(os.times()[:4])


def _processor() -> str:
    details = Path("/proc/cpuinfo")
    lines = details.read_text().splitlines() if details.exists() else []
    names = (line.partition(":")[2].strip() for line in lines if line.startswith("model name"))
    return next(names, platform.processor() or platform.machine())
