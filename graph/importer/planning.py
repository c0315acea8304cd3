"""What the steps of planning share."""

from collections.abc import Callable
from dataclasses import dataclass, field
from uuid import UUID

from graph.importer.directory import Directory, Organization
from graph.importer.options import Options
from graph.importer.records import OrganizationRecord, Records
from graph.importer.report import Report, quote
from graph.importer.tree import Tree
from graph.text import fold

PARENT_COLUMNS = ("parent_code", "parent_id", "parent", "parent_name", "parent_path", "path")
PLACE_COLUMNS = ("organization_code", "organization", "path", "level 1")


@dataclass
class Planning:
    records: Records
    directory: Directory
    options: Options
    report: Report
    new_id: Callable[[], UUID]
    tree: Tree = field(init=False)

    def __post_init__(self) -> None:
        self.tree = Tree(self.directory)

    def refuse(self, row: int, fields: tuple[str, ...], message: str) -> None:
        self.report.refuse(row, self.records.title(*fields), message)

    def describe(self, found: OrganizationRecord | UUID) -> str:
        if isinstance(found, OrganizationRecord):
            return f"row {found.row}"
        return quote(self.tree.code_of(found))

    def new_organization(
        self, row: int, code: str, name: str, parent_id: UUID | None
    ) -> Organization:
        if fold(code) in self.directory.hidden_codes:
            self.refuse(row, ("code", "organization_code"), f"The code {quote(code)} is taken.")
        return Organization(self.new_id(), code, name or code, parent_id)
