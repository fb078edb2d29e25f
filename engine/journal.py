"""The log's line for each piece of work: what, for whom, how and in how long. It holds no data or figures."""

import logging
from collections import Counter
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from time import monotonic

from .users import acting_user

logger = logging.getLogger(__name__)
_tallies = ContextVar[tuple[Counter[str], ...]]("methods", default=())


def start_log() -> None:
    """On standard error. Other libraries speak only of trouble, since they may name what they are sent."""
    logging.basicConfig(format="%(asctime)s %(levelname)s %(message)s")
    for package in ("engine", "components"):
        logging.getLogger(package).setLevel(logging.INFO)


def used(method: str) -> None:
    for tally in _tallies.get():
        tally[method] += 1


@contextmanager
def logged(what: str) -> Iterator[None]:
    tally, started, outcome = Counter[str](), monotonic(), "done"
    token = _tallies.set((*_tallies.get(), tally))
    try:
        yield
    except BaseException as error:
        outcome = f"ended with {type(error).__name__}"
        raise
    finally:
        _tallies.reset(token)
        whose = f" for {acting_user()}" * bool(acting_user())
        how = ", ".join(f"{method} × {count}" for method, count in tally.items()) or "no solver"
        logger.info("%s%s: %s in %.3f s, with %s", what, whose, outcome, monotonic() - started, how)
