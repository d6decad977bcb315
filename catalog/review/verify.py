"""Recompute runs from their stored inputs, and check stored content against its hashes."""

from dataclasses import dataclass, field

import numpy as np

from sercat.catalog import datasets, progress
from sercat.catalog.contents import require_run
from sercat.catalog.datasets import Dataset
from sercat.catalog.hashing import code_fingerprint
from sercat.catalog.kinds.fields import SUBJECT_COLUMNS
from sercat.catalog.kinds.table import Table, is_text
from sercat.catalog.running import EXTRAS_KEY, Computed, compute, packages_of
from sercat.catalog.store.database import AMONG, Database, Row, among
from sercat.catalog.store.originals import load_original
from sercat.catalog.store.records import Version
from sercat.catalog.stored_runs import StoredRun, stored_runs, versions_by_uid, with_ancestors
from sercat.models.errors import CatalogError, InputError

IDENTICAL, WITHIN_TOLERANCE = "identical", "within-tolerance"
CODE_CHANGED, DIFFERENT, CORRUPT = "code-changed", "different", "corrupt"
_BOUNDS = ("value", "lower", "upper")


@dataclass
class _Contents:
    """The versions that are sound, and what is wrong with the others."""

    sound: dict[str, Dataset] = field(default_factory=dict)
    damage: dict[str, str] = field(default_factory=dict)

    def check(self, database: Database, versions: dict[str, Version]) -> None:
        for uid, version in versions.items():
            try:
                self.sound[uid] = datasets.load(database, version)
            except (CatalogError, InputError):
                self.damage[uid] = f"the stored rows of {version.ref} no longer match their hash"
            if version.identity() != uid:
                self.damage.setdefault(uid, f"the labels of {version.ref} no longer match their hash")
        for file in database.query(f"SELECT * FROM import_records WHERE uid IN {AMONG}", among(list(versions))):
            try:
                load_original(database, file["file_sha256"], file["file_name"])
            except CatalogError as error:
                self.damage.setdefault(file["uid"], str(error))


def _estimate_difference(old: Row, new: Row) -> float:
    same_thing = all(old[name] == new[name] for name in (*SUBJECT_COLUMNS, "environment", "quantity", "unit"))
    if not same_thing or [old[name] is None for name in _BOUNDS] != [new[name] is None for name in _BOUNDS]:
        return np.inf
    # An onset can lie at zero, where only its interval gives a scale.
    floor = old["upper"] - old["lower"] if old["quantity"] == "onset" and old["upper"] is not None else 0.0
    pairs = [(old[name], new[name]) for name in _BOUNDS if old[name] != new[name]]
    return max((abs(a - b) / max(abs(a), abs(b), floor) for a, b in pairs), default=0.0)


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
    compared = {estimate["output_role"] for estimate in estimates}
    tables = (
        _table_difference(contents.sound[version.uid].table, result.outputs[str(version.made_as)].table)
        for version in run.outputs
        if version.made_as not in compared
    )
    return max([*map(_estimate_difference, run.estimates, estimates), *tables], default=0.0)


def _recompute(run: StoredRun, contents: _Contents) -> Row:
    changed = run.record.code_sha256 != code_fingerprint()
    try:
        method = run.method(contents.sound)
        result = compute(method, run.record.run)
    except InputError as error:
        return {"status": CODE_CHANGED if changed else DIFFERENT, "detail": f"it is now refused: {error}"}
    if result.sha256 == run.record.results_sha256:
        return {"status": IDENTICAL, "difference": 0.0, "tolerance": method.tolerance, "detail": ""}
    difference = _difference(run, result, contents)
    figures = {"difference": difference if np.isfinite(difference) else None, "tolerance": method.tolerance}
    size = f"differs by {difference:.2g}" if np.isfinite(difference) else "gives other estimates"
    if difference <= method.tolerance:
        return figures | {
            "status": WITHIN_TOLERANCE,
            "detail": f"{size}, within the relative tolerance {method.tolerance:g}",
        }
    now, then = packages_of(method), run.record.packages
    moved = [f"{name} {then.get(name)} is now {version}" for name, version in now.items() if then.get(name) != version]
    if changed or now.get(EXTRAS_KEY) != then.get(EXTRAS_KEY):
        return figures | {
            "status": CODE_CHANGED,
            "detail": "; ".join([f"{size}, and the code has changed since", *moved]),
        }
    return figures | {"status": DIFFERENT, "detail": "; ".join([f"{size} with the same code", *moved])}


def verify(database: Database, run_text: str | None) -> Row:
    database.require()
    contents = _Contents()
    with database.reading():
        everything = run_text is None
        if run_text is None:
            wanted = [row["run"] for row in database.query("SELECT run FROM run_records")]
        else:
            wanted = with_ancestors(database, [require_run(database, run_text)[0]])
        runs = stored_runs(database, wanted)
        uids = [link.uid for run in runs for link in run.inputs] + [v.uid for run in runs for v in run.outputs]
        if everything:
            uids += [row["uid"] for row in database.query("SELECT uid FROM dataset_versions")]
        versions = versions_by_uid(database, uids)
        contents.check(database, versions)
    contents.damage |= {uid: "one of its inputs is no longer in the catalog" for uid in uids if uid not in versions}
    damage = dict(contents.damage)
    checked = []
    for run in runs:  # oldest first, so damage passes from a fit's inputs to the rates made from it
        touched = [link.uid for link in run.inputs] + [version.uid for version in run.outputs]
        problem = next((damage[uid] for uid in touched if uid in damage), None) or run.damage()
        if problem:
            damage |= {v.uid: f"it rests on {v.ref}: {problem}" for v in run.outputs if v.uid not in damage}
        with progress.shown(f"{run.record.method} {run.record.run}", database.notify):
            outcome = {"status": CORRUPT, "detail": problem} if problem else _recompute(run, contents)
        checked.append(
            {"run": run.record.run, "method": run.record.method, "difference": None, "tolerance": None} | outcome
        )
    damaged = [{"ref": versions[uid].ref, "detail": why} for uid, why in contents.damage.items() if uid in versions]
    ok = not damaged and all(run["status"] in (IDENTICAL, WITHIN_TOLERANCE) for run in checked)
    return {"ok": ok, "runs": checked, "datasets_checked": len(versions), "damaged_datasets": damaged}
