"""Files that could pass for something they are not. All of them are made up."""

import io
import zipfile

import pytest

from tests.imports.memory import Tenant, workbook

ANN, BOB = "ann@example.com", "bob@example.com"
TREE = ["Acme", "Acme > Sales"]


@pytest.mark.parametrize(
    "content",
    [
        f"id,parentId,name,lastName,email\n1,,Ann,Lee,{ANN}\n2,1,Bob,Ray,{BOB}",
        f"id,parent_id,name,job title,email\n1,,Ann Lee,CEO,{ANN}\n2,1,Bob Ray,Rep,{BOB}",
        f"EmployeeKey,ParentEmployeeKey,Full Name,Email\n1,,Ann Lee,{ANN}\n2,1,Bob Ray,{BOB}",
        f"emp_id,mgr_id,name,surname,email\n1,,Ann Lee,Lee,{ANN}\n2,1,Bob Ray,Ray,{BOB}",
        f"name,superior,email\nAnn Lee,,{ANN}\nBob Ray,Ann Lee,{BOB}",
        f'[{{"name": "Ann Lee", "email": "{ANN}"}},'
        f'{{"name": "Bob Ray", "email": "{BOB}", "managers": [{{"email": "{ANN}"}}]}}]',
    ],
    ids=lambda content: content[:20],
)
def test_a_chart_of_people_keeps_its_names_and_managers(content):
    tenant = Tenant(content, create_organizations=True)
    assert tenant.people == [("Ann Lee", None, None), ("Bob Ray", None, "Ann Lee")]
    assert tenant.paths == []


def test_among_people_a_parent_that_names_departments_is_no_manager():
    content = f"email,first name,department,parent\n{ANN},Ann,Acme,\n{BOB},Bob,Sales,Acme"
    tenant = Tenant(content, create_organizations=True)
    assert tenant.people == [("Ann", "Acme", None), ("Bob", "Acme > Sales", None)]


@pytest.mark.parametrize(
    ("header", "on", "off"),
    [
        ("Suspended", "false", "true"),
        ("Block credential", "No", "Yes"),
        ("Disabled", "enabled", "disabled"),
        ("Employee status", "Not terminated", "Terminated for cause"),
    ],
)
def test_a_blocked_account_is_not_imported_as_active(header, on, off):
    tenant = Tenant(f"email,{header}\n{ANN},{on}\n{BOB},{off}")
    assert (tenant.member("ann").status, tenant.member("bob").status) == ("ACTIVE", "SUSPENDED")


def test_of_two_columns_the_one_that_blocks_wins():
    tenant = Tenant(f"email,status,suspended\n{ANN},left,false\n{BOB},active,true")
    assert {tenant.member(name).status for name in ("ann", "bob")} == {"SUSPENDED"}


@pytest.mark.parametrize(
    ("columns", "cells", "option"),
    [
        ("organization,department", ("Acme,Sales", "Acme,Ops"), "--column organization="),
        ("dn", ('"CN=Ann,OU=Sales,DC=x"', '"CN=Bob,OU=Ops,DC=x"'), "--column path="),
        ("id,team lead ref", ("1,", "2,1"), "--column manager="),
    ],
)
def test_an_unread_column_of_places_or_managers_is_pointed_out(columns, cells, option):
    content = f"email,{columns}\n{ANN},{cells[0]}\n{BOB},{cells[1]}"
    assert option in Tenant(content, create_organizations=True).warnings


def test_a_rating_is_not_taken_for_a_managers_id():
    content = f"id,name,email,department,rating\n1,Ann,{ANN},Sales,2\n2,Bob,{BOB},Sales,1"
    assert Tenant(content, create_organizations=True).warnings == ""


@pytest.mark.parametrize(
    ("content", "options"),
    [
        (f"Unit ID,Unit Name,Reports To,Contact Email\n1,Acme,,{ANN}\n2,Sales,1,{BOB}", {}),
        (
            f"Post,Name,Unit,Above,Email\n1,Ann,Acme,,{ANN}\n2,Bob,Sales,1,{ANN}",
            {"columns": {"code": "Post", "parent": "Above", "name": "Unit"}},
        ),
        (f"code,name,parent,job title,email\n1,Acme,,CEO,{ANN}\n2,Sales,1,Head,{BOB}", {}),
        ("id,name_en,name_fr,parent_id\n1,Acme,Acmé,\n2,Sales,Ventes,1", {}),
        (
            '[{"id": 1, "name": "Acme", "parents": []},'
            '{"id": 2, "name": "Sales", "parents": [{"id": 1}]}]',
            {},
        ),
    ],
)
def test_a_chart_of_units_gives_its_tree_and_no_people(content, options):
    tenant = Tenant(content, **options)
    assert (tenant.codes, tenant.people) == (dict(zip("12", TREE, strict=True)), [])


@pytest.mark.parametrize("personal", ["Employee ID", "Salary"])
def test_staff_without_addresses_give_a_tree_only_on_request(personal):
    content = (
        f"{personal},Name,Division,Department,Status\n1,Ann,Acme,Sales,left\n2,Bob,Acme,Sales,"
    )
    assert "--levels" in Tenant().refusal(content)
    assert Tenant(content, levels=["Division", "Department"]).paths == TREE


def test_a_mailbox_that_most_rows_share_is_refused_with_the_way_out():
    problems = Tenant().problems(f"name,email\nAcme,{ANN}\nSales,{ANN}\nEast,{ANN}")
    assert ["--column email=." in message for _, _, message in problems] == [True, True]


def test_named_levels_keep_the_codes_beside_them():
    header = "Division Code,Division Name,Department Code,Department Name\n"
    assert Tenant(header + "D1,Acme,11,Sales").codes == {"D1": "Acme", "11": "Acme > Sales"}
    # Here each level counts from 1, so only the rows' own codes can be kept.
    assert Tenant(header + "1,Acme,1,Sales").codes["1"] == "Acme > Sales"


def test_levels_of_codes_take_their_names_from_the_column_beside_them():
    content = "Level 1,Level 2,Name\n10,,Acme\n10,10-1,Sales\n10,10-2,Ops"
    assert Tenant(content).codes == {"10": "Acme", "10-1": "Acme > Sales", "10-2": "Acme > Ops"}


def test_codes_that_spell_out_a_tree_are_pointed_out():
    content = "code,name\n1,Acme\n1.1,Sales"
    assert '--column path="code"' in Tenant(content).warnings
    assert Tenant(content, columns={"path": "code"}).paths == TREE


def test_records_nested_under_any_word_for_units_are_refused():
    content = '[{"id": 1, "name": "Acme", "departments": [{"id": 2, "name": "Sales"}]}]'
    assert "nested" in Tenant().refusal(content)


def test_a_formula_without_a_result_is_refused_only_where_it_is_read():
    rows = [["code", "name", "parent", "cost"], ["A", "Acme", None, "=1+1"], ["S", "Sales", "A"]]
    assert Tenant(workbook([*rows, ["Total", None, None, "=SUM(D2:D3)"]])).paths == TREE
    rows[2][2] = "=A2"
    [(row, column, message)] = Tenant().problems(workbook(rows), orphans_as_roots=True)
    assert (row, column, "no saved result" in message) == (3, "parent", True)


def test_a_formula_gives_its_saved_result_even_if_that_is_empty():
    rows = [["code", "name", "parent"], ["A", "Acme", "=T(0)"], ["S", "Sales", "=A2"]]
    content = io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(workbook(rows))) as old, zipfile.ZipFile(content, "w") as new:
        for name in old.namelist():
            xml = old.read(name).replace(b"<v />", b"<v></v>").replace(b"<v/>", b"<v></v>")
            xml = xml.replace(b"><f>", b' t="str"><f>').replace(b"A2</f><v>", b"A2</f><v>A")
            new.writestr(name, xml)
    assert Tenant(content.getvalue()).paths == TREE


def test_null_counts_as_empty_with_a_warning():
    tenant = Tenant("code,name,parent\nA,Acme,NULL\nS,Sales,A")
    assert (tenant.paths, tenant.warnings) == (TREE, '"NULL" counts as empty.')
