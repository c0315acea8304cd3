"""Chooses an answer's media type by the Accept header."""

import re
from functools import lru_cache

HTML = b"text/html"
JSON = b"application/json"
GRAPHQL_RESPONSE = b"application/graphql-response+json"

_WEIGHT = re.compile(rb"(?:^|;)\s*q=([^;]*)")
_NUMBER = re.compile(rb"\d?\.?\d+|\d\.")


@lru_cache(maxsize=64)
def preferred(accept: bytes, *offered: bytes) -> bytes:
    """The best offered type, ignoring wildcards. The earlier wins a tie; JSON is the fallback."""
    weights = {}
    for entry in accept.lower().split(b","):
        name, _, parameters = entry.partition(b";")
        weight = given[1].strip() if (given := _WEIGHT.search(parameters)) else b"1"
        weights[name.strip()] = float(weight) if _NUMBER.fullmatch(weight) else 0
    best = max(offered, key=lambda name: weights.get(name, 0))
    return best if weights.get(best) else JSON
