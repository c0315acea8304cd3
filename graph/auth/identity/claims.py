"""What access tokens and `/api/user` say about their subject."""

from typing import Any

from db.keys import Key
from graph import ids
from graph.auth.identity.api_clients import AuthenticatedClient
from graph.auth.viewer import Viewer

Claims = dict[str, Any]


def user_claims(viewer: Viewer) -> Claims:
    claims: Claims = {"sub": ids.USER.format(viewer.require_user().id)}
    if viewer.context.default_id is not None:
        claims["tid"] = ids.TENANT.format(viewer.context.default_id)
    claims["tenants"] = [
        _tenant(tenant_id, membership.role_key, is_owner=membership.is_owner)
        for tenant_id, membership in sorted(viewer.memberships.items())
        if membership.is_active and not membership.tenant_suspended
    ]
    return claims


def client_claims(client: AuthenticatedClient) -> Claims:
    client_id, tenant_id = ids.API_CLIENT.format(*client.key), client.key[0]
    return {
        "sub": client_id,
        "client_id": client_id,
        "tid": ids.TENANT.format(tenant_id),
        "tenants": [_tenant(tenant_id, client.role_key, is_owner=False)],
    }


def _tenant(tenant_id: int, role: Key, *, is_owner: bool) -> Claims:
    return {
        "id": ids.TENANT.format(tenant_id),
        "is_owner": is_owner,
        "role_id": ids.ROLE.format(*role),
    }
