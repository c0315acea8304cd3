"""A naive reading of the directory's rules, over raw rows. It imports nothing of the server's."""

from typing import NamedTuple

_PREFIXES = {
    "organizations": "org",
    "members": "mem",
    "roles": "rol",
    "invitations": "inv",
    "api_clients": "cli",
}
# A change to one of these columns must have an event about that very row.
_AUDITED = {
    "organizations": ("parent_id", "code", "name", "active"),
    "members": ("level", "role_id", "global_role_id", "direct_grants", "status", "name"),
    "roles": ("grants", "active"),
    "api_clients": ("secret_hash", "revoked_at"),
}
# A tenant's whole life is one event.
_WHOLESALE = {"tenant.created", "tenant.deleted"}


def api_id(table, row):
    return f"{_PREFIXES[table]}_{row['tenant_id']:x}_{row['id']:x}"


def covers(grants, wanted):
    return any(
        g in ("*", wanted) or (g.endswith(".*") and wanted.startswith(g[:-1])) for g in grants
    )


class Holding(NamedTuple):
    """`top` is None for the whole tenant."""

    level: int
    top: int | None
    role: tuple
    role_grants: frozenset
    role_is_active: bool
    direct: frozenset
    is_owner: bool
    secret: str | None

    @property
    def in_force(self):
        return self.direct | (self.role_grants if self.role_is_active else frozenset())


class State:
    def __init__(self, snapshot):
        self.rows = {
            table: {(row["tenant_id"], row["id"]): row for row in snapshot.rows(table)}
            for table in (*_PREFIXES, "audit_events")
        }
        self.tenants, self.global_roles, self.users = (
            {row["id"]: row for row in snapshot.rows(table)}
            for table in ("tenants", "global_roles", "users")
        )
        self.staff = {row["user_id"]: row for row in snapshot.rows("staff")}

    def of(self, table, tenant_id):
        return [row for key, row in self.rows[table].items() if key[0] == tenant_id]

    def chain(self, table, column, row):
        """The ids from a row up to its root."""
        seen = []
        while row:
            assert row["id"] not in seen, f"{table} has a cycle"
            seen.append(row["id"])
            row = self.rows[table].get((row["tenant_id"], row[column]))
        return seen

    def reaches(self, holding, tenant_id, place):
        row = self.rows["organizations"].get((tenant_id, place))
        return holding.top is None or holding.top in self.chain("organizations", "parent_id", row)

    def holding(self, row):
        """Of a member, invitation or API client."""
        role = self.rows["roles"].get((row["tenant_id"], row["role_id"]))
        is_owner = role is not None and role["key"] == "owner"
        role = role or self.global_roles[row["global_role_id"]]
        level = row.get("level", 3 if row["organization_id"] else 2)
        return Holding(
            level,
            None if level == 2 else row["organization_id"],
            (row["role_id"], row["global_role_id"]),
            frozenset(grant for grant in role["grants"] if not grant.startswith("admin.")),
            role["active"],
            frozenset(row.get("direct_grants", ())),
            is_owner,
            row.get("secret_hash") or row.get("token_hash"),
        )

    def holdings(self):
        live = {
            "members": lambda row: row["status"] == "ACTIVE",
            "invitations": lambda row: row["status"] == "PENDING",
            "api_clients": lambda row: row["revoked_at"] is None,
        }
        return {
            (table, *key): self.holding(row)
            for table, is_live in live.items()
            for key, row in self.rows[table].items()
            if is_live(row)
        }

    def standing(self, actor_id, tenant_id):
        """What a user or API client holds in a tenant, or None."""
        tenant = self.tenants[tenant_id]
        if staff := self.staff.get(actor_id):
            role = self.global_roles[staff["role_id"]]
            held = Holding(staff["level"], None, (), frozenset(), True, frozenset(), False, None)
            held = held._replace(role_grants=frozenset(role["grants"]))
            return held if staff["product_id"] in (None, tenant["product_id"]) else None
        rows = [m for m in self.of("members", tenant_id) if m["status"] == "ACTIVE"]
        rows += [c for c in self.of("api_clients", tenant_id) if not c["revoked_at"]]
        own = [row for row in rows if row.get("user_id", row["id"]) == actor_id]
        return self.holding(own[0]) if own and tenant["status"] == "ACTIVE" else None

    def owned_tenants(self):
        return {
            key[1] for key, held in self.holdings().items() if key[0] == "members" and held.is_owner
        }


def check_shape(state):
    for row in state.rows["organizations"].values():
        depth = len(state.chain("organizations", "parent_id", row)) - 1
        assert row["depth"] == depth, f"{row['code']} has the wrong depth"
    for row in state.rows["members"].values():
        state.chain("members", "manager_id", row)
        assert row["status"] == "REMOVED" or row["user_id"] not in state.staff, "staff joined"
    assert any(row["level"] == 0 for row in state.staff.values()), "no platform admin is left"


def check_owners(before, after):
    assert before.owned_tenants() <= after.owned_tenants(), "a tenant lost its last owner"


def check_handouts(before, after, giver_id):
    """Whatever anyone gained, the giver held. Returns how many gained something."""
    held, count = before.holdings(), 0
    for key, new in after.holdings().items():
        old, tenant_id = held.get(key), key[1]
        if tenant_id not in before.tenants:
            assert giver_id in before.staff, "a tenant was made by someone who is not staff"
            continue
        places = [
            place
            for place in [None, *(row["id"] for row in before.of("organizations", tenant_id))]
            if after.reaches(new, tenant_id, place)
            and not (old and before.reaches(old, tenant_id, place))
        ]
        regranted = not old or (
            new.level < old.level
            or (new.top != old.top and places and key[0] != "invitations")
            or (new.role, new.secret) != (old.role, old.secret)
            or new.direct - old.direct
        )
        grants = new.role_grants | new.direct if regranted else new.in_force - old.in_force
        if not (regranted or places or grants):
            continue
        count += 1
        giver = before.standing(giver_id, tenant_id)
        assert giver, f"{key[0]} gained from someone with no reach"
        assert all(before.reaches(giver, tenant_id, p) for p in places), "a place beyond reach"
        assert not (regranted or grants) or new.level >= giver.level, "a more senior level"
        if giver_id in before.staff:
            grants = new.direct - (old.direct if old else frozenset())
            assert not any(g.startswith(("tasks.", "projects.")) for g in grants), (
                "staff gave these"
            )
        else:
            assert not (regranted and new.is_owner) or giver.is_owner, "the owner role"
        lacking = [grant for grant in grants if not covers(giver.in_force, grant)]
        assert not lacking, f"{key[0]} gained {lacking}, which the giver lacks"
        if new.role[1] and (not old or old.role != new.role):
            assert giver.level == 0, "a global role"
    for user_id, row in after.staff.items():
        if row != before.staff.get(user_id):
            count += 1
            _check_staff(before, row, before.staff.get(giver_id))
    return count


def _check_staff(before, row, giver):
    assert giver, "staff were made by someone who is not staff"
    assert giver["level"] == 0 or (row["level"], row["product_id"]) == (1, giver["product_id"])
    held, given = (before.global_roles[each["role_id"]]["grants"] for each in (giver, row))
    assert all(covers(held, g) for g in given if g.startswith("admin.")), "a wider staff role"


def check_touches(before, after, actor_id):
    """Nobody changes a member who is out of reach, more senior, or an owner unless they are."""
    for key, old in before.rows["members"].items():
        new = after.rows["members"][key]
        columns = (*_AUDITED["members"], "organization_id")
        if old["status"] == "REMOVED" or all(old[name] == new[name] for name in columns):
            continue
        actor = before.standing(actor_id, key[0])
        assert actor, f"{old['email']} was changed from outside"
        assert before.reaches(actor, key[0], old["organization_id"]), f"{old['email']} is beyond"
        assert old["level"] >= actor.level, f"{old['email']} is more senior"
        assert not before.holding(old).is_owner or actor.is_owner or actor.level < 2, "an owner"


def check_audit(before, after, actor_id):
    known = before.rows["audit_events"]
    assert all(after.rows["audit_events"].get(key) == row for key, row in known.items())
    events = [row for key, row in after.rows["audit_events"].items() if key not in known]
    assert events, "a change wrote no event"
    assert {event["actor_id"] for event in events} == {actor_id}, "an event names another actor"
    if _WHOLESALE & {event["action"] for event in events}:
        return
    targets = {event["target_id"] for event in events}
    for table, columns in _AUDITED.items():
        old, new = before.rows[table], after.rows[table]
        for key, row in (old | new).items():
            if any(old.get(key, {}).get(name) != new.get(key, {}).get(name) for name in columns):
                was_gone = key in old and (old[key].get("removed_at") or old[key].get("revoked_at"))
                is_gone = was_gone and (row.get("removed_at") or row.get("revoked_at"))
                assert is_gone or api_id(table, row) in targets, f"no event for a row of {table}"
