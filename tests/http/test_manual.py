"""The operator's pages and the container files say what the code does."""

import json
import re
import tomllib

import pytest
import yaml

from graph.cli import build_cli
from graph.settings import Settings
from graph.web.server.measures import Measures
from tests.support.server import ROOT

VARIABLES = {f"TENANTRY_{name.upper()}": field for name, field in Settings.model_fields.items()}
# Their defaults depend on the machine and the command.
IN_WORDS = {"TENANTRY_DATA_DIR", "TENANTRY_PUBLIC_URL"}


def text_of(path):
    return (ROOT / path).read_text()


def shown(default):
    if default is None or default == ():
        return "none"
    if isinstance(default, tuple):
        return f"`{','.join(default)}`"
    return f"`{default if isinstance(default, str) else json.dumps(default)}`"


def test_every_setting_is_listed_once_with_its_default():
    rows = re.findall(r"(?m)^\| `(\w+)` \| (.+?) \|", text_of("docs/operators/settings.md"))

    assert sorted(name for name, _ in rows) == sorted(VARIABLES)
    for name, default in rows:
        assert name in IN_WORDS or default == shown(VARIABLES[name].default), name


def test_every_setting_that_is_a_limit_is_on_the_page_of_limits():
    limits = [name for name in VARIABLES if re.search("_MAX_|_PER_", name)]
    page = text_of("docs/operators/limits.md")

    assert len(limits) > 15
    assert [name for name in limits if f"`{name.removeprefix('TENANTRY_')}`" not in page] == []


def test_every_metric_is_listed():
    listed = re.findall(
        r"(?m)^\| `(tenantry_\w+?)(?:_total)?` ", text_of("docs/operators/observability.md")
    )

    assert sorted(listed) == sorted(metric.name for metric in Measures().collect())


@pytest.mark.parametrize(
    "path",
    [
        "Dockerfile",
        "compose.yaml",
        "docs/operators/deployment.md",
        "docs/operators/observability.md",
    ],
)
def test_only_real_settings_are_named(path):
    named = set(re.findall(r"TENANTRY_[A-Z_]+", text_of(path)))

    assert named
    assert named <= VARIABLES.keys()


def test_the_containers_commands_are_understood():
    of_image = json.loads(re.search(r"(?m)^CMD (.*)", text_of("Dockerfile"))[1])
    of_compose = yaml.safe_load(text_of("compose.yaml"))["services"]["tenantry"]["command"]

    for name, *arguments in (of_image, of_compose):
        assert build_cli().commands[name].make_context(name, arguments).params["port"] == 8000


def test_the_image_is_built_from_all_that_the_package_needs():
    project = tomllib.loads(text_of("pyproject.toml"))
    packages = project["tool"]["hatch"]["build"]["targets"]["wheel"]["packages"]
    copied = set(re.findall(r"(?m)^!(.*)", text_of(".dockerignore")))

    assert copied >= {*packages, project["project"]["readme"], "pyproject.toml", "hatch_build.py"}
