"""Security headers. Only the scripts that the app itself puts in its page may run."""

import re
from base64 import b64encode
from hashlib import sha256
from http import HTTPStatus

from flask import Flask, Response

from .policy import policy

_POLICY = (
    "default-src 'self'; script-src 'self' {}; style-src 'self' 'unsafe-inline'; img-src 'self' data: blob:; "
    "font-src 'self' data:; object-src 'none'; base-uri 'none'; form-action 'self'; frame-ancestors 'none'"
)
_FIXED = {
    "X-Content-Type-Options": "nosniff",
    "X-Frame-Options": "DENY",
    "Referrer-Policy": "same-origin",
    "Cross-Origin-Opener-Policy": "same-origin",
    "Cross-Origin-Resource-Policy": "same-origin",
    "Permissions-Policy": "camera=(), microphone=(), geolocation=()",
}
_INLINE_SCRIPT = re.compile(r"<script(?![^>]*(?:src=|application/json))[^>]*>(.*?)</script>", re.DOTALL)


def add_headers(server: Flask) -> None:
    """Call it last: it asks the app for its page, after which Flask takes no more routes."""
    headers = dict(_FIXED)

    @server.after_request
    def add(response: Response) -> Response:
        response.headers.update(headers)
        if (policy().origin or "").startswith("https"):
            response.headers["Strict-Transport-Security"] = "max-age=31536000"
        elif policy().kind != "local":  # Over plain HTTP a browser ignores it, with an error.
            response.headers.pop("Cross-Origin-Opener-Policy", None)
        # Scripts have a tag, and Plotly's is too large to send with every page. Users' figures have none.
        is_tagged = "ETag" in response.headers or response.status_code == HTTPStatus.NOT_MODIFIED
        response.headers.setdefault("Cache-Control", "no-cache" if is_tagged else "no-store")
        return response

    scripts = _INLINE_SCRIPT.findall(server.test_client().get("/").text)
    hashes = sorted({f"'sha256-{b64encode(sha256(each.encode()).digest()).decode()}'" for each in scripts})
    headers["Content-Security-Policy"] = _POLICY.format(" ".join(hashes))
