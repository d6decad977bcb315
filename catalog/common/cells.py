"""The values that a query may give, as JSON and as text."""

import datetime
import decimal
import json
import math
from collections.abc import Mapping
from typing import Any


def plain(value: object) -> Any:
    """The value in the types of JSON, which has no NaN and no date."""
    if isinstance(value, Mapping):
        return {str(key): plain(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [plain(item) for item in value]
    if isinstance(value, float | decimal.Decimal):
        return float(value) if math.isfinite(value) else None
    if value is None or isinstance(value, str | int):
        return value
    return (
        value.isoformat()
        if isinstance(value, datetime.date)
        else value.hex()
        if isinstance(value, bytes)
        else str(value)
    )


def cell_text(value: object) -> str:
    value = value if isinstance(value, float) else plain(value)
    if isinstance(value, float):
        return f"{value:.15g}"
    return "" if value is None else value if isinstance(value, str) else json.dumps(value, ensure_ascii=False)


def csv_cells(row: Mapping[str, object]) -> list[str | float]:
    return [value if isinstance(value, float) else cell_text(value) for value in row.values()]
