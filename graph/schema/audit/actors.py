"""Who did something. The object behind it is an `ActorRef`."""

import strawberry

from graph.enums import ActorKind
from graph.resolvers.audit.actors import ActorRef, name_of
from graph.resolvers.futures import MaybeFuture
from graph.schema.declare import Info, attribute, field


@strawberry.type(description="Who did something.")
class Actor:
    kind: ActorKind = attribute("What kind of caller it was.")

    @field(str | None, "Their name. Null if they are out of the viewer's reach.")
    @staticmethod
    def name(root: ActorRef, info: Info) -> MaybeFuture[str | None]:
        return name_of(info.context, root)
