"""Automatic persisted queries: a client sends a document's hash, and the text only if asked."""

from hashlib import sha256
from typing import Any

from cachetools import LRUCache

from graph.web.server.requests import BadRequest

CACHE_BYTES = 16 * 1024 * 1024
_ENTRY_BYTES = 512


class PersistedQueries:
    def __init__(self) -> None:
        self._documents: LRUCache[str, str] = LRUCache(CACHE_BYTES, _estimated_bytes)

    def complete(self, request: dict[str, Any]) -> None:
        """Fills in the query that the request names by its hash, or keeps the one it brings."""
        extensions = request["extensions"]
        persisted = extensions.get("persistedQuery") if isinstance(extensions, dict) else None
        if persisted is None:
            return
        digest = persisted.get("sha256Hash") if isinstance(persisted, dict) else None
        if not isinstance(digest, str) or persisted.get("version") != 1:
            raise BadRequest("persistedQuery must have version 1 and a sha256Hash.")
        digest, query = digest.lower(), request.get("query")
        if query is None:
            request["query"] = self._documents.get(digest)
            if request["query"] is None:
                # Clients match this exact message.
                raise BadRequest("PersistedQueryNotFound", 200, code="PERSISTED_QUERY_NOT_FOUND")
        elif isinstance(query, str):
            if sha256(query.encode()).hexdigest() != digest:
                raise BadRequest("sha256Hash is not the hash of the query.")
            # One huge document must not push out all the others.
            if _estimated_bytes(query) <= CACHE_BYTES // 64:
                self._documents[digest] = query


def _estimated_bytes(query: str) -> int:
    return _ENTRY_BYTES + len(query) * (1 if query.isascii() else 4)
