"""The export: everything that a viewer reaches in the request's tenant, as a file."""

import asyncio

from db.tenant_filter import TenantFilter
from graph.auth.access.catalog import Permission
from graph.auth.access.loading import read_for_viewer
from graph.importer.formats.writing import Format, write_file
from graph.services import Caller
from graph.snapshot import read_directory


async def export_directory(caller: Caller, file_format: Format) -> bytes:
    async with read_for_viewer(caller.services.database) as session:
        viewer = await caller.load_viewer(session)
        viewer.require_login()
        access = viewer.access(viewer.bound_tenant(None))
        access.require(Permission.MEMBERS_VIEW, access.top)
        directory = await read_directory(
            session.with_filter(TenantFilter.of(access.tenant_id)), access
        )
    return await asyncio.to_thread(write_file, directory, file_format)
