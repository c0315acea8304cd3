"""Whatever a name holds, a message keeps its shape."""

import re
from datetime import UTC, datetime

from hypothesis import given, settings
from hypothesis import strategies as st

from db.tables.mail import MailRow
from graph.mail.brand import Brand
from graph.mail.compose import compose
from graph.mail.kinds import MailKind
from graph.settings import Settings
from tests.support.mail import Received

SETTINGS = Settings(mail_from="accounts@example.com")
NOW = datetime(2030, 1, 1, tzinfo=UTC)
PIECES = [
    *'"\\,;:<>@()[]. é株\r\n\x85\u2028&',
    *("=?", "?=", "utf-8?q?", "=0A", "Bcc: x@example.com", "<script>", "{{ 1 }}", "word" * 12),
]
names = st.lists(st.sampled_from(PIECES), min_size=1, max_size=20).map("".join).filter(str.strip)


def written(name, kind):
    facts = dict.fromkeys(("name", "tenant", "inviter"), name)
    mail = MailRow(1, 1, kind, "pat@example.com", facts, None, None, 0, NOW, NOW)
    return Received(compose(SETTINGS, Brand(name, None, None), mail, "token").as_bytes())


def shape(mail):
    senders = [address.addr_spec for address in mail.message["From"].addresses]
    tags = re.findall(r"<(/?\w*)", mail.html)
    return mail.message.keys(), senders, mail.recipients, mail.links, tags, mail.text.count("\n")


@settings(max_examples=100)
@given(names, st.sampled_from(MailKind))
def test_a_name_adds_no_header_sender_line_or_markup(name, kind):
    mail = written(name, kind)
    assert shape(mail) == shape(written("Plain", kind))
    assert mail.raw.isascii()
    assert max(map(len, mail.raw.splitlines())) <= 998
