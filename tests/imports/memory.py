"""Plans imports against a directory that is held in memory. All sample data is made up."""

import io
from textwrap import dedent

from openpyxl import Workbook

from db.keys import new_id
from graph.importer.directory import Directory, Role
from graph.importer.options import Limits, Options
from graph.importer.plan.plan import make_plan
from graph.importer.reading import read_file
from graph.importer.report import Report


def workbook(*sheets, change=lambda book: None):
    book = Workbook()
    book.remove(book.active)
    for rows in sheets:
        sheet = book.create_sheet()
        for row in rows:
            sheet.append(row)
    change(book)
    content = io.BytesIO()
    book.save(content)
    return content.getvalue()


class Tenant:
    def __init__(self, *files, **options):
        keys = ("owner", "admin", "member", "auditor")
        self.directory = Directory([Role((1, new_id()), key, key.title()) for key in keys])
        for content in files:
            self.load(content, **options)

    def attempt(self, content, limits=None, **options):
        if isinstance(content, str):
            content = dedent(content).lstrip("\n").encode()
        self.report, options = Report(), Options(**options)
        records = read_file(content, "file", options, limits or Limits(), self.report)
        self.plan = make_plan(records, self.directory, options, self.report, new_id)
        self.report.sort()
        return self.report

    def load(self, content, **options):
        assert self.attempt(content, **options).problems == []
        organizations = [change.after for change in self.plan.organizations] + self.plan.carried
        self.directory.organizations |= {one.id: one for one in organizations}
        self.directory.members |= {change.after.id: change.after for change in self.plan.members}
        return self

    def problems(self, content, **options):
        return [
            (one.row, one.column, one.message) for one in self.attempt(content, **options).problems
        ]

    def refusal(self, content, **options):
        [(_, _, message)] = self.problems(content, **options)
        return message

    @property
    def warnings(self):
        return " ".join(warning.message for warning in self.report.warnings)

    def path(self, organization_id):
        names = []
        while organization := self.directory.organizations.get(organization_id):
            names.insert(0, organization.name)
            organization_id = organization.parent_id
        return " > ".join(names) or None

    @property
    def paths(self):
        return sorted(map(self.path, self.directory.organizations))

    @property
    def codes(self):
        return {one.code: self.path(one.id) for one in self.directory.organizations.values()}

    def member(self, mailbox):
        members = self.directory.members.values()
        return next(one for one in members if one.email.startswith(f"{mailbox}@"))

    @property
    def people(self):
        """Each one's name, place and manager's name."""
        members = self.directory.members
        return sorted(
            (
                one.name,
                self.path(one.organization_id),
                one.manager_id and members[one.manager_id].name,
            )
            for one in members.values()
        )

    def contents(self):
        """Everything, with codes and addresses in place of ids."""
        organizations, members = self.directory.organizations, self.directory.members
        names = {one.id: one.code for one in organizations.values()}
        names |= {one.id: one.email for one in members.values()}
        names |= {role.id: role.key for role in self.directory.roles}
        return {
            tuple(names.get(value, value) for value in one)
            for one in (*organizations.values(), *members.values())
        }
