import io
import json
import random
import zipfile

import pytest

from graph.importer.options import Limits
from tests.imports.memory import Tenant, workbook

TREE = "id,name,parent_id\n007,Büro,\n7,Sales,007\n"
CODES = {"007": "Büro", "7": "Büro > Sales"}
ROWS = [line.split(",") for line in TREE.splitlines()]


@pytest.mark.parametrize(
    "content",
    [
        TREE.replace(",", ";"),
        TREE.replace(",", "\t"),
        TREE.replace(",", "|"),
        "sep=~\n" + TREE.replace(",", "~"),
        TREE.replace("\n", "\r\n"),
        TREE.replace("\n", "\r").encode(),
        TREE.replace("\n", "\n\n,,\n"),
        TREE.replace("\n", ",,\n"),
        TREE.replace(",", " , "),
        TREE.replace("ü", "u\u0308").replace("Sales", "Sales\u200b"),
        TREE.replace("Sales", '"Sales" ').replace("007", '="007"'),
        "Organization\nExported: 1 May; by HR\n\n" + TREE,
        "#TYPE Microsoft.ActiveDirectory.Management.ADUser\n" + TREE,
        "Contact,hr@example.com\n" + TREE,
        TREE + "id,name,parent_id\nTotal,2,\n",
        "```csv\n" + TREE + "```",
        *(TREE.encode(name) for name in ("utf-8-sig", "utf-16", "utf-16-be", "utf-32", "cp1252")),
        json.dumps([dict(zip(ROWS[0], row, strict=True)) for row in ROWS[1:]]),
        '{"value": [{"id": "007", "name": "Büro", "parent": null},'
        ' {"id": 7, "name": "Sales", "parent": {"id": "007"}}]}',
        '{"id": "007", "name": "Büro"}\n{"id": 7, "name": "Sales", "parentId": "007"}\n',
        workbook(ROWS),
        workbook([["Read me"]], [["Our units"], [], *[[None, *row] for row in ROWS]]),
    ],
)
def test_a_table_reads_the_same_however_it_was_saved(content):
    assert Tenant(content).codes == CODES


@pytest.mark.parametrize(
    ("encoding", "names"),
    [
        ("cp1252", ["Geschäftsführung", "Büro Köln"]),
        ("cp1252", ["Direction générale", "Système d’information", "Siège"]),
        ("mac-roman", ["Geschäftsführung", "Büro Köln"]),
        ("cp1250", ["Łódź", "Sprzedaż"]),
        ("cp1251", ["Отдел продаж", "Бухгалтерия"]),
        ("cp1253", ["Τμήμα πωλήσεων", "Διεύθυνση"]),
        ("cp932", ["営業部", "システム開発課"]),
        ("gbk", ["销售部", "人力资源部"]),
        ("cp949", ["영업부", "인사팀"]),
        ("big5", ["業務部", "台北分公司"]),
    ],
)
def test_a_legacy_code_page_is_recognized_and_named(encoding, names):
    tenant = Tenant("\n".join(["name,parent", *(f"{name}," for name in names)]).encode(encoding))
    assert tenant.paths == sorted(names)
    assert "--encoding" in tenant.warnings


@pytest.mark.parametrize("name", ["甘估肯 兑墩", "霍部觉残霍部觉残霍部"])
def test_an_unclear_code_page_is_refused_until_it_is_named(name):
    content = f"name,parent\n{name},\n".encode("gbk")
    assert "--encoding" in Tenant().refusal(content)
    assert Tenant(content, encoding="gbk").paths == [name]


def test_a_stray_byte_in_utf8_is_refused_with_its_row():
    [(row, _, message)] = Tenant().problems(TREE.encode() + "8,Köln".encode() + b" Zo\xeb,\n")
    assert (row, "0xEB" in message) == (4, True)


def test_a_workbook_gives_numbers_as_it_shows_them():
    def pad(book):
        book.active["A3"].number_format = "000"

    content = workbook([ROWS[0], [12.0, "Top", None], [7, "Low", 12]], change=pad)
    assert Tenant(content).codes == {"12": "Top", "007": "Top > Low"}


def test_a_merged_cell_holds_for_each_of_its_rows():
    rows = [["email", "department"], ["a@example.com", "Sales"], ["b@example.com", None]]
    content = workbook(rows, change=lambda book: book.active.merge_cells("B2:B3"))
    tenant = Tenant(content, create_organizations=True)
    assert [place for _, place, _ in tenant.people] == ["Sales", "Sales"]


def test_of_two_sheets_with_tables_one_must_be_chosen():
    content = workbook([["path"], ["Other"]], ROWS)
    assert "--sheet" in Tenant().refusal(content)
    assert Tenant(content, sheet="sheet1").codes == CODES


def zipped(name, content):
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr(name, content)
    return buffer.getvalue()


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (b"", "empty"),
        (b"%PDF-1.7", "PDF"),
        (b"\xd0\xcf\x11\xe0", ".xls"),
        (random.Random(1).randbytes(2_000), "binary"),
        ("<!DOCTYPE html><html>", "HTML"),
        ("Dear Pat,\nhere is the list.", "No header"),
        ("Pat,pat@example.com\nSam,sam@example.com", "no header"),
        (zipped("word/document.xml", ""), "no XLSX"),
        (workbook(ROWS)[:-300], "damaged"),
        ('[{"id": 1},]', "not valid JSON"),
        ("[" * 100_000, "nested too deeply"),
        ('[{"name": "A", "children": [{"name": "B"}]}]', "flat list"),
        (TREE + '8,"Open,007\n9,Next,007\n', "quote"),
        (TREE + "8,Research, Development,007\n", "4 cells"),
        (TREE + "8,Sales\0,007\n", "NUL"),
        (TREE + f"8,{'x' * 501},007\n", "501 characters"),
        (TREE + "8,#REF!,007\n", "spreadsheet error"),
    ],
    ids=lambda value: value if len(value) < 20 else "",
)
def test_what_is_no_sound_table_is_refused_by_its_cause(content, cause):
    assert cause in Tenant().refusal(content)


@pytest.mark.parametrize(
    ("content", "limits", "cause"),
    [
        (TREE, Limits(file_bytes=20), "larger than 20 bytes"),
        (TREE, Limits(rows=2), "more than 2 rows"),
        (workbook(ROWS), Limits(rows=2), "more than 2 rows"),
        ('[{"path": "a"}, {"path": "b"}, {"path": "c"}]', Limits(rows=2), "more than 2 rows"),
        (TREE, Limits(columns=2), "more than 2 columns"),
        (zipped("xl/workbook.xml", b" " * 10**6), Limits(unpacked_bytes=10**5), "unpacks to"),
    ],
    ids=["size", "rows", "sheet rows", "records", "columns", "unpacked size"],
)
def test_a_file_past_a_limit_is_refused_by_that_limit(content, limits, cause):
    assert cause in Tenant().refusal(content, limits=limits)


def test_the_report_says_how_the_file_was_read():
    report = Tenant("Units\nID;Name;Parent ID;Budget\n1;Top;;9\n").report
    assert report.read_as[0] == "Text in utf-8, separated by semicolons, header in row 2"
    assert 'code from "ID"' in report.read_as
    assert report.ignored_columns == ["Budget"]
