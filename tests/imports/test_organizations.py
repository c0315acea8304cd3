import pytest

from tests.imports.memory import Tenant

PATHS = ["Acme", "Acme > Sales", "Acme > Sales > East"]
CODED = "code,name,parent\nA,Acme,\nS,Sales,A\nE,East,S\n"


@pytest.mark.parametrize(
    "header",
    [
        "ID,NAME,PARENT_ID",
        "orgUnitId,orgUnitName,parentOrgUnitId",
        "Department Code,Department,Parent Department Code",
        "Cost Center ID,Cost Center Name,Reports To",
        "Abteilungsnummer,Bezeichnung,Übergeordnete Abteilung",
        "Code service,Libellé du service,Code du service parent",
        "Dept #,Dept Name,Parent Dept #",
        "Kostenstelle,Bezeichnung,Übergeordnete Kostenstelle",
        "School ID,School Name,Parent School ID",
        "組織コード,組織名,親組織コード",
        "部门ID,部门名称,上级部门ID",
        "부서코드,부서명,상위부서코드",
    ],
)
def test_headers_match_by_their_synonyms(header):
    tenant = Tenant(f"{header}\n3,East,2\n1,Acme,\n2,Sales,1\n")
    assert tenant.codes == dict(zip("123", PATHS, strict=True))


@pytest.mark.parametrize(
    "content",
    [
        "name,parent\nEast,Sales\nAcme,\nSales,Acme",
        "name,parent\nEast,Acme/Sales\nAcme,\nSales,Acme",
        "Department,Parent Department\nEast,Sales\nAcme,\nSales,Acme",
        "Level 1,Level 2,Level 3\nAcme,Sales,East",
        "L3,L2,L1\nEast,Sales,Acme\n,,Acme",
        "一级部门,二级部门,三级部门\nAcme,Sales,East",
        "第1階層,第2階層,第3階層,第4階層\nAcme,,Sales,East",
        "Company,Division,Department\nAcme,Sales,East",
        "Ebene 1;Ebene 2;Ebene 3\nAcme;;\n;Sales;\n;;East",
        "Level 1,Level 2,Level 3\nAcme,NA,NA\nAcme,Sales,East",
        "path\nAcme/Sales/East",
        "path\n/Acme/Sales/East/",
        "Full Path\nAcme > Sales > East\nAcme",
        "path\nAcme\nAcme - Sales - East\nAcme - Sales",
        "path,name\nAcme\\Sales\\East,East",
        "name,path\nAcme,\nSales,Acme\nEast,Acme/Sales",
        "name,parentOrgUnitPath\nEast,/Acme/Sales",
        'Name,DistinguishedName\nEast,"OU=East,OU=Sales,OU=Acme,DC=example,DC=com"',
    ],
)
def test_each_shape_gives_the_same_tree_and_codes_and_changes_nothing_twice(content):
    tenant = Tenant(content)
    assert tenant.paths == PATHS
    assert tenant.codes == Tenant("path\nacme/SALES/East".title()).codes
    assert tenant.load(content).plan.organizations == []


@pytest.mark.parametrize(
    "content",
    [
        CODED,
        "id,code,name,parent_id\n1,A,Acme,0\n2,S,Sales,1.0\n3,E,East,2",
        "id,code,name,parent_code\n1,A,Acme,\n2,S,Sales,A\n3,E,East,S",
        "code,name,parent name\nA,Acme,NULL\nS,Sales,acme\nE,East,Sales",
        "code,path\nE,Acme/Sales/East\nA,Acme\nS,Acme/Sales",
        "code,name,path\nA,Acme,A\nS,Sales,A/S\nE,East,A/S/E",
        "L1 Code,L1 Name,L2 Code,L2 Name,L3 Code,L3 Name\nA,Acme,S,Sales,E,East",
    ],
)
def test_codes_in_the_file_are_kept(content):
    assert Tenant(content).codes == dict(zip("ASE", PATHS, strict=True))


def test_a_slash_stays_in_a_name_where_another_sign_separates():
    assert Tenant("path\nR&D/QA\nR&D/QA > Lab").paths == ["R&D/QA", "R&D/QA > Lab"]


def test_a_missing_name_is_the_code():
    assert Tenant("id,parent_id\na,\nb,a").paths == ["a", "a > b"]


def test_an_offices_mailbox_does_not_make_a_row_a_person():
    tenant = Tenant("id,name,parent_id,email\n1,Acme,,office@example.com")
    assert (tenant.paths, tenant.people) == (["Acme"], [])


def test_rows_that_could_be_people_or_organizations_are_refused():
    content = "id,name,parent_id,email,department\n1,Acme,,office@example.com,Legal"
    assert "people or organizations" in Tenant().refusal(content)
    assert Tenant(content, columns={"email": ""}).paths == ["Acme"]


def test_na_is_a_parent_where_an_organization_is_called_so():
    assert Tenant("code,parent\nNA,\nUS,NA").paths == ["NA", "NA > US"]
    assert Tenant("L1,L2\nAcme,NA\nAcme,EMEA").paths == ["Acme", "Acme > EMEA", "Acme > NA"]


def test_na_is_empty_where_nothing_is_called_so():
    tenant = Tenant("name,parent\nUS,NA")
    assert (tenant.paths, tenant.warnings) == (["US"], '"NA" counts as empty.')


@pytest.mark.parametrize(
    ("content", "hint", "options"),
    [
        ("Region,Office\nAcme,Sales", "--levels", {"levels": ["region", "OFFICE"]}),
        ("id,name,under\n1,Acme,\n2,Sales,1", "--column parent", {"columns": {"parent": "under"}}),
        ("L1,L2,L3\nAcme,NA,NA\nAcme,NA,Sales", "--empty NA", {"empty_values": ["NA"]}),
    ],
)
def test_what_is_unclear_is_refused_until_an_option_settles_it(content, hint, options):
    assert hint in Tenant().refusal(content)
    assert Tenant(content, **options).paths == PATHS[:2]


def test_two_columns_for_one_field_are_refused():
    assert "could both hold name" in Tenant().refusal("name,Name,parent\nA,B,")


def test_every_problem_is_reported_at_once():
    problems = Tenant().problems("""
        id,name,parent_id
        1,Acme,
        1,Other,
        2,Lost,99
        3,Self,3
        4,Ping,5
        5,Pong,4
        ,Nameless,1
        6,Shared,1;2
        1,Acme,
    """)
    assert [(row, column) for row, column, _ in problems] == [
        (3, "id"), *((row, "parent_id") for row in (4, 5, 6, 7)), (8, "id"), (9, "parent_id"),
    ]  # fmt: skip
    causes = ["also in row 2", "unknown", "own parent", "cycle", "cycle", "empty", "several"]
    assert all(cause in problem[2] for cause, problem in zip(causes, problems, strict=True))


def test_a_parent_name_that_two_rows_share_is_ambiguous():
    content = "name,parent\nA,\nB,\nSales,A\nSales,B\n"
    assert len(Tenant(content).paths) == 4
    assert "row 4, row 5" in Tenant().refusal(content + "East,Sales")


def test_orphans_become_roots_on_request():
    tenant = Tenant("name,parent\na,gone", orphans_as_roots=True)
    assert (tenant.paths, [one.row for one in tenant.report.warnings]) == (["a"], [2])


def test_a_second_file_updates_by_code_and_leaves_the_rest():
    tenant = Tenant(CODED, "code,name,parent\ns,Selling,\nN,North,E")
    assert tenant.paths == ["Acme", "Selling", "Selling > East", "Selling > East > North"]
    assert [one.depth for one in tenant.directory.organizations.values()] == [0, 0, 1, 2]


def test_a_column_that_is_absent_changes_nothing():
    tenant = Tenant("code,name,parent,type\nA,Acme,,\nS,Sales,A,Team", "code,name\nS,Selling")
    [change] = tenant.plan.organizations
    assert change.after == change.before._replace(name="Selling")


def test_paths_find_organizations_that_have_codes_of_their_own():
    tenant = Tenant(CODED, "path\nAcme/Sales/West")
    assert [change.after.name for change in tenant.plan.organizations] == ["West"]


def test_a_cycle_through_the_existing_tree_is_refused():
    assert "cycle" in Tenant(CODED).refusal("code,parent\nA,E")


def test_an_inactive_organization_takes_no_new_child():
    tenant = Tenant("code,parent,active\nA,,no\nB,A,yes")
    assert "inactive" in tenant.refusal("code,parent\nC,A")


def test_a_chain_may_be_thousands_deep():
    rows = [f"n{depth},{f'n{depth - 1}' if depth else ''}" for depth in reversed(range(3_000))]
    last = Tenant("\n".join(["name,parent", *rows])).plan.organizations[-1].after
    assert (last.depth, len(last.code)) == (2_999, len("n2999-") + 10)
