"""A naive model of who sees what. It shares no code with the server."""

import random
from dataclasses import dataclass, field

ROLES = {"people": ["members.view"], "blind": ["tasks.*"], "all": ["*"]}
SEES_MEMBERS = {"owner", "admin", "people", "all"}
SEES_ORGANIZATIONS = {"owner", "admin", "member", "all"}


@dataclass(eq=False)
class Org:
    tenant: "Tenant"
    code: str
    parent: "Org | None"
    id: str = ""

    def chain(self):
        return [self, *(self.parent.chain() if self.parent else [])]


@dataclass(eq=False)
class Member:
    tenant: "Tenant"
    person: str
    org: Org | None
    level: int
    role: str
    status: str
    manager: "Member | None"
    id: str = ""


@dataclass(eq=False)
class Tenant:
    slug: str
    product: int
    status: str
    orgs: list = field(default_factory=list)
    members: list = field(default_factory=list)
    id: str = ""

    def outline(self, org=None, indent=""):
        lines = [f"{indent}- {m.person} {m.level} {m.role}" for m in self.members if m.org is org]
        for child in (each for each in self.orgs if each.parent is org):
            lines += [indent + child.code, self.outline(child, indent + "  ")]
        return "\n".join(lines)


def random_platform(seed):
    """Four tenants of two products. Codes and people recur across tenants."""
    rng = random.Random(seed)
    tenants = []
    for number, status in enumerate(
        ["ACTIVE", "ACTIVE", "ACTIVE", rng.choice(["SUSPENDED", "DELETED"])]
    ):
        tenant = Tenant(f"x{number}", number % 2, status)
        for n in range(rng.choice([0, 1, 6, 10, 14])):
            parent = rng.choice([None, *tenant.orgs, *tenant.orgs[-2:] * 2])
            tenant.orgs.append(Org(tenant, f"x{n}", parent))
        for n, person in enumerate(rng.sample(range(16), 10)):
            role = "owner" if n == 0 else rng.choice([*["admin"] * 5, "member", *ROLES])
            tenant.members.append(
                Member(
                    tenant,
                    f"x{person}",
                    rng.choice([None, *tenant.orgs]),
                    2 if n == 0 else n + 1 if n <= 5 else rng.randint(3, 6),
                    role,
                    rng.choice([*["ACTIVE"] * 12, "PENDING", "SUSPENDED", "REMOVED"]),
                    rng.choice([None, *tenant.members]),
                )
            )
        tenants.append(tenant)
    return tenants


@dataclass
class Sight:
    """What one viewer may see. `staff_of` is the products that they run, if they are staff."""

    platform: list
    person: str | None = None
    staff_of: tuple = ()
    pin: Tenant | None = None

    def seat(self, tenant):
        mine = (m for m in tenant.members if m.person == self.person and m.status != "REMOVED")
        return next(mine, None) if tenant.status != "DELETED" else None

    def reaches(self, tenant):
        if tenant.status == "DELETED" or self.pin not in (None, tenant):
            return False
        if self.staff_of:
            return tenant.product in self.staff_of
        seat = self.seat(tenant)
        return bool(seat) and seat.status == tenant.status == "ACTIVE"

    def covers(self, tenant, org):
        if not self.reaches(tenant):
            return False
        seat = self.seat(tenant)
        if self.staff_of or seat.level == 2 or seat.org is None:
            return True
        return org is not None and seat.org in org.chain()

    def holds(self, tenant, roles):
        return self.reaches(tenant) and (bool(self.staff_of) or self.seat(tenant).role in roles)

    @property
    def tenants(self):
        return [tenant for tenant in self.platform if self.reaches(tenant)]

    @property
    def orgs(self):
        permitted = (t for t in self.platform if self.holds(t, SEES_ORGANIZATIONS))
        return [org for t in permitted for org in t.orgs if self.covers(t, org)]

    def members(self, any_status=False):
        permitted = (t for t in self.platform if self.holds(t, SEES_MEMBERS))
        found = [m for t in permitted for m in t.members if self.covers(t, m.org)]
        return [m for m in found if any_status or m.status == "ACTIVE"]

    @property
    def own(self):
        return [seat for tenant in self.platform if (seat := self.seat(tenant))]
