"""Spectrum datasets as the models take them."""

from dataclasses import replace

from sercat.catalog.datasets import Dataset
from sercat.catalog.inputs.selection import caveats_of
from sercat.catalog.results import Estimate
from sercat.models.errors import InputError
from sercat.models.spectra import EnergySpectrum, LetSpectrum
from sercat.models.units import SECONDS_PER_DAY

NO_TRAPPED_PROTONS = (
    "this orbit is inside the radiation belts, but trapped protons are left out, and they often give most of the rate."
    " Install the extra aep8 (pip install aep8), and compute the spectra again"
)


def particle_of(spectrum: Dataset) -> str:
    return str(spectrum.table.cell("particle", 0))


def is_shape_only(spectrum: Dataset) -> bool:
    return "fraction" in spectrum.table.columns


def is_fluence(spectrum: Dataset) -> bool:
    return "fluence_per_cm2" in spectrum.table.columns


def energy_shape(spectrum: Dataset) -> EnergySpectrum:
    """The spectrum in whatever scale it has, as a beam needs it. A fluence is spread over one day."""
    columns = spectrum.table.columns
    if "let_MeV_cm2_mg" in columns:
        raise InputError(
            f"{spectrum.name} is a heavy-ion spectrum against LET, where one against energy is needed: irpp takes it"
        )
    if "energy_MeV" in columns:
        return EnergySpectrum.from_points(columns["energy_MeV"], columns["flux_per_cm2_s_MeV"])
    if is_fluence(spectrum):
        flux = columns["fluence_per_cm2"] / SECONDS_PER_DAY
    else:
        flux = columns["fraction" if is_shape_only(spectrum) else "flux_per_cm2_s"]
    return EnergySpectrum.from_bins(columns["E_lo_MeV"], columns["E_hi_MeV"], flux)


def energy_spectrum(spectrum: Dataset) -> EnergySpectrum:
    if is_shape_only(spectrum):
        raise InputError(
            f"{spectrum.name} is a shape only, with no flux, so it gives no rate. It can be the `beam` of a run;"
            " for --spectrum give an environment, such as jesd89"
        )
    return energy_shape(spectrum)


def let_spectrum(spectrum: Dataset) -> LetSpectrum:
    columns = spectrum.table.columns
    if "let_MeV_cm2_mg" not in columns:
        raise InputError(
            f"{spectrum.name} is a {particle_of(spectrum)} spectrum against energy, and the particles must match:"
            " heavy-ion rates need a LET spectrum. For nucleons use fold"
        )
    return LetSpectrum(columns["let_MeV_cm2_mg"], columns["integral_flux_per_cm2_s"])


def _warnings(spectrum: Dataset) -> list[str]:
    warnings = caveats_of(spectrum)
    if particle_of(spectrum) == "heavy-ion" and spectrum.table.cell("z_min", 0) == 1:
        warnings.append(
            "the LET spectrum includes protons (Z = 1), whose direct ionisation can raise the rate of a low-threshold"
            " part many times over. Heavy-ion rates usually take Z = 2 to 92, with protons rated apart"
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
