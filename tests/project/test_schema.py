from graphql import GraphQLEnumType

from graph.schema import build_schema
from tests.support.server import ROOT, run_command


async def test_the_committed_schema_is_what_the_command_prints_without_a_database(tmp_path):
    env = {"TENANTRY_DATA_DIR": tmp_path / "unused"}

    status, output, _ = await run_command("schema", env=env)

    assert status == 0
    assert output == (ROOT / "schema.graphql").read_text("utf-8"), (
        "run: tenantry schema > schema.graphql"
    )
    assert not (tmp_path / "unused").exists()


def test_every_type_field_argument_and_enum_value_has_a_description():
    parts = {}
    for name, type_ in build_schema()._schema.type_map.items():
        if name.startswith("__"):
            continue
        parts[name] = type_
        members = (
            type_.values if isinstance(type_, GraphQLEnumType) else getattr(type_, "fields", {})
        )
        for member_name, member in members.items():
            parts[f"{name}.{member_name}"] = member
            for argument_name, argument in getattr(member, "args", {}).items():
                parts[f"{name}.{member_name}({argument_name})"] = argument

    assert len(parts) > 300
    assert [name for name, part in parts.items() if not part.description] == []
