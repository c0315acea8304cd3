"""Every permission and event name in the code is in its catalog, and in the manual."""

import ast
import re

from graph.auth.access.catalog import STAFF_PERMISSIONS, Permission
from graph.events import EventName
from tests.support.server import ROOT

_CATALOGS = ("graph/auth/access/catalog.py", "graph/events.py")


def nodes_of_the_server():
    for path in sorted(ROOT.glob("graph/**/*.py")):
        name = path.relative_to(ROOT).as_posix()
        if name not in _CATALOGS and not name.startswith("graph/demo/"):
            yield from ((name, node) for node in ast.walk(ast.parse(path.read_text("utf-8"))))


def calls_of(*methods):
    for name, node in nodes_of_the_server():
        if isinstance(node, ast.Call) and getattr(node.func, "attr", None) in methods:
            yield f"{name}:{node.lineno}", node


def test_the_permissions_that_the_server_enforces_are_those_of_its_catalogs():
    assert set(Permission) == STAFF_PERMISSIONS.keys()


def test_the_manual_lists_every_event_with_its_sensitivity():
    manual = (ROOT / "docs/admins/audit.md").read_text("utf-8")
    rows = re.findall(r"(?m)^\| `([a-z_]+)\.` \| (.+?) \| `([A-Z]+)`", manual)
    listed = {
        f"{subject}.{verb}": sensitivity
        for subject, verbs, sensitivity in rows
        for verb in re.findall(r"`(\w+)`", verbs)
    }

    assert listed == {name.value: name.sensitivity for name in EventName}


def test_every_event_name_is_in_use():
    used = {
        node.attr
        for _, node in nodes_of_the_server()
        if isinstance(node, ast.Attribute) and ast.unparse(node.value) == "EventName"
    }

    assert used == EventName.__members__.keys()


def test_no_permission_or_event_is_named_by_a_string():
    names = {*Permission, *EventName}
    spelt_out = [
        f"{name}:{node.lineno}"
        for name, node in nodes_of_the_server()
        if isinstance(node, ast.Constant) and node.value in names
    ]

    assert spelt_out == [], "use Permission or EventName"
    untyped = [
        where for where, call in calls_of("record") if ast.unparse(call.func.value) == "change"
    ]
    assert untyped == [], "use change.emit(Event(...))"


def test_every_permission_is_asked_at_a_place():
    # The permissions of staff have no place.
    asked = [
        (where, call)
        for where, call in calls_of("require", "holds")
        if not ast.unparse(call.func.value).endswith("staff")
    ]

    assert len(asked) > 20
    assert [where for where, call in asked if len(call.args) + len(call.keywords) < 2] == []
