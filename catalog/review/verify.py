"""Recompute runs from their stored inputs, and check stored content against its hashes."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import partial

import numpy as np

from sercat.catalog.common import progress
from sercat.catalog.common.findings import findings_of
from sercat.catalog.common.hashing import code_fingerprint
from sercat.catalog.common.released_sentences import released_code
from sercat.catalog.common.revisions import FIRST_REVISION
from sercat.catalog.kinds.dataset import Dataset, Version
from sercat.catalog.kinds.table import Table, is_text
from sercat.catalog.runs.computing import Computed, compute
from sercat.catalog.runs.identity import EXTRAS_KEY, packages_of
from sercat.catalog.runs.stored_runs import StoredRun, stored_runs
from sercat.catalog.store.database import Database
from sercat.catalog.store.lineage import with_ancestors
from sercat.catalog.store.originals import load_original
from sercat.catalog.store.records import EstimateRecord
from sercat.catalog.store.runs import run_ids
from sercat.catalog.store.versions import all_dataset_views, imports_of, load_dataset, versions_by_uid
from sercat.models.errors import CatalogError, InputError

IDENTICAL, WITHIN_TOLERANCE = "identical", "within-tolerance"
CODE_CHANGED, DIFFERENT, CORRUPT = "code-changed", "different", "corrupt"


@dataclass(frozen=True)
class CheckedRun:
    """`difference` is the largest relative one, where there is any to give."""

    run: str
    method: str
    status: str
    detail: str
    difference: float | None = None
    tolerance: float | None = None


@dataclass(frozen=True)
class DamagedDataset:
    ref: str
    detail: str


@dataclass(frozen=True)
class Verification:
    ok: bool
    runs: list[CheckedRun]
    datasets_checked: int
    damaged_datasets: list[DamagedDataset]


@dataclass
class _Contents:
    """The versions that are sound, and what is wrong with the others."""

    sound: dict[str, Dataset] = field(default_factory=dict)
    damage: dict[str, str] = field(default_factory=dict)

    def check(self, database: Database, versions: dict[str, Version]) -> None:
        for uid, version in versions.items():
            try:
                self.sound[uid] = load_dataset(database, version)
            except (CatalogError, InputError):
                self.damage[uid] = f"the stored rows of {version.ref} no longer match their hash"
            if version.identity() != uid:
                self.damage.setdefault(uid, f"the labels of {version.ref} no longer match their hash")
        for file in imports_of(database, list(versions)):
            try:
                load_original(database, file.file_sha256, file.file_name)
            except CatalogError as error:
                self.damage.setdefault(file.uid, str(error))


def _estimate_difference(old: EstimateRecord, new: EstimateRecord) -> float:
    if len({(e.subject, e.environment, e.quantity, e.unit) for e in (old, new)}) > 1:
        return np.inf
    # An onset can lie at zero, where only its interval gives a scale.
    floor = (old.upper or 0.0) - (old.lower or 0.0) if old.quantity == "onset" else 0.0
    worst = 0.0
    for a, b in ((old.value, new.value), (old.lower, new.lower), (old.upper, new.upper)):
        if a != b:
            worst = max(worst, np.inf if a is None or b is None else abs(a - b) / max(abs(a), abs(b), floor))
    return worst


def _has_other_codes(run: StoredRun, result: Computed) -> bool:
    """Of a run whose sentences came out again."""
    return any(
        stored not in (new.code, released_code(new.text))
        for old, estimate in zip(run.estimates, result.estimates, strict=True)
        for stored, new in zip(old.codes, findings_of(estimate.codes, estimate.warnings), strict=True)
    )


def _table_difference(old: Table, new: Table) -> float:
    numeric = {name for table in (old, new) for name, column in table.columns.items() if not is_text(column)}
    if old.size != new.size:
        return np.inf
    worst = 0.0
    for name in numeric:
        a, b = old.numbers(name), new.numbers(name)
        differs = (a != b) & ~(np.isnan(a) & np.isnan(b))
        relative = np.abs(a - b)[differs] / np.maximum(np.abs(a), np.abs(b))[differs]
        worst = max(worst, float(np.nan_to_num(relative, nan=np.inf).max(initial=0.0)))
    return worst


def _difference(run: StoredRun, result: Computed, contents: _Contents) -> float:
    """The largest relative difference. A fit is compared through its estimates."""
    estimates = result.estimates
    if len(estimates) != len(run.estimates) or set(result.outputs) != {version.made_as for version in run.outputs}:
        return np.inf
    compared = {estimate.output_role for estimate in estimates}
    tables = (
        _table_difference(contents.sound[version.uid].table, result.outputs[str(version.made_as)].table)
        for version in run.outputs
        if version.made_as not in compared
    )
    return max([*map(_estimate_difference, run.estimates, estimates), *tables], default=0.0)


def _recompute(run: StoredRun, contents: _Contents) -> CheckedRun:
    checked = partial(CheckedRun, run.record.run, run.record.method)
    changed = run.record.code_sha256 != code_fingerprint()
    try:
        method = run.method(contents.sound)
        result = compute(method, run.record.run)
    except InputError as error:
        return checked(CODE_CHANGED if changed else DIFFERENT, f"it is now refused: {error}")
    if result.sha256 == run.record.results_sha256:
        if _has_other_codes(run, result):
            return checked(CORRUPT, "the codes of its warnings are not those that it gives")
        return checked(IDENTICAL, "", 0.0, method.tolerance)
    difference = _difference(run, result, contents)
    checked = partial(checked, difference=difference if np.isfinite(difference) else None, tolerance=method.tolerance)
    size = f"differs by {difference:.2g}" if np.isfinite(difference) else "gives other estimates"
    if difference <= method.tolerance:
        return checked(WITHIN_TOLERANCE, f"{size}, within the relative tolerance {method.tolerance:g}")
    now, then = packages_of(method), run.record.packages
    moved = [f"{name} {then.get(name)} is now {version}" for name, version in now.items() if then.get(name) != version]
    if corrections := method.revisions[run.record.revision - FIRST_REVISION :]:
        return checked(CODE_CHANGED, "; ".join([f"{size}, and the method was corrected since", *corrections]))
    if changed or now.get(EXTRAS_KEY) != then.get(EXTRAS_KEY):
        return checked(CODE_CHANGED, "; ".join([f"{size}, and the code has changed since", *moved]))
    return checked(DIFFERENT, "; ".join([f"{size} with the same code", *moved]))


def verify(database: Database, only: Sequence[str] | None) -> Verification:
    """Of these runs and all behind them, or of everything."""
    database.require()
    contents = _Contents()
    with database.reading():
        if only is None:
            wanted, uids = run_ids(database), [view.uid for view in all_dataset_views(database)]
        else:
            wanted, uids = with_ancestors(database, only), []
        runs = stored_runs(database, wanted)
        uids += [uid for run in runs for uid in run.uids]
        versions = versions_by_uid(database, uids)
        contents.check(database, versions)
    contents.damage |= {uid: "one of its inputs is no longer in the catalog" for uid in uids if uid not in versions}
    damage = dict(contents.damage)
    checked = []
    for run in runs:  # oldest first, so damage passes from a fit's inputs to the rates made from it
        problem = next((damage[uid] for uid in run.uids if uid in damage), None) or run.damage()
        if problem:
            damage |= {v.uid: f"it rests on {v.ref}: {problem}" for v in run.outputs if v.uid not in damage}
            checked.append(CheckedRun(run.record.run, run.record.method, CORRUPT, problem))
            continue
        with progress.shown(f"{run.record.method} {run.record.run}", database.notify):
            checked.append(_recompute(run, contents))
    damaged = [DamagedDataset(versions[uid].ref, why) for uid, why in contents.damage.items() if uid in versions]
    ok = not damaged and all(run.status in (IDENTICAL, WITHIN_TOLERANCE) for run in checked)
    return Verification(ok, checked, len(versions), damaged)
