"""Importing organizations and members from a file."""

from dataclasses import replace
from types import SimpleNamespace
from typing import Any

import strawberry
from strawberry.scalars import JSON, Base64

from graph.actions.imports.run import import_directory
from graph.auth.tenant_context import Tenancy
from graph.importer.report import Problem, Report
from graph.schema.declare import attribute, optional
from graph.schema.mutations import Out, Payload, UserError, mutation

# Keeps the answer well inside the limit on the objects of a response.
_MOST_PROBLEMS = 10_000


@strawberry.type(description="Something in a file that must, or should, be looked at.")
class ImportProblem:
    row: int | None = attribute("As a spreadsheet numbers it; in JSON, the record's position.")
    column: str | None = attribute("The column's header, if one column is the cause.")
    message: str = attribute("The cause, and what to do about it.")


@strawberry.type(description="What an import did, or in a dry run would do.")
class ImportReport:
    applied: bool = attribute("False in a dry run, and when there are problems.")
    organizations_created: int = attribute("New organizations.")
    organizations_updated: int = attribute("Organizations that the file changes or moves.")
    members_created: int = attribute("New members, and removed ones who come back.")
    members_updated: int = attribute("Members whom the file changes.")
    unchanged: int = attribute("Organizations and members that are as the file says already.")
    problems: list[ImportProblem] = attribute(
        f"Why nothing was imported: the first {_MOST_PROBLEMS:,}, then one that counts the rest."
    )
    warnings: list[ImportProblem] = attribute("What was read in a way that deserves a look.")
    read_as: list[str] = attribute("How the file was read: its format, its shape, each column.")
    ignored_columns: list[str] = attribute("The headers of the columns that were not read.")


@strawberry.input(description="A file, and how to read what its header leaves open.")
class DirectoryImportInput:
    tenant_id: strawberry.ID | None = optional("The tenant. The request's if left out.")
    file_name: str = attribute("The file's name, for the audit log.")
    content: Base64 = attribute("The file: CSV, TSV, XLSX or JSON.")
    dry_run: bool | None = optional("Check and count, but change nothing.", False)
    columns: JSON | None = optional(
        'Headers by field, such as {"code": "Unit ID"}. An empty header leaves the field unread.'
    )
    levels: list[str] | None = optional("The headers of the level columns, from the top.")
    encoding: str | None = optional("The code page of a text file, such as cp1252 or gbk.")
    sheet: str | None = optional("The workbook's sheet, where several hold a table.")
    path_separator: str | None = optional("Where paths are split.")
    empty_values: list[str] | None = optional("Texts that stand for an empty cell.")
    create_organizations: bool | None = optional("Create those that people's rows name.", False)
    orphans_as_roots: bool | None = optional(
        "Make a row with an unknown parent a root, and leave out an unknown manager.", False
    )


class _ReportPayload(Payload):
    """A rule that refuses a row is a user error too. A fault in the file is only in the report."""

    def of(self, result: Any) -> SimpleNamespace:
        if not isinstance(result, Report):
            return super().of(result)
        errors = [
            UserError(code=problem.code, field=["content"], message=str(problem))
            for problem in result.rule_refusals()
        ]
        report = replace(result, problems=_cut(result.problems), warnings=_cut(result.warnings))
        return SimpleNamespace(report=report, user_errors=errors)


def _cut(found: list[Problem]) -> list[Problem]:
    if len(found) <= _MOST_PROBLEMS:
        return found
    rest = Problem(None, None, f"There are {len(found) - _MOST_PROBLEMS:,} more.")
    return [*found[:_MOST_PROBLEMS], rest]


@strawberry.type
class ImportMutations:
    directory_import = mutation(
        "Imports organizations and members, all or none, and sends no mail. Each row takes what "
        "its own mutation would: `organizations.create` or `.edit`, `members.create` or `.edit`.",
        import_directory,
        DirectoryImportInput,
        Tenancy.BOUND,
        payload=_ReportPayload(
            "DirectoryImport",
            report=Out(ImportReport, "The outcome. Null if the caller can import nothing."),
        ),
    )
