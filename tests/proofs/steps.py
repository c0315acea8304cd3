"""Draws random mutations for a viewer: mostly plausible ones, and some that overreach."""

from tests.proofs.inputs import file
from tests.proofs.model import api_id

PEOPLE = [f"p{number}@example.com" for number in range(12)]
_LEVELS = ["TENANT_ADMIN", "ORGANIZATION_ADMIN", "WORKSPACE_ADMIN", "GROUP_LEADER", "MEMBER"]
_GRANTS = [
    *("members.view", "members.edit", "members.create", "members.*", "organizations.*"),
    *("tasks.view", "tasks.*", "billing.view", "roles.manage", "integrations.manage", "*"),
]
# Ids are random, so rows are drawn in the order of what the seed decides.
_ORDER = {
    "organizations": ("code",),
    "members": ("email",),
    "roles": ("key",),
    "invitations": ("email", "created_at"),
    "api_clients": ("name", "kind"),
}


class Draw:
    def __init__(self, rng, state, actor_id, number):
        self.rng, self.state, self.fresh = rng, state, f"n{number}"
        tenants = sorted(state.tenants.values(), key=lambda row: row["slug"])
        own = [row for row in tenants if state.standing(actor_id, row["id"])]
        self.tenant = rng.choice(own if own and self.chance(0.95) else tenants)
        self.tenant_id = f"ten_{self.tenant['id']:x}"
        self.standing = state.standing(actor_id, self.tenant["id"])

    def chance(self, probability):
        return self.rng.random() < probability

    def some(self, probability, **values):
        return {name: value for name, value in values.items() if self.chance(probability)}

    def row(self, table, likely=lambda row: True):
        rows = self.state.of(table, self.tenant["id"])
        if self.chance(0.9):
            rows = [row for row in rows if likely(row) and self.is_near(table, row)] or rows
        rows = rows or list(self.state.rows[table].values())
        slug_of = {key: tenant["slug"] for key, tenant in self.state.tenants.items()}
        rows.sort(key=lambda row: [slug_of[row["tenant_id"]], *(row[n] for n in _ORDER[table])])
        row = self.rng.choice(rows)
        return row | {"id": api_id(table, row)}

    def is_near(self, table, row):
        if table == "roles" or not self.standing:
            return True
        place = row["id" if table == "organizations" else "organization_id"]
        return self.state.reaches(self.standing, self.tenant["id"], place)

    def place(self):
        return self.row("organizations")["id"] if self.chance(0.9) else None

    def member(self):
        return self.row("members", lambda row: row["status"] != "REMOVED")

    def custom_role(self):
        return self.row("roles", lambda row: not row["built_in"])

    def grants(self):
        return self.rng.sample(_GRANTS, self.rng.randint(0, 3))

    def grant(self, probability=0.5):
        role, level = self.row("roles")["id"], self.rng.choice(_LEVELS)
        return self.some(probability, organizationId=self.place(), level=level, roleId=role)

    def mutation(self):
        """Its name and its input."""
        choices = self.on_tree() + self.on_members() + self.on_roles() + self.on_the_rest()
        _, name, input = self.rng.choices(choices, [weight for weight, *_ in choices])[0]
        return name, input

    def on_tree(self):
        target, child = self.row("organizations"), self.row("organizations")
        new = {"tenantId": self.tenant_id, "code": self.fresh, "name": self.fresh}
        parent = child["parent_id"] and f"org_{child['tenant_id']:x}_{child['parent_id']:x}"
        doomed = {"id": target["id"], "confirm": target["code"]}
        tree = f"code,name,parent\n{target['code']},{self.fresh},{child['code']}"
        return [
            (3, "organizationCreate", new | {"parentId": self.place()}),
            (2, "organizationCreate", new | {"parentId": parent, "adoptChildIds": [child["id"]]}),
            (1, "organizationUpdate", {"id": target["id"], "active": self.chance(0.7)}),
            (7, "organizationMove", {"id": target["id"], "parentId": self.place()}),
            (4, "organizationDelete", doomed | self.some(0.8, moveContentsToId=child["id"])),
            (2, "directoryImport", self.upload(tree)),
        ]

    def on_members(self):
        member, other, email = self.member(), self.member(), self.rng.choice(PEOPLE)
        owner = self.row("members", lambda row: self.state.holding(row).is_owner)
        tenant, target = {"tenantId": self.tenant_id}, {"id": member["id"]}
        invitation = {"id": self.row("invitations", lambda row: row["status"] == "PENDING")["id"]}
        cells = [self.rng.choice([email, member["email"]]), "Imported", other["email"]]
        cells += [self.row("organizations")["code"], self.row("roles")["key"]]
        people = f"email,name,manager,organization,role,level\n{','.join(cells)}"
        demoted = {"roleId": self.row("roles")["id"]}
        return [
            (4, "memberAdd", tenant | {"email": email, "name": "New"} | self.grant()),
            (9, "memberUpdate", target | self.grant()),
            (5, "memberUpdate", target | {"directGrants": self.grants()}),
            (7, "memberUpdate", target | {"managerId": other["id"]}),
            (3, "memberUpdate", target | {"suspended": member["status"] == "ACTIVE"}),
            (
                3,
                "memberUpdate",
                {"id": owner["id"]} | self.rng.choice([demoted, {"suspended": True}]),
            ),
            (1, "memberRemove", target | {"confirm": member["email"]}),
            (1, "memberRemove", {"id": owner["id"], "confirm": owner["email"]}),
            (1, "tenantOwnerSet", tenant | {"memberId": member["id"]}),
            (0.5, "tenantLeave", tenant | {"confirm": self.tenant["slug"]}),
            (4, "invitationCreate", tenant | {"email": email} | self.grant()),
            (2, "invitationResend", invitation),
            (1, "invitationRevoke", invitation),
            (4, "directoryImport", self.upload(f"{people},{self.rng.randint(2, 6)}")),
        ]

    def on_roles(self):
        role, new = self.custom_role(), {"key": self.fresh, "name": self.fresh}
        heir = self.some(0.8, reassignToId=self.row("roles")["id"])
        return [
            (3, "roleCreate", new | {"tenantId": self.tenant_id, "grants": self.grants()}),
            (3, "roleUpdate", {"id": role["id"], "grants": self.grants()}),
            (2, "roleUpdate", {"id": role["id"], "active": not role["active"]}),
            (2, "roleDelete", {"id": role["id"], "confirm": role["key"]} | heir),
        ]

    def on_the_rest(self):
        client = self.row("api_clients", lambda row: not row["revoked_at"])
        tenant = {"tenantId": self.tenant_id}
        new = {"name": self.fresh, "kind": "TOKEN", "roleId": self.row("roles")["id"]}
        level = self.rng.choice(["PLATFORM_ADMIN", "SAAS_ADMIN"])
        return [
            (3, "apiClientCreate", tenant | new | self.some(0.6, organizationId=self.place())),
            (1, "apiClientRotate", {"id": client["id"], "graceSeconds": 600}),
            (1, "apiClientRevoke", {"id": client["id"], "confirm": client["name"]}),
            (1, "tenantUpdate", tenant | {"name": self.fresh}),
            (1, "billingUpdate", tenant | {"plan": self.fresh}),
            (2, "staffGrant", {"email": self.rng.choice(PEOPLE), "level": level}),
        ]

    def upload(self, text):
        return {"tenantId": self.tenant_id, "fileName": "rows.csv", **file(text)}
