"""The connection to Redis, which gives up quickly so that no page waits on a server that is down."""

import logging
import re
from functools import lru_cache
from time import monotonic
from typing import Any
from urllib.parse import urlsplit

import redis
from redis.backoff import NoBackoff
from redis.retry import Retry

from .errors import InputError
from .settings import REDIS_VARIABLE

logger = logging.getLogger(__name__)
_SECONDS_TO_CONNECT, _SECONDS_TO_ANSWER, _SECONDS_LEFT_ALONE = 1, 3, 15
# It never repeats the address, which may hold a password.
_MALFORMED = (
    f"{REDIS_VARIABLE} must look like redis://:PASSWORD@HOST:6379/0, with the colon before the password."
)


class _Impatient(redis.Redis):
    """A Redis that stalls is left alone for a while, or a page would wait for it at every step."""

    _rests_until = 0.0

    def execute_command(self, *arguments: Any, **options: Any) -> Any:
        if monotonic() < self._rests_until:
            raise redis.ConnectionError("Redis did not answer just now.")
        try:
            return super().execute_command(*arguments, **options)  # type: ignore[no-untyped-call]
        except redis.TimeoutError:
            self._rests_until = monotonic() + _SECONDS_LEFT_ALONE
            raise


@lru_cache(maxsize=4)
def connect(url: str) -> redis.Redis:
    """Raises `InputError`."""
    try:
        parts = urlsplit(url)
        # Celery would log a password that stands in the user's place.
        if (parts.username and parts.password is None) or not re.fullmatch(r"/?\d*", parts.path):
            raise InputError(_MALFORMED)
        return _Impatient.from_url(
            url,
            socket_connect_timeout=_SECONDS_TO_CONNECT,
            socket_timeout=_SECONDS_TO_ANSWER,
            retry=Retry(NoBackoff(), 1),  # One more try replaces a connection that a restart has cut.
        )
    except ValueError:
        raise InputError(_MALFORMED) from None


def check(url: str) -> None:
    """Raises `InputError` for a wrong setting. A Redis that is merely down may yet come up."""
    try:
        connect(url).ping()
    except redis.AuthenticationError:
        raise InputError(f"Redis does not accept the password in {REDIS_VARIABLE}.") from None
    except (TypeError, redis.ResponseError):
        raise InputError(f"{REDIS_VARIABLE} names an option or a database that Redis lacks.") from None
    except redis.RedisError:
        logger.warning("Redis cannot be reached at %s. Jobs will wait for it.", REDIS_VARIABLE)
