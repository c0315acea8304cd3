"""The log: one record to a line, with its request's id, and nothing that looks like a secret."""

import json
import logging
import random
import re
import sys
from contextvars import ContextVar
from datetime import UTC, datetime

from graph.settings import Settings

REQUEST_ID: ContextVar[str | None] = ContextVar("request_id", default=None)

# A request id is no secret, and this is several times quicker than os.urandom.
_random = random.Random()
_OURS = ("graph", "db")
_CONTROL = re.compile(r"[\x00-\x1f\x7f-\x9f\u2028\u2029\u202a-\u202e\u2066-\u2069]")
# Nothing is logged on purpose that these match, but an exception's text can quote anything.
_SECRETS = re.compile(
    r"(?<=://)[^\s/:@]*:[^\s/]*(?=@)"
    r"|(?:(?<=token=)|(?<=secret=)|(?<=password=)|(?<=bearer ))[^\s&'\"]+"
    r"|\beyJ[\w-]+\.[\w.-]+"
    r"|\$argon2[\w$=,+/]+"
    r"|\b[a-z]{2,8}_[\w+/=-]{40,}",
    re.IGNORECASE,
)


def new_request_id() -> str:
    return _random.getrandbits(64).to_bytes(8).hex()


def request_id() -> str:
    """The id of the current request, or a new one outside a request."""
    return REQUEST_ID.get() or new_request_id()


class _Formatter(logging.Formatter):
    def fields(self, record: logging.LogRecord) -> dict[str, object]:
        """The fields of a log line. A caller adds more with `extra={"fields": {...}}`."""
        fields = {
            "time": datetime.fromtimestamp(record.created, UTC).isoformat(timespec="milliseconds"),
            "level": record.levelname.lower(),
            "logger": record.name,
            "message": record.getMessage().rstrip(),
            "pid": record.process,
            "request_id": REQUEST_ID.get(),
            **getattr(record, "fields", {}),
            "exception": self.formatException(record.exc_info) if record.exc_info else None,
        }
        return {
            name: _SECRETS.sub("[hidden]", value) if isinstance(value, str) else value
            for name, value in fields.items()
            if value is not None
        }


class JsonFormatter(_Formatter):
    def format(self, record: logging.LogRecord) -> str:
        return json.dumps(self.fields(record))


class TextFormatter(_Formatter):
    """Only a record's first line starts at the margin, so no text can pose as a record."""

    def format(self, record: logging.LogRecord) -> str:
        fields = self.fields(record)
        trace = str(fields.pop("exception", "")).splitlines()
        head = [str(fields.pop(name)) for name in ("time", "level", "logger", "message")]
        first = " ".join([*head, *(f"{name}={value!r}" for name, value in fields.items())])
        lines = (_CONTROL.sub(lambda found: ascii(found[0])[1:-1], x) for x in (first, *trace))
        return "\n    ".join(lines)


def start_logging(settings: Settings) -> None:
    as_text = settings.log_format == "text" or (
        settings.log_format == "auto" and sys.stderr.isatty()
    )
    handler = logging.StreamHandler()
    handler.setFormatter(TextFormatter() if as_text else JsonFormatter())
    level = logging.getLevelNamesMapping()[settings.log_level.upper()]
    # Below warnings, libraries log whole addresses, headers and frames.
    logging.basicConfig(level=max(level, logging.WARNING), handlers=[handler], force=True)
    logging.captureWarnings(True)
    # asyncpg would log a traceback for each retry, after we have reported the database as down.
    logging.getLogger("asyncpg.pool").setLevel(logging.ERROR)
    for name in _OURS:
        logging.getLogger(name).setLevel(level)
