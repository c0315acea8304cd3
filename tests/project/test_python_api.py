"""The examples in CONTRIBUTING.md work on a copy of the code: today's, and every release's."""

import importlib
import re
import shutil
import subprocess
import sys

import pytest

from graph.schema import build_schema
from tests.storage.make_baseline import FOLDER
from tests.support.server import ROOT

GUIDE = ROOT / "CONTRIBUTING.md"
GUIDES = [GUIDE, *sorted(FOLDER.glob("*/CONTRIBUTING.md"))]
NAMES = ["today", *(guide.parent.name for guide in GUIDES[1:])]
_EXAMPLE = re.compile(r"\n\n((?:.+\n)+)\n```python\n((?s:.*?))```")


def examples_in(guide):
    """By path, the code of each block. The paragraph before a block names its file first."""
    found = _EXAMPLE.findall(guide.read_text("utf-8"))
    return {re.search(r"`([\w/]+\.py)`", paragraph)[1]: code for paragraph, code in found}


def python_api():
    rows = re.findall(
        r"(?m)^\| `([\w.]+)` \| (.+) \|$",
        GUIDE.read_text("utf-8").partition("## The Python API")[2],
    )
    return {
        (module, name)
        for module, names in rows
        for name in re.findall(r"`(\w+)`", names)
        if "." in module
    }


def add_example(file, code):
    """A block for a file that exists is one more field of the first type in it."""
    if file.exists():
        end_of_type = "\n\n@strawberry.type\n"
        code = file.read_text("utf-8").replace(end_of_type, f"\n{code}{end_of_type}", 1)
    file.write_text(code, "utf-8")


def list_in_roots(project, path, code):
    module = path.removesuffix(".py").replace("/", ".")
    lines = [f"import {module}"]
    for name in re.findall(r"class (\w*Mutations):", code):
        lines += [f"from {module} import {name}", f"MUTATIONS += ({name},)"]
    with (project / "graph/schema/roots.py").open("a") as roots:
        roots.write("\n".join([*lines, ""]))


def run_tests(project, *paths):
    command = [sys.executable, "-m", "pytest", "-q", "-p", "no:cacheprovider", *paths]
    return subprocess.run(command, cwd=project, capture_output=True, text=True).stdout


def test_every_name_of_the_python_api_exists():
    api = python_api()

    assert len(api) > 40
    assert [each for each in api if not hasattr(importlib.import_module(each[0]), each[1])] == []


@pytest.mark.parametrize("guide", GUIDES, ids=NAMES)
def test_all_that_the_examples_import_is_in_the_python_api(guide):
    examples, api = examples_in(guide), python_api()
    own_modules = {path.removesuffix(".py").replace("/", ".") for path in examples}
    imported = {
        (module, name)
        for code in examples.values()
        for module, names in re.findall(r"(?m)^from ((?:graph|db)\S*) import (.+)", code)
        for name in names.split(", ")
        if module not in own_modules
    }

    modules = {module for module, _ in api}
    assert len(imported) > 10
    assert {each for each in imported - api if ".".join(each) not in modules} == set()


@pytest.mark.slow
@pytest.mark.parametrize("guide", GUIDES, ids=NAMES)
def test_the_examples_add_a_field_and_a_mutation_once_they_are_listed(guide, tmp_path):
    if re.search(r"\b(childCount|organizationMarkClosing)\b", build_schema().as_str()):
        pytest.skip("The examples have been added to this checkout itself.")
    for package in ("graph", "db", "migrations", "tests"):
        shutil.copytree(ROOT / package, tmp_path / package, ignore=shutil.ignore_patterns("bundle"))
    shutil.copy(ROOT / "pyproject.toml", tmp_path)
    examples = examples_in(guide)
    for path, code in examples.items():
        add_example(tmp_path / path, code)
    (their_tests,) = (path for path in examples if path.startswith("tests/"))
    lists = "tests/project/test_lists.py"

    unlisted = run_tests(tmp_path, lists)
    for path, code in examples.items():
        if path.startswith("graph/schema/") and not (ROOT / path).exists():
            list_in_roots(tmp_path, path, code)
    listed = run_tests(tmp_path, lists, their_tests)

    assert "2 failed" in unlisted, unlisted
    assert "graph/schema/roots.py" in unlisted
    assert re.search(r"^\d+ passed in", listed, re.MULTILINE), listed
