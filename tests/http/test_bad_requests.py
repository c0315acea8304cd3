"""Whatever is sent, the answer names the cause and is never a 500."""

import logging

import pytest

from graph.resolvers.platform import products

SEARCH = (
    b'{"query": "query($t: String!) { search(text: $t) { __typename } }", "variables": {"t": %s}}'
)


@pytest.mark.parametrize(
    ("body", "words"),
    [
        (b"", "not valid JSON"),
        (b'{"query": ', "not valid JSON"),
        (b'{"query": "\xff"}', "not valid JSON"),
        (b"[]", "must be a JSON object"),
        (b"{}", "no query"),
        (b'{"query": 1}', "query must be a string"),
        (b'{"query": "{ __typename }", "variables": []}', "variables must be an object"),
        (b'{"query": "{ __typename }", "operationName": 1}', "operationName must be a string"),
        (SEARCH % b'"a\\u0000b"', "NUL"),
        (SEARCH % b'"\\ud800"', "not valid JSON"),
        (b'{"query": "{ search(text: \\"\\\\u0000\\") { __typename } }"}', "NUL"),
        (b'{"query": "{ search(text: \\"\\\\u{00}\\") { __typename } }"}', "NUL"),
    ],
)
async def test_a_malformed_body_is_a_400_that_names_the_cause(server, body, words):
    response = await server.http.post(
        "/graphql", content=body, headers={"Content-Type": "application/json"}
    )

    assert response.status_code == 400
    assert words in response.json()["errors"][0]["message"]


async def test_text_that_only_spells_a_nul_escape_is_ordinary_text(world, acme):
    olivia = await world.as_("olivia")

    data = await olivia.query(
        "query($t: String!) { a: search(text: $t) { __typename }"
        ' b: search(text: "\\\\u0000") { __typename } }',
        t="\\u0000",
    )

    assert data == {"a": [], "b": []}


async def test_null_for_an_argument_with_a_default_means_the_default(world, acme):
    data = await (await world.as_("gus")).query("""{
      members(orderBy: null, first: null, filter: {within: null, levels: null}) { totalCount }
      search(text: "mia", first: null) { __typename }
      tenant { rootOrganizations { nodes { memberCount(within: null) } } }
    }""")

    assert data["members"] == {"totalCount": 2}
    assert data["search"] == [{"__typename": "Member"}]
    assert data["tenant"]["rootOrganizations"]["nodes"] == [{"memberCount": 2}]


async def test_null_for_a_required_argument_is_the_callers_fault(world, acme):
    answer = await (await world.as_("gus")).send(
        'query($t: String = "a") { search(text: $t) { __typename } }', t=None
    )

    assert answer.codes == ["INVALID"]


@pytest.mark.parametrize("name", ["tenantId", "organizationId", "roleId"])
async def test_a_malformed_id_in_a_filter_matches_nobody(world, acme, name):
    olivia = await world.as_("olivia")

    data = await olivia.query(
        "query($f: MemberFilter) { members(filter: $f) { totalCount } }",
        f={name: "ten_" + "f" * 16},
    )

    assert data["members"] == {"totalCount": 0}


async def test_a_fault_of_ours_shows_only_a_request_id_and_is_logged(
    world, acme, monkeypatch, caplog
):
    def fail(*_):
        raise RuntimeError("a private detail")

    monkeypatch.setattr(products, "of_record", fail)

    with caplog.at_level(logging.ERROR):
        answer = await (await world.as_("gus")).send(
            "{ tenant { product { id } } viewer { __typename } }"
        )

    assert answer.codes == ["INTERNAL"]
    assert answer.data == {"tenant": None, "viewer": {"__typename": "Viewer"}}
    assert "private" not in str(answer)
    assert "a private detail" in caplog.text
    assert answer["errors"][0]["extensions"]["requestId"] in caplog.text
