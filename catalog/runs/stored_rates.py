"""Rates as datasets, so that a method can rest on another's estimates, and lineage leads through them."""

import json
import re
from collections import defaultdict
from collections.abc import Mapping, Sequence

import numpy as np

from sercat.catalog.common.findings import Code
from sercat.catalog.common.rate_limit import Limit
from sercat.catalog.common.wording import listed
from sercat.catalog.intake.references import resolve
from sercat.catalog.kinds.dataset import RATES_ROLE, Dataset, Version
from sercat.catalog.kinds.devices.rates import FROM_IONS, RATES, SHORT_TEST, Variation
from sercat.catalog.kinds.measured import spectra
from sercat.catalog.kinds.table import Table, rounded, texts
from sercat.catalog.runs.registry import method_named
from sercat.catalog.runs.stored_runs import find_run
from sercat.catalog.store.lineage import multiplicities_behind
from sercat.catalog.store.runs import estimates_of, input_records
from sercat.catalog.store.verdict_records import find_verdict
from sercat.catalog.store.versions import versions_by_uid
from sercat.catalog.store.views import EstimateView
from sercat.catalog.store.workspace import Workspace
from sercat.models import units
from sercat.models.errors import InputError

_QUANTITIES = ("rate", "device_rate", "events", "device_events")
_STATED_SOURCE = "ASSUMED: {}, as stated by the user"
_MOST_COSMIC_PER_CM2_S = 6.0  # protons above 10 MeV: cosmic rays give under 5


def preference(rate: EstimateView) -> int | None:
    """Measured, from a test that went far enough, and by the best method. None for one that is never judged."""
    rank = method_named(rate.method).verdict_rank(rate)
    if rank is None:
        return None
    return FROM_IONS * rate.facts.from_ions + SHORT_TEST * (rate.facts.short_test_to is not None) + rank


def _variation(spectrum: Dataset | None) -> Variation | None:
    if spectrum is None or spectrum.record.atmosphere or spectra.particle_of(spectrum) not in ("proton", "heavy-ion"):
        return None
    if spectra.is_fluence(spectrum) or spectra.solar_event_of(spectrum):
        return "solar"
    if spectra.particle_of(spectrum) == "heavy-ion":
        return "cosmic"
    if spectrum.record.orbit:
        return "trapped"
    return "unknown" if spectra.energy_shape(spectrum).flux_per_cm2_s(10) > _MOST_COSMIC_PER_CM2_S else None


def _table(rows: Sequence[Mapping[str, object]]) -> Table:
    return Table.of(
        {
            field.name: rounded(np.array([row.get(field.name) for row in rows], float))
            if field.numeric
            else texts(str(row.get(field.name) or "") for row in rows)
            for field in RATES.stored_fields
        }
    )


def _row(rate: EstimateView, by_size: Sequence[int]) -> dict[str, object]:
    return vars(rate) | {
        "flips_per_event": rate.facts.flips_per_event,
        "preference": preference(rate),
        "events_by_multiplicity": json.dumps(by_size, separators=(",", ":")) if any(by_size) else None,
        "caveats": "\n".join(rate.warnings),
    }


def _spectra_of(workspace: Workspace, runs: Sequence[str]) -> dict[str, Dataset]:
    uids = {link.run: link.uid for link in input_records(workspace.database, runs) if link.role == "spectrum"}
    versions = versions_by_uid(workspace.database, list(uids.values()))
    return {run: workspace.load(versions[uid]) for run, uid in uids.items()}


def _dataset(workspace: Workspace, rates: list[EstimateView], table: Table, name: str, role: str) -> Dataset:
    first = rates[0]
    record = Version(
        name=name,
        first_name=name,
        kind=RATES.name,
        sha256=table.sha256(RATES.name),
        rows=table.size,
        source=f"{'Estimates' if rates[1:] else 'An estimate'} of the run {first.run} of {first.method}",
        origin="computed",
        second_hand=first.second_hand,
        synthetic=first.synthetic,
        made_by=first.run,
        made_as=role,
        caveat_codes={text: code for rate in rates for text, code in zip(rate.warnings, rate.codes, strict=True)},
    )
    known = [version for version in workspace.made_by(first.run) if version.made_as == role]
    return workspace.load(known[0]) if known else workspace.add_version(Dataset(record, table))


def rates_of_runs(workspace: Workspace, runs: Sequence[str], number: int | None = None) -> list[Dataset]:
    """One for each of these stored runs that gave rates. `number` takes a single estimate."""
    database, by_run = workspace.database, defaultdict(list)
    with database.reading():
        for estimate in estimates_of(database, runs):
            is_rate = estimate.quantity in _QUANTITIES and estimate.unit != "1"
            if is_rate and number in (None, estimate.number):
                by_run[estimate.run].append(estimate)
        counted = [run for run, rates in by_run.items() if any(rate.facts.flips_per_event for rate in rates)]
        sizes, spectrum_of = multiplicities_behind(database, counted), _spectra_of(workspace, list(by_run))
        datasets = []
        for run in (run for run in runs if run in by_run):
            spectrum = spectrum_of.get(run)
            place = {"spectrum_sha256": spectrum.record.sha256, "orbit": spectrum.record.orbit} if spectrum else {}
            place["variation"] = _variation(spectrum)
            keys = ((run, rate.device, rate.particle, rate.effect) for rate in by_run[run])
            rows = [_row(rate, sizes.get(key, ())) | place for rate, key in zip(by_run[run], keys, strict=True)]
            name, role = (
                (f"rates-of-{run}", RATES_ROLE) if number is None else (f"{run}-{number}", f"{RATES_ROLE}-{number}")
            )
            datasets.append(_dataset(workspace, by_run[run], _table(rows), name, role))
    return datasets


def _stated(workspace: Workspace, text: str, option: str) -> Dataset:
    rate = Limit.parse(text, option)
    caveat = f"the rate of {rate} is as stated: it has no interval, and no data behind it here"
    unit = units.PER_BIT_DAY if rate.unit.per_bit else units.PER_DAY
    table = _table([{"value": rate.per_day, "unit": unit, "caveats": caveat}])
    name = "stated-" + re.sub(r"[^\w.+-]+", "-", str(rate))
    record = Version(
        name=name,
        first_name=name,
        kind=RATES.name,
        sha256=table.sha256(RATES.name),
        rows=1,
        source=_STATED_SOURCE.format(rate),
        origin="published",
        caveat_codes={caveat: Code.NO_INTERVAL.value},
    )
    known = [version for version in workspace.versions(name) if version.uid == record.identity()]
    return workspace.load(known[0]) if known else workspace.add_version(Dataset(record, table))


def as_stated(source: str | None) -> str | None:
    """The words that give a dataset with this source again, if it is a stated rate."""
    found = re.fullmatch(_STATED_SOURCE.format("(.+)"), source or "")
    return found[1] if found else None


def _of_estimate(workspace: Workspace, run: str, number: int | None) -> Dataset:
    rates = [e for e in estimates_of(workspace.database, [run]) if e.quantity in _QUANTITIES and e.unit != "1"]
    chosen = [rate for rate in rates if number in (None, rate.number)]
    if len(chosen) != 1:
        known = listed([f"{rate.estimate} ({rate.subject})" for rate in rates], 4)
        raise InputError(f"name one rate of the run {run}. It has {known or 'none'}")
    return rates_of_runs(workspace, [run], chosen[0].number)[0]


def resolve_rates(workspace: Workspace, text: str, option: str) -> list[Dataset]:
    """An estimate's id, a verdict's for the rates that it adds up, a rate with its unit, or a dataset."""
    database, bare = workspace.database, text.removesuffix("@1")
    if (verdict := find_verdict(database, bare)) and verdict.unit:
        parts = (estimate.partition("-") for estimate in verdict.estimates)
        return [_of_estimate(workspace, run, int(number)) for run, _, number in parts]
    if found := find_run(database, bare):
        return [_of_estimate(workspace, *found)]
    if re.match(r"\s*[0-9.]+(?:[eE][+-]?[0-9]+)?\s*(?:$|[\s/]|FIT)", text, re.IGNORECASE):
        return [_stated(workspace, text, option)]
    return [resolve(workspace, text, RATES.name)]
