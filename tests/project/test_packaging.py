"""The package as a user gets it: in a clean virtual environment, away from the checkout."""

import os
import re
import signal
import subprocess
import sys
import venv
import zipfile
from contextlib import contextmanager

import httpx
import pytest

from graph.web.graphiql.page import CDN
from tests.support.embedded import processes_in
from tests.support.server import ROOT

pytestmark = [pytest.mark.slow, pytest.mark.timeout(900)]

DRILL_DOWN = (ROOT / "graph/web/graphiql/examples/2-drill-down.graphql").read_text()
LOGIN = "mutation ($input: LoginInput!) { login(input: $input) { session { accessToken } } }"
in_a_clone = pytest.mark.skipif(not (ROOT / ".git").exists(), reason="needs a git clone")


def run(*command, **options):
    done = subprocess.run(command, capture_output=True, text=True, **options)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


def clean_environment():
    return {name: value for name, value in os.environ.items() if name != "PYTHONPATH"}


def install(requirement, folder, env):
    venv.create(folder / "venv", symlinks=True)
    pip = [sys.executable, "-m", "pip", "--python", folder / "venv/bin/python"]
    run(*pip, "install", "--no-compile", requirement, cwd=folder, env=env)


@contextmanager
def installed_demo(folder):
    command = [folder / "venv/bin/tenantry", "demo", "--port", "0", "--data-dir", "data"]
    with subprocess.Popen(
        command, cwd=folder, env=clean_environment(), stdout=subprocess.PIPE, text=True
    ) as process:
        try:
            address = re.search(r"(http://\S+)/graphql", process.stdout.readline())
            assert address, "the demo did not start"
            with httpx.Client(base_url=address[1], timeout=60, trust_env=False) as http:
                yield http
        finally:
            process.send_signal(signal.SIGINT)
            process.wait(60)
    assert process.returncode == 0
    assert processes_in(folder / "data") == []


def drill_down(http):
    """The top organizations that the first sample account sees, each with its children."""
    account = http.get("/demo/accounts").json()[0]
    login = {"input": {"email": account["email"], "password": account["password"]}}
    answer = http.post("/graphql", json={"query": LOGIN, "variables": login}).json()
    headers = {"Authorization": f"Bearer {answer['data']['login']['session']['accessToken']}"}
    answer = http.post("/graphql", json={"query": DRILL_DOWN}, headers=headers).json()
    assert "errors" not in answer, answer
    return {
        top["name"]: [child["name"] for child in top["children"]["nodes"]]
        for tenant in answer["data"]["tenants"]["nodes"]
        for top in tenant["rootOrganizations"]["nodes"]
    }


def graphiql_files(http):
    html = http.get("/graphql", headers={"Accept": "text/html"}).text
    return re.findall(r'(?:src|href)="([^"]+\.(?:js|css))"', html)


@pytest.fixture(scope="module")
def wheel(tmp_path_factory):
    """Built from the source archive, which is thereby shown to be complete."""
    dist = tmp_path_factory.mktemp("dist")
    run(sys.executable, "-m", "build", "--no-isolation", "--outdir", dist, ROOT)
    return next(dist.glob("*.whl"))


@pytest.fixture(scope="module")
def from_wheel(wheel, tmp_path_factory):
    folder = tmp_path_factory.mktemp("from-wheel")
    install(wheel, folder, clean_environment())
    with installed_demo(folder) as http:
        yield http


@pytest.fixture(scope="module")
def from_git_with_broken_npm(tmp_path_factory):
    folder = tmp_path_factory.mktemp("from-git")
    (folder / "npm").write_text("#!/bin/sh\nexit 1\n")
    (folder / "npm").chmod(0o755)
    path = f"{folder}{os.pathsep}{os.environ['PATH']}"
    install(f"git+{ROOT.as_uri()}", folder, {**clean_environment(), "PATH": path})
    with installed_demo(folder) as http:
        yield http


@in_a_clone
def test_the_wheel_holds_every_file_of_the_packages(wheel):
    tracked = run("git", "ls-files", "db", "graph", "migrations", cwd=ROOT).splitlines()
    assert any(name.endswith(".html") for name in tracked)
    with zipfile.ZipFile(wheel) as archive:
        assert set(tracked) - set(archive.namelist()) == set()


def test_the_wheel_runs_the_demo(from_wheel):
    assert drill_down(from_wheel) == {"Europe": ["France", "Germany"]}


@pytest.mark.node
def test_the_wheel_serves_all_of_graphiql_itself(from_wheel):
    files = graphiql_files(from_wheel)
    assert any("graphiql@" in address for address in files)
    for address in files:
        assert address.startswith("/graphiql/")
        assert from_wheel.get(address).status_code == 200


@in_a_clone
def test_an_install_from_git_runs_the_demo(from_git_with_broken_npm):
    assert drill_down(from_git_with_broken_npm) == {"Europe": ["France", "Germany"]}


@in_a_clone
def test_an_install_without_a_working_npm_takes_graphiql_from_the_cdn(from_git_with_broken_npm):
    files = graphiql_files(from_git_with_broken_npm)
    assert any(address.startswith(f"{CDN}/graphiql@") for address in files)
