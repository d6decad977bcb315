"""Spectrum datasets as the models take them."""

import re

from sercat.catalog.common.findings import Code, Finding
from sercat.catalog.kinds.dataset import Dataset, Version
from sercat.models.errors import InputError
from sercat.models.spectra import EnergySpectrum, LetSpectrum
from sercat.models.units import SECONDS_PER_DAY

NO_TRAPPED_PROTONS = Finding(
    Code.NO_TRAPPED_PROTONS,
    "this orbit is inside the radiation belts, but trapped protons are left out, and they often give most of the rate."
    " Install the extra aep8 (pip install aep8), and compute the spectra again",
)


UNSHIELDED = Finding(Code.UNSHIELDED, "the spectrum is that outside the spacecraft, with no shielding")
NO_CABIN = Finding(
    Code.NO_CABIN,
    "free air has few thermal neutrons, but fuel and passengers make many more: give --thermal-ratio, as measured in"
    " a cabin",
)

CADMIUM_CUTOFF_MEV = 4e-7  # neutrons below it are thermal
# A table shows the thermal flux if it starts below the first of these, and its first step ends below the second.
_BELOW_THERMAL_PEAK_MEV, _ABOVE_THERMAL_PEAK_MEV = 1.2e-8, 6e-7
_SOLAR_EVENTS = {"worst-week": r"worst.?week", "worst-day": r"worst.?day", "peak-5-min": r"(peak|worst).?5.?min"}


def particle_of(spectrum: Dataset) -> str:
    return str(spectrum.table.cell("particle", 0))


def is_shape_only(spectrum: Dataset) -> bool:
    return "fraction" in spectrum.table.columns


def is_fluence(spectrum: Dataset) -> bool:
    return "fluence_per_cm2" in spectrum.table.columns


def solar_event_of(spectrum: Dataset) -> str | None:
    """Which of CREME96's three cases a flux is, by its label `solar_case`."""
    case = "" if is_fluence(spectrum) else (spectrum.record.solar_case or "").casefold()
    return next((event for event, spelling in _SOLAR_EVENTS.items() if re.search(spelling, case)), None)


def thermal_flux_per_cm2_s(spectrum: Dataset) -> float | None:
    """None unless it is a flux of neutrons that reaches down through the thermal peak."""
    if particle_of(spectrum) != "neutron" or is_shape_only(spectrum) or is_fluence(spectrum):
        return None
    neutrons = energy_spectrum(spectrum)
    if neutrons.range_MeV[0] > _BELOW_THERMAL_PEAK_MEV or neutrons.high_MeV[0] > _ABOVE_THERMAL_PEAK_MEV:
        return None
    return neutrons.flux_per_cm2_s(0, CADMIUM_CUTOFF_MEV) or None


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


def is_companion(protons: Version, ions: Version) -> bool:
    """Whether two spectra were computed together: by one run, as a pair of seeds, or as first versions so named."""
    if ions.made_by or protons.made_by:
        return protons.made_by == ions.made_by and protons.made_as == "protons" != ions.made_as
    named_alike = protons.first_name == f"{ions.first_name}-protons"
    is_unchanged = (ions.bundled and protons.bundled) or max(ions.version, protons.version) <= 1
    return named_alike and protons.local_environment == ions.local_environment and is_unchanged
