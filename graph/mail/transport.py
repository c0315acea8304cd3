"""Hands messages to an SMTP server or, when none is set, writes them to the data folder."""

import asyncio
import os
from collections.abc import AsyncIterator, Awaitable, Callable
from contextlib import asynccontextmanager, suppress
from datetime import UTC, datetime
from email.message import EmailMessage
from functools import partial
from pathlib import Path

import aiosmtplib

from graph.mail.smtp_url import parse_smtp_url
from graph.settings import Settings

_REPLY_SECONDS = 20
_FIRST_PERMANENT_CODE = 500
# These ask for a login or for TLS: a fault in the configuration, so the mail is retried.
_SETUP_CODES = (530, 534, 535, 538)

Send = Callable[[EmailMessage], Awaitable[None]]


class MailRefused(Exception):
    """This message was turned down, and others may still go."""

    def __init__(self, reason: str, *, permanent: bool) -> None:
        super().__init__(reason)
        self.permanent = permanent


@asynccontextmanager
async def open_transport(settings: Settings) -> AsyncIterator[Send]:
    if settings.smtp_url is None:
        yield lambda message: asyncio.to_thread(_write_file, settings.data_dir / "mail", message)
        return
    server = parse_smtp_url(settings.smtp_url.get_secret_value())
    client = aiosmtplib.SMTP(
        hostname=server.host,
        port=server.port,
        username=server.username,
        password=server.password,
        use_tls=server.implicit_tls,
        start_tls=server.start_tls,
        cert_bundle=server.ca_file,
        timeout=_REPLY_SECONDS,
    )
    try:
        await client.connect()
        yield partial(_send, client)
        with suppress(aiosmtplib.SMTPException, OSError):
            await client.quit(timeout=1)
    finally:
        client.close()


async def _send(client: aiosmtplib.SMTP, message: EmailMessage) -> None:
    try:
        await client.send_message(message)
    except aiosmtplib.SMTPRecipientsRefused as error:
        raise _refusal(error.recipients[0]) from None
    except aiosmtplib.SMTPDataError as error:
        raise _refusal(error) from None
    except aiosmtplib.SMTPNotSupported as error:
        raise MailRefused(str(error), permanent=True) from None


def _refusal(reply: aiosmtplib.SMTPResponseException) -> MailRefused:
    permanent = reply.code >= _FIRST_PERMANENT_CODE and reply.code not in _SETUP_CODES
    return MailRefused(f"{reply.code} {reply.message}", permanent=permanent)


def _write_file(folder: Path, message: EmailMessage) -> None:
    """Writes the file atomically, and readable by its owner only, since it may hold a token."""
    folder.mkdir(mode=0o700, parents=True, exist_ok=True)
    mail_id = message["Message-ID"].strip("<>").partition("@")[0]
    path = folder / f"{datetime.now(UTC):%Y%m%dT%H%M%S.%f}-{mail_id}.eml"
    draft = path.with_suffix(".part")
    draft.touch(mode=0o600)
    with draft.open("wb") as file:
        file.write(message.as_bytes())
        file.flush()
        os.fsync(file.fileno())
    draft.replace(path)
