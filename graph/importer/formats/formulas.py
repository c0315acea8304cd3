"""Keeps a CSV cell that looks like a formula from being run by a spreadsheet."""

import re

# Leading apostrophes are escaped too, or "'=1" and "=1" would be written alike.
_FORMULA = "(?='*+[=+\\-@＝＋－＠])"
# In much of Europe a spreadsheet starts a new cell at each semicolon.
_BARE = re.compile(f"(^|;){_FORMULA}")
_ESCAPED = re.compile(f"(^|;)'{_FORMULA}")
_FORCED_TEXT = re.compile(r'="([^"]*)"')


def escape_formula(cell: str) -> str:
    return _BARE.sub(r"\1'", cell) if _BARE.search(cell) else cell


def unescape_formula(cell: str) -> str:
    """Undoes `escape_formula`, and the `="007"` by which other programs keep leading zeros."""
    if forced := _FORCED_TEXT.fullmatch(cell):
        return forced[1].strip()
    return _ESCAPED.sub(r"\1", cell) if "'" in cell else cell
