"""Nothing is found by scanning, so each list is held against what the packages contain."""

import importlib
import subprocess
import sys

import click
from starlette.routing import BaseRoute

from graph.cli import build_cli
from graph.schema import roots
from graph.web.routes import ROUTES
from graph.worker import JOBS
from tests.support.server import ROOT


def module_names(package):
    paths = (ROOT / package.replace(".", "/")).rglob("*.py")
    names = {".".join(path.relative_to(ROOT).with_suffix("").parts) for path in paths}
    return {name.removesuffix(".__init__") for name in names}


def defined_in(*packages):
    """Every (name, value) at the top of the packages' modules."""
    modules = [importlib.import_module(name) for each in packages for name in module_names(each)]
    return [item for module in modules for item in vars(module).items()]


def left_out_of(package, function):
    """The modules that calling the function does not import, in a process that ran no test."""
    code = f"import sys, {package}; {package}.{function}(); print(*sys.modules)"
    imported = subprocess.check_output([sys.executable, "-c", code], cwd=ROOT, text=True)
    return module_names(package) - set(imported.split())


def test_every_module_of_the_schema_is_imported():
    assert left_out_of("graph.schema", "build_schema") == set(), (
        "import it in graph/schema/roots.py"
    )


def test_the_command_line_starts_without_the_schemas_types():
    code = "import sys, graph.cli; graph.cli.build_cli(); print(*sys.modules)"
    imported = subprocess.check_output([sys.executable, "-c", code], cwd=ROOT, text=True).split()

    assert "graph.commands.serve" in imported
    assert "graph.schema.roots" not in imported


def test_every_class_of_root_fields_is_listed():
    for suffix in ("Queries", "Mutations", "Subscriptions"):
        found = {
            value
            for name, value in defined_in("graph.schema")
            if isinstance(value, type) and name.endswith(suffix)
        }

        assert found == set(getattr(roots, suffix.upper())), "list it in graph/schema/roots.py"


def test_every_module_of_tables_is_imported():
    assert left_out_of("db.tables", "all_tables") == set(), "import it in db/tables/__init__.py"


def test_every_route_is_listed():
    lists = [
        value
        for name, value in defined_in("graph.web")
        if name == "routes" and isinstance(value, list)
    ]
    found = {
        id(route): route for routes in lists for route in routes if isinstance(route, BaseRoute)
    }

    assert found == {id(route): route for route in ROUTES}, "list it in graph/web/routes.py"


def test_every_command_is_listed():
    def with_subcommands(command):
        below = command.commands.values() if isinstance(command, click.Group) else ()
        return {command}.union(*map(with_subcommands, below))

    cli = build_cli()
    found = {value for _, value in defined_in("graph.commands") if isinstance(value, click.Command)}

    assert found == with_subcommands(cli) - {cli}, "list it in graph/cli.py"


def test_every_job_is_listed():
    found = {value for name, value in defined_in("graph.worker", "graph.webhooks") if name == "run"}

    assert found == set(JOBS), "list it in graph/worker/__init__.py"
