"""What the steps of planning share."""

from collections.abc import Callable
from dataclasses import dataclass, field

from graph.errors import ErrorCode
from graph.importer.directory import Directory
from graph.importer.options import Options
from graph.importer.plan.tree import Tree
from graph.importer.records.records import OrganizationRecord, Records
from graph.importer.report import Report, quote

PARENT_COLUMNS = ("parent_code", "parent_id", "parent", "parent_name", "parent_path", "path")
PLACE_COLUMNS = ("organization_code", "organization", "path", "level 1")


@dataclass
class Planning:
    records: Records
    directory: Directory
    options: Options
    report: Report
    new_id: Callable[[], int]
    tree: Tree = field(init=False)

    def __post_init__(self) -> None:
        self.tree = Tree(self.directory)

    def refuse(
        self, row: int, fields: tuple[str, ...], message: str, code: ErrorCode = ErrorCode.INVALID
    ) -> None:
        self.report.refuse(row, self.records.title(*fields), message, code)

    def describe(self, found: OrganizationRecord | int) -> str:
        if isinstance(found, OrganizationRecord):
            return f"row {found.row}"
        if found in self.directory.organizations and not self.directory.shows_organizations:
            return "(hidden)"
        return quote(self.tree.code_of(found))
