"""Gives errors their line and column. graphql-core would read the whole document for each one."""

import re
from array import array
from bisect import bisect_right
from collections.abc import Sequence
from functools import cached_property

from graphql import FieldNode, GraphQLError, Source, SourceLocation, located_error

_LINE_END = re.compile(r"\r\n|[\n\r]")


class IndexedSource(Source):
    @cached_property
    def _line_starts(self) -> Sequence[int]:
        starts = array("I", [0])
        starts.extend(match.end() for match in _LINE_END.finditer(self.body))
        return starts

    def get_location(self, position: int) -> SourceLocation:
        line = bisect_right(self._line_starts, position)
        return SourceLocation(line, position - self._line_starts[line - 1] + 1)


def field_error(cause: Exception, nodes: list[FieldNode], path: list[str | int]) -> GraphQLError:
    # Given several nodes, graphql-core bypasses `get_location`, so they are added afterwards.
    error = located_error(cause, nodes[:1], path)
    if len(nodes) > 1 and error is not cause and not getattr(cause, "nodes", None):
        places = [node.loc for node in nodes if node.loc]
        error.nodes = list(nodes)
        error.positions = [place.start for place in places]
        error.locations = [place.source.get_location(place.start) for place in places]
    return error
