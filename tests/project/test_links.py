"""The links between the README, CONTRIBUTING.md and the docs."""

import re

import pytest

from tests.support.server import ROOT

INDEX = ROOT / "docs/README.md"
DOCS = sorted((ROOT / "docs").rglob("*.md"))
PAGES = [ROOT / "README.md", ROOT / "CONTRIBUTING.md", *DOCS]

_CODE_BLOCK = re.compile(r"(?ms)^ *```.*?^ *```")
_LINK = re.compile(r"\[([^\]]*)\]\(([^)\s]+)\)")


def prose(page):
    return _CODE_BLOCK.sub("", page.read_text())


def links(page):
    """The (file, anchor) of each relative link."""
    targets = [url.partition("#") for _, url in _LINK.findall(prose(page)) if ":" not in url]
    return [((page.parent / path).resolve() if path else page, at) for path, _, at in targets]


def anchors(page):
    """Those that GitHub gives the headings."""
    headings = re.findall(r"(?m)^#+ (.+)", _LINK.sub(r"\1", prose(page)))
    return {re.sub(r"[^\w -]", "", heading).lower().replace(" ", "-") for heading in headings}


def broken_links(page):
    return [
        (file, anchor)
        for file, anchor in links(page)
        if not file.exists() or (anchor and anchor not in anchors(file))
    ]


@pytest.mark.parametrize("page", PAGES, ids=lambda page: str(page.relative_to(ROOT)))
def test_every_link_leads_to_a_file_and_a_heading(page):
    assert broken_links(page) == []


def test_a_missing_file_or_heading_is_noticed(tmp_path):
    page = tmp_path / "page.md"
    page.write_text("# A page's `name`\n[good](#a-pages-name) [bad](#other) [bad](gone.md)")

    assert broken_links(page) == [(page, "other"), (tmp_path / "gone.md", "")]


def test_the_index_lists_every_page():
    listed = {file for file, _ in links(INDEX)}

    assert [page for page in DOCS if page.resolve() not in listed] == [INDEX]
