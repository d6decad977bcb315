"""The exceptions that sercat raises on purpose."""

import math


class SercatError(Exception):
    """Base of every error whose message is meant for the user."""


class InputError(SercatError, ValueError):
    """A file, option or value cannot be used. The message names the place and the remedy."""


class CatalogError(SercatError):
    """The catalog file cannot be opened, read or written."""


def require_range(name: str, value: float, low: float, high: float, unit: str = "") -> None:
    """Raise an InputError that states the valid range, unless low <= value <= high."""
    if math.isnan(value) or not low <= value <= high:
        suffix = f" {unit}" if unit else ""
        raise InputError(f"{name} {value:g}{suffix} is outside the valid range, {low:g} to {high:g}{suffix}")
