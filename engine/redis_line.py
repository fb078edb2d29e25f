"""The connection to Redis, which gives up quickly so that no page waits on a server that is down."""

from functools import lru_cache
from typing import TYPE_CHECKING

from .errors import InputError
from .settings import REDIS_VARIABLE

if TYPE_CHECKING:
    from redis import Redis

_SECONDS_TO_CONNECT, _SECONDS_TO_ANSWER = 1, 5


@lru_cache(maxsize=4)
def connect(url: str) -> "Redis":
    """Raises `InputError`, which never repeats the address, since that may hold a password."""
    from redis import Redis
    from redis.backoff import NoBackoff
    from redis.retry import Retry

    try:
        return Redis.from_url(
            url,
            socket_connect_timeout=_SECONDS_TO_CONNECT,
            socket_timeout=_SECONDS_TO_ANSWER,
            retry=Retry(NoBackoff(), 1),  # One more try replaces a connection that a restart has cut.
        )
    except ValueError:
        raise InputError(f"{REDIS_VARIABLE} must look like redis://:PASSWORD@HOST:6379/0.") from None
