"""Finds each person's manager."""

from collections import defaultdict
from functools import cached_property

from graph.importer.directory import Change, Member
from graph.importer.plan.planning import Planning
from graph.importer.plan.tree import find_cycles, name_key
from graph.importer.records.cells import MAYBE_NULLS, counted_as_empty, whole_number
from graph.importer.records.people import unwrap_address
from graph.importer.records.records import ABSENT, PersonRecord
from graph.importer.report import listing, quote
from graph.text import email_key, fold

ORGANIZATION_ADMIN = 3


def find_managers(
    planning: Planning, people: list[PersonRecord], changes: list[Change[Member]]
) -> list[Change[Member]]:
    managers = _Managers(planning, people, changes)
    result = []
    for person, (row, before, after) in zip(people, changes, strict=True):
        manager_id = managers.of(person, before, after)
        result.append(Change(row, before, Member(*after[:6], manager_id, *after[7:])))
    title = planning.records.title("manager")
    for message, rows in managers.warnings.items():
        planning.report.warn_once(rows, title, message)
    _refuse_cycles(planning, result)
    return result


class _Managers:
    def __init__(
        self, planning: Planning, people: list[PersonRecord], changes: list[Change[Member]]
    ) -> None:
        self.planning = planning
        self.by_email = {member.email: member for member in planning.directory.members.values()}
        self.listed = [after for _, _, after in changes]
        self.by_email.update((member.email, member) for member in self.listed)
        self.by_key: dict[str, list[Member]] = defaultdict(list)
        for person in people:
            if person.key:
                self.by_key[fold(person.key)].append(self.by_email[person.email])
        self.found: dict[str, list[Member]] = {}
        self.warnings: dict[str, list[int]] = defaultdict(list)

    @cached_property
    def by_name(self) -> dict[str, list[Member]]:
        found = defaultdict(list)
        shown = self.by_email.values() if self.planning.directory.shows_members else self.listed
        for member in shown:
            found[name_key(member.name)].append(member)
        return found

    @cached_property
    def heads(self) -> dict[int | None, Member]:
        """Each organization's earliest active admin, who manages those that join it."""
        return {
            member.organization_id: member
            for member in reversed(self.by_email.values())
            if member.level == ORGANIZATION_ADMIN and member.status == "ACTIVE"
            if member.organization_id
        }

    def of(self, person: PersonRecord, before: Member | None, after: Member) -> int | None:
        cell = person.manager
        if cell is ABSENT:
            if before:
                return before.manager_id
            head = self.heads.get(after.organization_id)
            return head.id if head and head is not after else None
        manager = self._named(cell, person.row, after) if cell else None
        if manager and manager.status == "PENDING" and manager.id != (before and before.manager_id):
            message = f"The manager {quote(manager.email)} still waits for approval."
            self.planning.refuse(person.row, ("manager",), message)
        if manager:
            return manager.id
        # An export leaves a manager who is out of reach empty, which must not remove them.
        if before and before.manager_id not in self.planning.directory.members:
            return before.manager_id
        return None

    def _named(self, cell: str, row: int, member: Member) -> Member | None:
        found = self.found.get(cell)
        if found is None:
            found = self.found[cell] = self._candidates(cell)
        if len(found) == 1 and found[0] is not member:
            return found[0]
        if len(found) == 1:
            self.warnings["The person is named as their own manager, and so has none."].append(row)
        elif found:
            emails = listing(quote(one.email) for one in found)
            message = f"The manager {quote(cell)} is ambiguous: it may be {emails}."
            self.planning.refuse(row, ("manager",), message)
        elif cell in MAYBE_NULLS:
            self.warnings[counted_as_empty(cell)].append(row)
        elif self.planning.options.orphans_as_roots:
            self.warnings[f"The manager {quote(cell)} is unknown, and was left out."].append(row)
        elif fold(cell) not in self.planning.records.faulty_people:
            message = (
                f"The manager {quote(cell)} is unknown. Add their row, name the column that "
                "managers are referred to by with --column key=HEADER, or use --orphans root."
            )
            self.planning.refuse(row, ("manager",), message)
        return None

    def _candidates(self, cell: str) -> list[Member]:
        if "@" in cell:
            member = self.by_email.get(cell) or self.by_email.get(email_key(unwrap_address(cell)))
            if member:
                return [member]
        keyed = self.by_key.get(fold(cell)) or self.by_key.get(whole_number(cell) or "")
        if keyed:
            return keyed
        family, comma, given = cell.partition(",")
        spellings = [cell, f"{given} {family}" if comma else cell.replace(" ", "")]
        named = (self.by_name.get(name_key(spelling)) for spelling in spellings)
        return next(filter(None, named), [])


def _refuse_cycles(planning: Planning, changes: list[Change[Member]]) -> None:
    members = planning.directory.members.values()
    above = {one.id: one.manager_id for one in members if one.manager_id}
    above |= planning.directory.hidden_managers
    changed = {}
    for change in changes:
        _, before, after = change
        if after.manager_id != (before.manager_id if before else None):
            above.pop(after.id, None)
            if after.manager_id:
                above[after.id] = after.manager_id
                changed[after.id] = change
    for cycle in find_cycles(changed, above.get):
        culprits = [changed[member] for member in cycle if member in changed]
        emails = listing([quote(change.after.email) for change in culprits])
        for change in culprits:
            planning.refuse(change.row, ("manager",), f"The managers form a cycle: {emails}.")
