"""Replacing the key that signs access tokens."""

from graph.actions.audit import differences
from graph.actions.change import platform_change
from graph.events import Event, EventName
from graph.services import Caller, Services


async def rotate_signing_key(services: Services) -> str:
    """For the operator. Returns the id of the key that now signs."""
    await services.keyring.prepare()
    async with platform_change(Caller.operator(services)) as change:
        old, new = await services.keyring.rotate(change.session)
        changes = differences({"kid": old}, {"kid": new})
        await change.emit(Event(EventName.SIGNING_KEY_ROTATED, new, changes))
        return new
