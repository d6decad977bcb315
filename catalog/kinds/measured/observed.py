"""The observed rate to which a device is calibrated."""

import numpy as np

from sercat.catalog.common.findings import Code, Finding
from sercat.catalog.common.wording import listed
from sercat.catalog.kinds.conditions import subject_table
from sercat.catalog.kinds.dataset import Dataset, RowsRead
from sercat.catalog.kinds.effects import UPSET
from sercat.catalog.kinds.subject import Subject
from sercat.catalog.kinds.table import Table
from sercat.models.errors import InputError
from sercat.models.units import HOURS_PER_DAY, rate_unit


def _unit_days(table: Table, row: int, per_bit: bool) -> float | None:
    """The exposure behind a count, in bit-days or device-days. None without a count, or on the other basis."""
    if table.cell("rate", row) or bool(table.cell("bits", row)) != per_bit:
        return None
    return float(table.cell("hours", row) / HOURS_PER_DAY * (table.cell("bits", row) or 1))


def _stated_per_day(table: Table, row: int, per_bit: bool) -> float | None:
    unit = table.cell("rate", row) and rate_unit(table.cell("unit", row))
    return float(table.cell("rate", row) * unit.per_day) if unit and unit.per_bit == per_bit else None


def _describes(seen: Subject, subject: Subject) -> bool:
    same_particle = None in (seen.particle, subject.particle) or seen.particle == subject.particle
    return same_particle and seen.agrees_with(subject) and (seen.effect or UPSET) == (subject.effect or UPSET)


def observed_for(
    observations: Dataset, subject: Subject, per_bit: bool, spectrum: Dataset
) -> tuple[float, list[RowsRead], list[Finding]]:
    """A device's rate a day in the spectrum's environment, or in the one other that has any.

    Counts are pooled over their exposure. That rate and those given as bare numbers enter a geometric mean.
    """
    table, subjects, environment = observations.table, subject_table(observations.table), spectrum.record.environment
    rows = [
        row
        for row in np.flatnonzero(table.text("device") == subject.device).tolist()
        if _describes(Subject.of_row(subjects, row), subject)
    ]
    exposures = {row: days for row in rows if (days := _unit_days(table, row, per_bit))}
    stated = {row: rate for row in rows if (rate := _stated_per_day(table, row, per_bit))}
    seen_in = sorted({table.cell("environment", row) for row in (*exposures, *stated)})
    if environment not in seen_in and len(seen_in) != 1:
        found = f"it has rates in {listed(seen_in)}, but none in {environment}" if seen_in else "it has no rate for it"
        raise InputError(f"{observations.name} cannot calibrate this device: {found}")
    chosen = environment if environment in seen_in else seen_in[0]
    used = sorted(row for row in (*exposures, *stated) if table.cell("environment", row) == chosen)
    rates = [stated[row] for row in used if row in stated]
    if events := sum(table.cell("events", row) for row in used if row in exposures):
        rates.append(events / sum(exposures[row] for row in used if row in exposures))
    if not rates:
        raise InputError(f"{observations.name} cannot calibrate this device: no event was seen in {chosen}")
    rows_read = [
        RowsRead(observations, used),
        RowsRead(observations, sorted(set(rows) - set(used)), "in another environment, or without a rate"),
    ]
    warnings = (
        [Finding(Code.PROXY_ENVIRONMENT, f"{environment} stands in for {chosen}, where the rates were observed")]
        if chosen != environment
        else []
    )
    return float(np.exp(np.mean(np.log(rates)))), rows_read, warnings
