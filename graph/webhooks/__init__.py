"""Webhooks: where they may go, and how their deliveries are queued, signed and sent."""

from enum import StrEnum


class DeliveryStatus(StrEnum):
    PENDING = "PENDING"
    DELIVERED = "DELIVERED"
    FAILED = "FAILED"
