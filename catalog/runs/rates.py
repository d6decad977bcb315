"""An estimate of a rate, with all that follows from its spectrum."""

from dataclasses import replace
from typing import Any

from sercat.catalog.common.findings import Code, Finding
from sercat.catalog.kinds.dataset import Dataset
from sercat.catalog.kinds.measured.spectra import UNSHIELDED, is_fluence, particle_of
from sercat.catalog.kinds.subject import Subject
from sercat.catalog.runs.results import Estimate
from sercat.models import units
from sercat.models.statistics.interval import Interval


def rate_estimate(subject: Subject, per_bit: bool, rate_per_day: Interval, **fields: Any) -> Estimate:
    quantity, unit = ("rate", units.PER_BIT_DAY) if per_bit else ("device_rate", units.PER_DAY)
    return Estimate(subject, quantity, rate_per_day, unit, **{"mechanism": subject.particle, **fields})


def _warnings(spectrum: Dataset) -> list[Finding]:
    warnings = spectrum.caveats()
    if spectrum.table.cell("shield_mil", 0) == 0 and UNSHIELDED not in warnings:
        warnings.append(UNSHIELDED)
    if particle_of(spectrum) == "heavy-ion" and spectrum.table.cell("z_min", 0) == 1:
        warnings.append(
            Finding(
                Code.PROTONS_IN_LET_SPECTRUM,
                "the LET spectrum includes protons (Z = 1), whose direct ionisation can raise the rate of a"
                " low-threshold part many times over. Heavy-ion rates usually take Z = 2 to 92, with protons rated"
                " apart",
            )
        )
    return warnings


def in_environment(rate: Estimate, spectrum: Dataset) -> Estimate:
    """A rate with all that follows from its spectrum. That of a fluence, over its one day, is a number of events."""
    details = {name: spectrum.table.cell(name, 0) for name in ("z_min", "z_max", "shield_mil", "model_run")}
    rate = replace(
        rate,
        environment=spectrum.record.environment,
        details={**rate.details, **details},
        warnings=[*rate.warnings, *_warnings(spectrum)],
    )
    if not is_fluence(spectrum):
        return rate
    per_bit = rate.quantity == "rate"
    return replace(rate, quantity="events" if per_bit else "device_events", unit="1/bit" if per_bit else "1/device")
