"""Every id that the schema takes, tried with records that lie beyond the viewer.

The fields come from the schema itself, so a new one is tried as soon as it exists.
"""

import json
from dataclasses import replace
from typing import NamedTuple

import graphql as gql
import pytest

from tests.proofs.inputs import SCHEMA, fill, id_paths, kinds_of, own_records, refusals, selection
from tests.proofs.stage import missing_like

_OF_PRODUCT = {"product", "staff", "user"}
_OF_TENANT = {"tenant", "role", "heirRole", "staffRole", "webhook", "webhookDelivery"}
# How a document gets to a type's fields.
_WAYS = {
    "Query": "query{head} {{ {field} }}",
    "Mutation": "mutation{head} {{ {field} }}",
    "Tenant": 'query{head} {{ tenant(slug: "acme") {{ {field} }} }}',
    "Organization": 'query{head} {{ tenant(slug: "acme") {{'
    ' organization(code: "left") {{ {field} }} }} }}',
}


class Probe(NamedTuple):
    """One id of one field, as one kind of record."""

    owner: str
    name: str
    path: tuple
    kind: str

    def __str__(self):
        return f"{self.owner}.{self.name}({'.'.join(self.path)}: {self.kind})"

    @property
    def field(self):
        return SCHEMA.get_type(self.owner).fields[self.name]

    @property
    def changes(self):
        return self.owner == "Mutation"

    def request(self, stage, record):
        """A read is given this id alone, since another filter could hide what it finds."""
        others = own_records(self.name, self.field, stage) if self.changes else {}
        variables = fill(self.name, self.field.args, others | {self.path: record}, stage)
        if self.path[-1] == "sourceId":
            variables["input"]["from"] = self.kind.upper()
        if self.name == "check":
            variables["inputs"][0].setdefault("tenantId", stage.sites["own"]["tenant"].id)
        if self.owner == "Organization":
            variables["within"] = "SUBTREE"
        head = ", ".join(f"${name}: {self.field.args[name].type}" for name in variables)
        given = ", ".join(f"{name}: ${name}" for name in variables)
        field = f"{self.name}({given}) {selection(self.field.type)}"
        return _WAYS[self.owner].format(head=f"({head})", field=field), variables

    async def ask(self, client, stage, record):
        document, variables = self.request(stage, record)
        answer = await client.send(document, **variables)
        assert answer.status == 200, (str(self), answer)
        assert "data" in answer, (str(self), answer)
        assert "INTERNAL" not in answer.codes, (str(self), answer)
        return answer


def probes(stage):
    """Subscriptions do not run over HTTP. Theirs is in tests/events."""
    return [
        Probe(type_.name, name, path, kind)
        for type_ in SCHEMA.type_map.values()
        if gql.is_object_type(type_) and type_ is not SCHEMA.subscription_type
        for name, field in type_.fields.items()
        for path in id_paths(field.args)
        for kind in kinds_of(name, path[-1], stage)
    ]


class Prover:
    def __init__(self, stage, database, start):
        self.stage, self.database, self.start = stage, database, start
        self._answers = {}

    async def with_own_ids(self, client, probe):
        """The answer, after which the database is put back."""
        record = self.stage.sites["own"][probe.kind]
        key = client.token, json.dumps(probe.request(self.stage, record), sort_keys=True)
        if key not in self._answers:
            self._answers[key] = answer = await probe.ask(client, self.stage, record)
            if probe.changes and not refusals(answer):
                self.start = await self.database.restore(self.start)
        return self._answers[key]

    async def with_missing_id(self, client, probe, like):
        own = self.stage.sites["own"][probe.kind]
        return await probe.ask(client, self.stage, like._replace(id=missing_like(own.id)))

    async def finds_own(self, client, probe):
        answer = await self.with_own_ids(client, probe)
        if probe.changes:
            return "NOT_FOUND" not in refusals(answer)
        own = self.stage.sites["own"][probe.kind]
        return answer != await self.with_missing_id(client, probe, own)

    async def leaks(self, client, probe, foreign):
        answer = await probe.ask(client, self.stage, foreign)
        expected = await self.with_missing_id(client, probe, foreign)
        if answer != expected:
            yield f"{probe} answers {answer} and not {expected}"
        if probe.changes and not refusals(answer):
            yield f"{probe} is not refused"


@pytest.fixture
async def viewers(world, stage):
    owner, both, petra = [await world.as_(name) for name in ("acme.owner", "both", "petra")]
    return {
        "owner": owner,
        "branch admin": await world.as_("acme.left.lead"),
        "API client": replace(owner, token=stage.client_secret),
        "product admin": await world.as_("sam"),
        "platform admin": petra,
        "pinned owner of both": both.at("acme"),
        "pinned platform admin": petra.with_headers({"X-Tenant": "acme"}),
    }


@pytest.fixture
async def prover(stage, database, viewers):
    return Prover(stage, database, await database.read())


@pytest.mark.parametrize(
    ("site", "shared", "who"),
    [
        ("sibling", _OF_TENANT | _OF_PRODUCT, ["branch admin"]),
        ("ancestor", _OF_TENANT | _OF_PRODUCT, ["branch admin"]),
        ("other tenant", _OF_PRODUCT, ["owner", "API client"]),
        ("other product", set(), ["product admin", "owner"]),
        ("other tenant", _OF_PRODUCT, ["pinned owner of both", "pinned platform admin"]),
    ],
    ids=["sibling", "ancestor", "other tenant", "other product", "pinned"],
)
async def test_a_foreign_id_is_answered_like_one_that_does_not_exist(
    stage, database, viewers, prover, site, shared, who
):
    foreign, clients = stage.sites[site], [viewers[name] for name in who]
    tried = [probe for probe in probes(stage) if probe.kind in set(foreign) - shared]
    if who[0].startswith("pinned"):
        # Switching is how one leaves a pin.
        tried = [probe for probe in tried if probe.name != "tenantSwitch"]

    faults = [
        f"{name}: {fault}"
        for name in who
        for probe in tried
        async for fault in prover.leaks(viewers[name], probe, foreign[probe.kind])
    ]

    assert faults == []
    assert (await database.read()).differing(prover.start) == set()
    assert len(tried) > 30
    for probe in tried:
        for client in clients:
            if await prover.finds_own(client, probe):
                break
        else:
            faults.append(f"{probe} does not find the viewer's own record either")
    assert faults == []


async def test_with_own_ids_each_of_those_mutations_goes_through(stage, viewers, prover):
    refused = {}
    for probe in [probe for probe in probes(stage) if probe.changes]:
        for name in ("owner", "platform admin"):
            answer = await prover.with_own_ids(viewers[name], probe)
            if not refusals(answer):
                break
        else:
            refused[str(probe)] = answer

    assert refused == {}


def test_an_id_of_an_unknown_kind_stops_the_walk(stage):
    with pytest.raises(AssertionError, match=r"projectArchive\.id names"):
        kinds_of("projectArchive", "id", stage)
