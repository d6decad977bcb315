"""An estimate of a rate, with all that follows from its spectrum."""

from dataclasses import replace
from typing import Any

from sercat.catalog.common.findings import Code, Finding
from sercat.catalog.kinds.dataset import Dataset
from sercat.catalog.kinds.effects import OF_DEVICE
from sercat.catalog.kinds.measured.spectra import UNSHIELDED, energy_shape, is_fluence, particle_of, solar_event_of
from sercat.catalog.kinds.subject import Subject
from sercat.catalog.runs.reach import reach_details
from sercat.catalog.runs.results import Estimate
from sercat.models import units
from sercat.models.statistics.interval import Interval

_ALOFT_PER_CM2_S = 0.18  # above 10 MeV: 50 times New York's, which no inhabited place has
_PER_BIT_DEVICE_EFFECT = Finding(
    Code.DEVICE_EFFECT_PER_BIT,
    "this effect belongs to the device, but its cross section is per bit, and no bits are given to undo that: the rate"
    " may be far too low. Give the bits with --set bits=N as you import it",
)


def rate_estimate(subject: Subject, per_bit: bool, rate_per_day: Interval, **fields: Any) -> Estimate:
    quantity, unit = ("rate", units.PER_BIT_DAY) if per_bit else ("device_rate", units.PER_DAY)
    if per_bit and subject.effect in OF_DEVICE:
        fields["warnings"] = [*fields.get("warnings", ()), _PER_BIT_DEVICE_EFFECT]
    return Estimate(subject, quantity, rate_per_day, unit, **{"mechanism": subject.particle, **fields})


def with_flipped_bits(rate: Estimate, flips_per_event: float | None) -> list[Estimate]:
    """A rate of events, and then that of the bits which they flip. Its interval is the events' own, scaled."""
    if flips_per_event is None:
        return [rate]
    flips_per_event = max(flips_per_event, 1.0)
    flipped = replace(
        rate,
        quantity=rate.quantity.replace("rate", "flipped_bit_rate").replace("events", "flipped_bits"),
        interval=rate.interval.scaled(flips_per_event),
        mechanism=None,
        details={},
        warnings=(),
    )
    return [replace(rate, details={**rate.details, "flips_per_event": flips_per_event}), flipped]


def is_aloft(spectrum: Dataset) -> bool:
    """Whether a spectrum is of a height in the atmosphere at which protons matter too."""
    if particle_of(spectrum) == "proton":
        return spectrum.record.atmosphere is not None
    if particle_of(spectrum) != "neutron" or is_fluence(spectrum):
        return False
    is_marked = any(caveat.code == Code.HIGH_ALTITUDE for caveat in spectrum.caveats())
    return is_marked or energy_shape(spectrum).flux_per_cm2_s(10) > _ALOFT_PER_CM2_S


def _warnings(spectrum: Dataset) -> list[Finding]:
    warnings = [caveat for caveat in spectrum.caveats() if caveat.code != Code.NO_CABIN]  # only of thermal rates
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


def in_environment(rate: Estimate, spectrum: Dataset, highest_tested: float | None = None) -> Estimate:
    """A rate with all that follows from its spectrum. That of a fluence, over its one day, is a number of events."""
    details = {name: spectrum.table.cell(name, 0) for name in ("z_min", "z_max", "shield_mil", "model_run")}
    details |= {"aloft": is_aloft(spectrum) or None, **reach_details(spectrum, highest_tested)}
    is_own, record = spectrum.record.made_as in ("let", "protons"), spectrum.record
    if is_own and record.orbit:
        details["spacecraft"] = f"{record.orbit}; {record.sectors or details['shield_mil']}"
    if event := solar_event_of(spectrum):
        details |= {"solar_event": event, "imported_event": not is_own or None}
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
