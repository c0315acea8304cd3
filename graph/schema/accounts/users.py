"""Users."""

from db.tables.platform import UserRow
from graph import ids
from graph.resolvers.platform import staff
from graph.schema.declare import attribute
from graph.schema.node import Node, node_type


@node_type("A login. Seen only by itself, and through Staff.", UserRow, ids.USER, staff.find_user)
class User(Node):
    email: str = attribute("The address, in lower case.")
    name: str = attribute("The name that the login was made with.")
    email_verified: bool = attribute("Whether the mailbox has been proved.")
