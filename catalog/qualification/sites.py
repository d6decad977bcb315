"""The environments of `qualify`, and the fluxes that the user states for them."""

from collections.abc import Mapping, Sequence

from sercat.catalog.common.wording import listed
from sercat.catalog.intake.references import find_companion
from sercat.catalog.kinds.dataset import Dataset
from sercat.catalog.kinds.measured import spectra
from sercat.catalog.runs.rates import is_aloft
from sercat.catalog.store.workspace import Workspace
from sercat.models.errors import InputError


def with_companions(workspace: Workspace, given: Sequence[Dataset], one_environment: bool) -> list[Dataset]:
    """A computed LET spectrum brings its protons, as do neutrons at altitude, if their environment has none."""
    covered = {s.record.local_environment for s in given if spectra.particle_of(s) == "proton"}
    if covered and one_environment:
        return list(given)
    bringing = (s for s in given if spectra.particle_of(s) == "heavy-ion" or is_aloft(s))
    found = (find_companion(workspace, s) for s in bringing if s.record.local_environment not in covered)
    return [*given, *filter(None, found)]


def require_rates_from(given: Sequence[Dataset]) -> None:
    for spectrum in given:
        if spectra.is_shape_only(spectrum):
            spectra.energy_spectrum(spectrum)  # refuses it
        if spectra.is_fluence(spectrum):
            raise InputError(f"{spectrum.name} is a fluence, and gives no rate: use fold or mission")


def thermal_fluxes(
    stated: Mapping[str | None, float], given: Sequence[Dataset], one_environment: str | None
) -> tuple[dict[str, float], list[str]]:
    """By the label of each site, and the warnings. A flux is of one site: with no name, the only one on the ground."""
    sites = {str(s.record.local_environment): is_aloft(s) for s in given if spectra.particle_of(s) == "neutron"}
    fluxes = {name: flux for name, flux in stated.items() if name is not None and name != one_environment}
    if unknown := [name for name in fluxes if name not in sites]:
        raise InputError(
            f"--thermal-flux-per-cm2-h names {listed(unknown)}, but the environments with neutrons are "
            f"{listed(list(sites)) or 'none'}"
        )
    rest = [name for name in sites if name not in fluxes]
    if not rest or (flux := stated.get(one_environment, stated.get(None))) is None:
        return fluxes, []
    if one_environment or len(rest) == 1:
        return fluxes | dict.fromkeys(rest, flux), []
    low = [name for name in rest if not sites[name]]
    taken = low if len(low) == 1 else []
    warning = (
        f"a thermal flux belongs to one environment, so {flux:g} /cm2/h is not used for "
        f"{listed([name for name in rest if name not in taken])}."
        " Give each its own, as --thermal-flux-per-cm2-h ENVIRONMENT=FLUX"
    )
    return fluxes | dict.fromkeys(taken, flux), [warning]
