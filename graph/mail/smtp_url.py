"""Reads TENANTRY_SMTP_URL."""

from typing import NamedTuple
from urllib.parse import parse_qsl, unquote, urlsplit

_PORTS = {"smtp": 25, "smtp+starttls": 587, "smtps": 465}
_LOOPBACK = ("localhost", "127.0.0.1", "::1")


class SmtpServer(NamedTuple):
    host: str
    port: int
    username: str | None
    password: str | None
    implicit_tls: bool
    # None: whenever the server offers it.
    start_tls: bool | None
    ca_file: str | None


def parse_smtp_url(url: str) -> SmtpServer:
    """Raises a ValueError that does not repeat the URL, which may hold a password."""
    try:
        parts = urlsplit(url)
        port = parts.port
    except ValueError:
        raise ValueError("has a bad host or port; percent-encode the login in it") from None
    if parts.scheme not in _PORTS or not parts.hostname:
        raise ValueError("must start with smtp://, smtp+starttls:// or smtps:// and a host")
    options = dict(parse_qsl(parts.query, keep_blank_values=True))
    if options.keys() - {"cafile"}:
        raise ValueError("takes no option but cafile")
    username = unquote(parts.username) if parts.username else None
    # A password never crosses a network in the clear.
    needs_tls = parts.scheme == "smtp+starttls" or (username and parts.hostname not in _LOOPBACK)
    implicit_tls = parts.scheme == "smtps"
    return SmtpServer(
        parts.hostname,
        port or _PORTS[parts.scheme],
        username,
        unquote(parts.password or "") if username else None,
        implicit_tls,
        False if implicit_tls else True if needs_tls else None,
        options.get("cafile") or None,
    )
