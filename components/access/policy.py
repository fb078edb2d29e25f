"""How this server knows its users. The address and the environment decide."""

import os
import re
import secrets
from dataclasses import dataclass, field
from ipaddress import IPv4Network, IPv6Network, ip_address, ip_network
from typing import Literal
from urllib.parse import urlsplit

from flask import current_app

from engine import InputError

SETTING = "BALLAST_POLICY"
_URL, _HEADER, _PROXIES = "BALLAST_URL", "BALLAST_PROXY_HEADER", "BALLAST_PROXY_ADDRESSES"


@dataclass(frozen=True)
class Policy:
    kind: Literal["local", "sign-in", "proxy"] = "local"
    origin: str | None = None
    """Where users reach it, if that is through a proxy."""
    header: str = ""
    proxies: tuple[IPv4Network | IPv6Network, ...] = ()
    token: str = field(default_factory=lambda: secrets.token_urlsafe(32), repr=False)
    """It signs the sole user in for as long as there are no accounts."""

    @classmethod
    def serving(cls, host: str) -> "Policy":
        """Raises `InputError`."""
        origin, header, proxies = _origin(), os.environ.get(_HEADER, ""), _proxies()
        if header and not (origin and proxies):
            raise InputError(
                f"Anyone could send the header in {_HEADER}. Set {_PROXIES} to the proxy's own "
                f"addresses, and {_URL} to where users reach it."
            )
        if header and not re.fullmatch("[A-Za-z0-9-]+", header):
            raise InputError(f"{_HEADER} is the name of a header, in letters, digits and hyphens.")
        kind: Literal["local", "sign-in"] = "local" if is_loopback(host) and not origin else "sign-in"
        return cls("proxy" if header else kind, origin, header, proxies)

    def trusts(self, address: str | None) -> bool:
        try:
            found = ip_address(address or "")
        except ValueError:
            return False
        return any((getattr(found, "ipv4_mapped", None) or found) in each for each in self.proxies)


def policy() -> Policy:
    """During a request."""
    found: Policy = current_app.config[SETTING]
    return found


def is_loopback(host: str | None) -> bool:
    try:
        return ip_address(host or "").is_loopback
    except ValueError:
        return host == "localhost"


def _origin() -> str | None:
    text = os.environ.get(_URL, "").lower().rstrip("/")
    if text and not re.fullmatch(r"https?://([a-z0-9._-]+|\[[0-9a-f:]+\])(:\d{1,5})?", text):
        raise InputError(f"{_URL} must look like https://ballast.example.com, with no path.")
    # Browsers leave the usual port out of the Origin header.
    return text.removesuffix(":443" if urlsplit(text).scheme == "https" else ":80") or None


def _proxies() -> tuple[IPv4Network | IPv6Network, ...]:
    try:
        found = tuple(map(ip_network, os.environ.get(_PROXIES, "").replace(",", " ").split()))
    except ValueError as error:
        raise InputError(f"{_PROXIES} lists addresses or networks, such as 10.0.0.5: {error}.") from None
    if any(each.prefixlen == 0 for each in found):
        raise InputError(f"{_PROXIES} must not take in every address: anyone could then pass for any user.")
    return found
