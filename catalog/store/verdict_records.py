"""Read stored verdicts whole."""

import re
from collections.abc import Sequence

from sercat.catalog.store.database import AMONG, Database, among
from sercat.catalog.store.records import VerdictRecord
from sercat.models.errors import InputError

_ID = re.compile(r"v[0-9a-f]{6,}")


def verdict_records(database: Database, ids: Sequence[str] | None = None) -> list[VerdictRecord]:
    """Those with these ids, or all."""
    query = f"FROM verdict_records WHERE ? OR verdict IN {AMONG} ORDER BY judged_at, verdict"
    return database.records(VerdictRecord, query, ids is None, among(ids or []))


def find_verdict(database: Database, text: str) -> VerdictRecord | None:
    """By its id, or the first seven characters of that or more."""
    if not (_ID.fullmatch(text) and database.exists):
        return None
    found = database.records(VerdictRecord, "FROM verdict_records WHERE starts_with(verdict, ?)", text)
    if len(found) > 1:
        raise InputError(f'"{text}" is the start of {len(found)} verdicts: give more of the id')
    return found[0] if found else None
