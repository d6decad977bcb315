"""The runs and verdicts whose data or method were corrected."""

from dataclasses import dataclass

from sercat.catalog.store.database import Database
from sercat.catalog.store.lineage import StaleRun, stale_runs, with_ancestors
from sercat.catalog.store.verdicts import BriefVerdict, stale_verdicts


@dataclass(frozen=True)
class Stale:
    runs: list[StaleRun]
    verdicts: list[BriefVerdict]


def stale(database: Database, only: str | None, include_replaced: bool) -> Stale:
    """`only` is a run or a verdict, which is listed with the runs behind it whether it was replaced or not."""
    database.require()
    with database.reading():
        if only is None:
            return Stale(stale_runs(database, include_replaced), stale_verdicts(database, include_replaced))
        # Here, since these take longer to load than the whole list does to make.
        from sercat.catalog.runs.stored_runs import require_run
        from sercat.catalog.store.verdict_records import find_verdict

        verdict = find_verdict(database, only)
        runs = verdict.runs_behind if verdict else [require_run(database, only)[0]]
        behind = set(with_ancestors(database, runs))
        return Stale(
            [run for run in stale_runs(database, include_replaced=True) if run.run in behind],
            [v for v in stale_verdicts(database, include_replaced=True) if verdict and v.verdict == verdict.verdict],
        )
