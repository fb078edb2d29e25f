"""Refuses any use of the network but loopback."""

import ipaddress
import socket
from urllib.parse import urlsplit

import curl_cffi.requests

refused = []


class NetworkUseError(RuntimeError):
    pass


def is_local(host):
    host = host.decode() if isinstance(host, bytes) else host
    try:
        return ipaddress.ip_address(host).is_loopback
    except ValueError:
        return host in (None, "", "localhost")


def guarded(call, host_of):
    """`call`, refused unless `host_of` finds a local host in its arguments."""

    def checked(*arguments, **options):
        host = host_of(*arguments, **options)
        if not is_local(host):
            refused.append(host)
            raise NetworkUseError(f"A test tried to reach {host}.")
        return call(*arguments, **options)

    return checked


def _address_host(_socket, *arguments):
    # The address of a Unix socket is a path.
    return arguments[-1][0] if isinstance(arguments[-1], tuple) else None


def _looked_up_host(host, *_, **__):
    return host


def _url_host(_session, method, url, *_, **__):
    return urlsplit(url).hostname or url


def install(patch):
    for owner, name, host_of in (
        (socket.socket, "connect", _address_host),
        (socket.socket, "connect_ex", _address_host),
        (socket.socket, "sendto", _address_host),
        (socket, "getaddrinfo", _looked_up_host),
        # yfinance's default session is libcurl, which does not use Python's sockets.
        (curl_cffi.requests.Session, "request", _url_host),
    ):
        patch.setattr(owner, name, guarded(getattr(owner, name), host_of))


def check():
    hosts, refused[:] = list(refused), []
    assert not hosts, f"The test tried to reach {hosts}."
