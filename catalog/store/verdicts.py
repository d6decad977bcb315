"""List stored verdicts in brief, without the cost of loading the records' classes."""

from dataclasses import dataclass

from sercat.catalog.kinds.dataset import Version
from sercat.catalog.store.database import Database

_BRIEF = """
    SELECT verdict, device, effect, environment, "limit", status, stale, replaced_by, retracted, synthetic, second_hand
    FROM verdicts WHERE {} ORDER BY judged_at, device, effect, environment, verdict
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
    retracted: bool
    synthetic: bool
    second_hand: bool


def _brief(database: Database, condition: str, *parameters: object) -> list[BriefVerdict]:
    return database.records(BriefVerdict, _BRIEF.format(condition), *parameters)


def brief_verdict(database: Database, verdict: str) -> BriefVerdict:
    return _brief(database, "verdict = ?", verdict)[0]


def all_verdicts(database: Database) -> list[BriefVerdict]:
    return _brief(database, "true")


def stale_verdicts(database: Database, include_replaced: bool = False) -> list[BriefVerdict]:
    return _brief(database, "stale AND (replaced_by IS NULL OR ?)", include_replaced)


def verdicts_resting_on(database: Database, version: Version, row: int | None = None) -> list[BriefVerdict]:
    if row is None:
        return _brief(database, _ON_VERSION, version.uid)
    return _brief(database, _ON_ROW, version.name, version.version, row)
