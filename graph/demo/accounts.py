"""The demo's logins. Everyone here is made up."""

from typing import NamedTuple

PASSWORD = "tenantry-demo"


class Account(NamedTuple):
    email: str
    name: str
    description: str


ACCOUNTS = [
    Account("europe@acme.example", "Elena Europe", "Level 3: admin of Acme's Europe branch"),
    Account("americas@acme.example", "Andre Americas", "Level 3: admin of the branch beside it"),
    Account("platform@tenantry.example", "Petra Platform", "Level 0: every product"),
    Account("saas@tenantry.example", "Sam Saas", "Level 1: the tenants of one product"),
    Account("owner@acme.example", "Olivia Owner", "Level 2: owner of Acme, with its deep tree"),
    Account("germany@acme.example", "Wanda Workspace", "Level 4: admin of Germany"),
    Account("berlin@acme.example", "Gus Group", "Level 5: leader of Berlin"),
    Account("member@acme.example", "Mia Member", "Level 6: sees the tree, but no member list"),
    Account("both@consulting.example", "Bo Both", "In two tenants: part of Acme, all of Globex"),
    Account("owner@initech.example", "Ian Initech", "Level 2: owner of a tenant with no tree"),
]
