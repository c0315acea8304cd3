"""The API of organizations."""

from graph.schema.organizations.types import Organization

__all__ = ["Organization"]
