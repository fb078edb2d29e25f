"""Limits on wrong passwords. With Redis, all web processes count together."""

from collections.abc import Iterator
from contextlib import suppress
from functools import cache
from hashlib import sha256

from limits import RateLimitItemPerMinute
from limits.storage import MemoryStorage, RedisStorage
from limits.strategies import FixedWindowRateLimiter
from redis import RedisError

from engine.redis_line import connect
from engine.settings import redis_url

MINUTES = 15
_FOR_A_NAME, _FOR_AN_ADDRESS = RateLimitItemPerMinute(5, MINUTES), RateLimitItemPerMinute(50, MINUTES)


def may_try(name: str, address: str) -> bool:
    """A name's attempt is counted before it is made, so that many at once gain nothing."""
    allowed = True
    for counter in _counters():
        with suppress(RedisError):
            allowed &= counter.test(_FOR_AN_ADDRESS, address) and counter.hit(_FOR_A_NAME, _hashed(name))
    return allowed


def note_outcome(name: str, address: str, succeeded: bool) -> None:
    for counter in _counters():
        with suppress(RedisError):
            if succeeded:
                counter.clear(_FOR_A_NAME, _hashed(name))
            else:
                counter.hit(_FOR_AN_ADDRESS, address)


def _hashed(name: str) -> str:
    """People do type their password for their name."""
    return sha256(ascii(name).encode()).hexdigest()


def _counters() -> Iterator[FixedWindowRateLimiter]:
    """This process keeps its own count too, which holds while Redis is down."""
    yield _in_memory()
    if url := redis_url():
        with suppress(RedisError):
            yield _in_redis(url)


@cache
def _in_memory() -> FixedWindowRateLimiter:
    return FixedWindowRateLimiter(MemoryStorage())


@cache
def _in_redis(url: str) -> FixedWindowRateLimiter:
    pool = connect(url).connection_pool
    return FixedWindowRateLimiter(RedisStorage(url, connection_pool=pool, key_prefix="ballast:attempts"))
