"""Works out each person's membership."""

from collections import defaultdict

from graph.importer.directory import Change, Member, Role, RoleId
from graph.importer.plan.managers import find_managers
from graph.importer.plan.places import find_places
from graph.importer.plan.planning import PLACE_COLUMNS, Planning
from graph.importer.records.cells import MAYBE_NULLS
from graph.importer.records.records import ABSENT, Absent, PersonRecord, Reference
from graph.importer.report import listing, quote
from graph.text import fold, sort_key

TENANT_ADMIN, MEMBER = 2, 6
_COMPARED = ("name", "organization", "level", "role", "manager", "active", "grants")
_SHARED_MAILBOX = " If the rows are organizations, leave the addresses out with --column email=."


def plan_people(planning: Planning) -> list[Change[Member]]:
    """One entry for each person in the file, changed or not."""
    people = _without_repeats(planning)
    places = find_places(planning, people)
    roles = _Roles(planning, people)
    directory = planning.directory
    existing = {member.email: member for member in directory.members.values()}
    default_place = _default_place(planning)
    changes = []
    nameless = []
    for person in people:
        before = existing.get(person.email)
        reference = person.organization
        place = places[reference] if isinstance(reference, Reference) else reference
        level, role_id = roles.rights(person, before)
        if before is None:
            if place is ABSENT:
                place = default_place if level != TENANT_ADMIN else None
                if place is None and level != TENANT_ADMIN and reference is ABSENT:
                    _check_unplaced(planning, person)
            if not person.name:
                nameless.append(person.row)
            after = Member(
                directory.removed.get(person.email) or planning.new_id(),
                person.email,
                person.name or person.email.rpartition("@")[0],
                level,
                role_id,
                place,
                None,
                "SUSPENDED" if person.active is False else "ACTIVE",
                () if person.grants is ABSENT else person.grants,
            )
        else:
            after = _updated(before, person, level, role_id, place)
        changes.append(Change(person.row, before, after))
    message = "The name is missing, so the start of the address stands in for it."
    planning.report.warn_once(nameless, planning.records.title("name"), message)
    _warn_of_wide_reach(planning, changes)
    return find_managers(planning, people, changes)


def _updated(
    before: Member, person: PersonRecord, level: int, role_id: RoleId, place: int | Absent | None
) -> Member:
    status = before.status
    # An applicant is approved by someone who looked at the application, not by a file.
    if person.active is not None and status != "PENDING":
        status = "ACTIVE" if person.active else "SUSPENDED"
    return Member(
        before.id,
        before.email,
        person.name or before.name,
        level,
        role_id,
        before.organization_id if place is ABSENT else place,
        before.manager_id,
        status,
        before.grants if person.grants is ABSENT else person.grants,
    )


def _without_repeats(planning: Planning) -> list[PersonRecord]:
    firsts: dict[str, PersonRecord] = {}
    people = planning.records.people
    is_shared = len({person.email for person in people}) < len(people) / 2
    hint = _SHARED_MAILBOX if is_shared else ""
    for person in people:
        first = firsts.setdefault(person.email, person)
        if first is person:
            continue
        differences = [
            name for name in _COMPARED if _comparable(first, name) != _comparable(person, name)
        ]
        if differences:
            planning.refuse(
                person.row,
                ("email",),
                f"{quote(person.email)} is also in row {first.row}, "
                f"with another {' and '.join(differences).replace('active', 'status')}." + hint,
            )
    return list(firsts.values())


def _comparable(person: PersonRecord, field: str) -> object:
    value = getattr(person, field)
    value = value.text if isinstance(value, Reference) else value
    return fold(value) if isinstance(value, str) else value


def _default_place(planning: Planning) -> int | None:
    """The default organization or, if there is none yet, the root that this import makes it."""
    organizations, place = planning.tree.organizations, planning.directory.default_place
    if place and organizations[place].active:
        return place
    roots = [one for one in organizations.values() if one.active and one.parent_id is None]
    old = [one for one in roots if one.id in planning.directory.organizations]
    return (old or sorted(roots, key=lambda one: sort_key(one.name)))[0].id if roots else None


def _check_unplaced(planning: Planning, person: PersonRecord) -> None:
    if planning.tree.organizations:
        message = "No active organization can take this person. Add a column that names one."
        planning.report.refuse(person.row, None, message)


def _warn_of_wide_reach(planning: Planning, changes: list[Change[Member]]) -> None:
    if not planning.tree.organizations or planning.report.problems:
        return
    rows = [
        row
        for row, before, after in changes
        if after.organization_id is None and after.level > TENANT_ADMIN
        if before is None or before.organization_id is not None
    ]
    message = "The person has no organization, and so reaches the whole tenant."
    planning.report.warn_once(rows, planning.records.title(*PLACE_COLUMNS), message)


class _Roles:
    def __init__(self, planning: Planning, people: list[PersonRecord]) -> None:
        self.planning = planning
        roles = planning.directory.roles
        by_key = {role.key: role for role in reversed(roles)}
        self.owner, self.admin, self.member = (
            by_key[key].id for key in ("owner", "admin", "member")
        )
        by_name: dict[str, list[Role]] = defaultdict(list)
        for role in roles:
            by_name[fold(role.name)].append(role)
        folded = {fold(role.key): role for role in reversed(roles)}
        self.found = {
            cell: [folded[fold(cell)]] if fold(cell) in folded else by_name[fold(cell)]
            for cell in {person.role for person in people} - {""}
        }

    def rights(self, person: PersonRecord, before: Member | None) -> tuple[int, RoleId]:
        """The level and the role. What the row leaves out stays, or takes its default."""
        role_id = self._named(person) if person.role else None
        level = person.level or (
            TENANT_ADMIN if role_id == self.owner else before.level if before else MEMBER
        )
        if not role_id and before and (before.role_id != self.owner or level == TENANT_ADMIN):
            role_id = before.role_id
        role_id = role_id or (self.member if level == MEMBER else self.admin)
        if level != TENANT_ADMIN and role_id == self.owner:
            self.planning.refuse(person.row, ("level",), "An owner's level is always TENANT_ADMIN.")
        return level, role_id

    def _named(self, person: PersonRecord) -> RoleId | None:
        found = self.found[person.role]
        if len(found) == 1:
            return found[0].id
        if found:
            keys = listing([quote(role.key) for role in found])
            message = f"The role {quote(person.role)} is ambiguous: it may be {keys}."
        elif person.role in MAYBE_NULLS:
            title = self.planning.records.title("role")
            self.planning.report.warn(None, title, f"{quote(person.role)} counts as empty.")
            return None
        else:
            message = (
                f"The role {quote(person.role)} is unknown. Create it first or, if the column "
                "holds job titles, leave it out with --column role=."
            )
        self.planning.refuse(person.row, ("role",), message)
        return None
