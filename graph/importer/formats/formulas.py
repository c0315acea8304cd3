"""Keeps a CSV cell that looks like a formula from being run by a spreadsheet."""

import re

# Apostrophes of the text's own count too, or "'=1" and "=1" would be written alike.
_FORMULA = "(?='*+[=+\\-@＝＋－＠])"
# In much of Europe a spreadsheet starts a new cell at each semicolon.
_BARE = re.compile(f"(^|;){_FORMULA}")
_SHIELDED = re.compile(f"(^|;)'{_FORMULA}")
_FORCED_TEXT = re.compile(r'="([^"]*)"')


def shield(cell: str) -> str:
    return _BARE.sub(r"\1'", cell) if _BARE.search(cell) else cell


def unshield(cell: str) -> str:
    """Undoes `shield`, and the `="007"` by which other programs keep leading zeros."""
    if forced := _FORCED_TEXT.fullmatch(cell):
        return forced[1].strip()
    return _SHIELDED.sub(r"\1", cell) if "'" in cell else cell
