"""Replacing the key that signs access tokens."""

from graph.actions.audit import differences
from graph.actions.change import platform_change
from graph.enums import Sensitivity
from graph.services import Caller, Services


async def rotate_signing_key(services: Services) -> str:
    """For the operator. Returns the id of the key that now signs."""
    await services.keyring.prepare()
    async with platform_change(Caller.operator(services)) as change:
        old, new = await services.keyring.rotate(change.session)
        changes = differences({"kid": old}, {"kid": new})
        await change.record("signing_key.rotated", new, changes, sensitivity=Sensitivity.SENSITIVE)
        return new
