"""The code lies where the architecture page says, in folders that a reader can take in."""

import re
from collections import Counter

import pytest

from tests.support.server import ROOT

ARCHITECTURE = ROOT / "docs/contributors/architecture.md"
MAX_FILES = 22


def subjects():
    table = ARCHITECTURE.read_text("utf-8").partition("## The subjects")[2].partition("\n## ")[0]
    return set(re.findall(r"(?m)^\| `(\w+)` \|", table))


def files_in(folder):
    paths = (ROOT / folder).rglob("*")
    return [
        path
        for path in paths
        if path.suffix in (".py", ".md", ".js", ".css") and "bundle" not in path.parts
    ]


@pytest.mark.parametrize("layer", ["graph/schema", "graph/resolvers", "graph/actions"])
def test_each_folder_of_a_layer_is_a_subject(layer):
    folders = {path.parent.name for path in (ROOT / layer).glob("*/__init__.py")}

    assert folders
    assert folders - subjects() == set()


@pytest.mark.parametrize("place", ["graph/schema/*", "tests/*", "docs/*/*"])
def test_every_subject_has_an_api_tests_and_a_page(place):
    assert len(subjects()) >= 12
    assert subjects() - {path.stem for path in ROOT.glob(place)} == set()


def test_no_folder_has_more_files_than_a_reader_takes_in():
    counts = Counter(
        path.parent for top in ("graph", "db", "tests", "docs") for path in files_in(top)
    )

    assert len(counts) > 50
    assert [str(folder) for folder, count in counts.items() if count > MAX_FILES] == []


def test_every_path_in_the_architecture_exists():
    paths = re.findall(r"`((?:graph|db|tests)/[\w/.]*)`", ARCHITECTURE.read_text("utf-8"))

    assert len(paths) > 40
    assert [path for path in paths if not (ROOT / path).exists()] == []
