"""Read stored verdicts."""

import re
from collections.abc import Sequence
from dataclasses import dataclass

from sercat.catalog.kinds.dataset import Version
from sercat.catalog.store.database import AMONG, Database, among
from sercat.catalog.store.records import VerdictRecord
from sercat.models.errors import InputError

_ID = re.compile(r"v[0-9a-f]{6,}")
_BRIEF = """
    SELECT verdict, device, effect, environment, "limit", status, stale, replaced_by FROM verdicts
    WHERE {} ORDER BY judged_at, device, effect, environment, verdict
"""
_ON_VERSION = """
    verdict IN (SELECT verdict FROM verdict_estimates WHERE run IN (SELECT run FROM calibrations WHERE uid = ?))
"""
_ON_ROW = """
    verdict IN (
        SELECT verdict FROM verdict_estimates JOIN calibration_rows USING (estimate)
        WHERE dataset = ? AND version = ? AND "row" = ? AND used
    )
"""


@dataclass(frozen=True)
class BriefVerdict:
    verdict: str
    device: str
    effect: str | None
    environment: str | None
    limit: str | None
    status: str | None
    stale: bool
    replaced_by: str | None


def _brief(database: Database, condition: str, *parameters: object) -> list[BriefVerdict]:
    return database.records(BriefVerdict, _BRIEF.format(condition), *parameters)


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


def brief_verdict(database: Database, verdict: str) -> BriefVerdict:
    return _brief(database, "verdict = ?", verdict)[0]


def stale_verdicts(database: Database, include_replaced: bool = False) -> list[BriefVerdict]:
    return _brief(database, "stale AND (replaced_by IS NULL OR ?)", include_replaced)


def verdicts_resting_on(database: Database, version: Version, row: int | None = None) -> list[BriefVerdict]:
    if row is None:
        return _brief(database, _ON_VERSION, version.uid)
    return _brief(database, _ON_ROW, version.name, version.version, row)
