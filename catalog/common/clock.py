"""The time of day, as records hold it."""

from datetime import UTC, datetime


def now() -> datetime:
    """In UTC, without a zone."""
    return datetime.now(UTC).replace(tzinfo=None)
