"""The address guard by itself: names go to a fake resolver, and nothing here can connect."""

from ipaddress import ip_address

import httpx
import pytest

from graph.errors import Refused
from graph.webhooks.addresses import AddressGuard, NotPublic

GUARD = AddressGuard([])
NAMED = httpx.URL("https://hooks.example.com/")
PUBLIC = ["1.2.3.4", "2a00:1:2::3", "::ffff:1.2.3.4", "64:ff9b::102:304", "2002:102:304::1"]
NOT_PUBLIC = """
    0.0.0.0 0.1.2.3 10.0.0.1 100.64.0.1 127.0.0.1 127.9.9.9 169.254.1.1 172.16.0.1 192.0.0.100
    192.0.2.1 192.88.99.1 192.168.1.1 198.18.0.1 224.0.0.1 240.0.0.1 255.255.255.255
    :: ::1 fe80::1 fec0::1 fd00::1 ff0e::1 2001:db8::1 3fff::1 ::10.0.0.1 ::ffff:10.0.0.1
    ::ffff:0:10.0.0.1 64:ff9b::a00:1 64:ff9b:1::102:304 2002:a00:1::1 2001:0:102:304::f5ff:fffe
""".split()  # noqa: SIM905


def resolving_to(*addresses):
    async def resolve(host):
        return addresses

    return resolve


def url_of(address):
    return f"http://[{address}]/" if ":" in address else f"http://{address}/"


@pytest.mark.parametrize("address", PUBLIC)
async def test_a_public_address_is_allowed(address):
    assert GUARD.parse_url(url_of(address)) == url_of(address)
    assert await GUARD.destinations(NAMED, resolving_to(address)) == [ip_address(address)]


@pytest.mark.parametrize("address", NOT_PUBLIC)
async def test_any_other_is_refused_as_a_literal_and_behind_a_name(address):
    with pytest.raises(Refused, match="not public"):
        GUARD.parse_url(url_of(address))
    with pytest.raises(NotPublic):
        await GUARD.destinations(NAMED, resolving_to(address))


@pytest.mark.parametrize(
    "host",
    [
        *("2130706433", "0x7f000001", "017700000001", "0177.0.0.1", "127.1", "0x7f.1", "0"),
        *("127.0.0.1.", "127。0。0。1", "%31%32%37.0.0.1", "[0:0:0:0:0:ffff:7f00:1]"),
        *("[fe80::1%25eth0]", "localhost", "LOCALHOST.", "app.localhost", "example.com@10.0.0.1"),
    ],
)
def test_an_odd_spelling_does_not_get_past(host):
    with pytest.raises(Refused):
        GUARD.parse_url(f"http://{host}/")


@pytest.mark.parametrize(
    "url",
    [
        *("", "example.com", "file:///tmp/x", "https://", "https://a:b@example.com/"),
        *("https://example.com:0/", "https://example.com:99999/", "https://example.com:x/"),
        *("https://example.com/a\r\nb: c", "https://xn--a.example/", "https://a..example/"),
        *("https://[nonsense]/", "https://a b.example/", f"https://example.com/{'a' * 2000}"),
    ],
    ids=lambda url: url[:40],
)
def test_what_is_no_web_address_is_refused(url):
    with pytest.raises(Refused):
        GUARD.parse_url(url)


async def test_of_a_names_addresses_only_the_public_ones_are_used():
    found = await GUARD.destinations(NAMED, resolving_to("10.0.0.1", "1.2.3.4", "::1"))
    assert found == [ip_address("1.2.3.4")]


async def test_the_operator_allows_a_network_and_no_more():
    guard = AddressGuard(["10.1.0.0/16"])
    assert await guard.destinations(NAMED, resolving_to("10.1.2.3")) == [ip_address("10.1.2.3")]
    with pytest.raises(NotPublic):
        await guard.destinations(NAMED, resolving_to("10.2.0.1"))
