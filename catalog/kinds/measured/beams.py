"""The beam of a run with neutrons or protons."""

from collections.abc import Mapping

import numpy as np

from sercat.catalog.common.findings import Code, Finding
from sercat.catalog.kinds.dataset import Dataset
from sercat.catalog.kinds.measured.beam_runs import BeamRuns
from sercat.catalog.kinds.measured.spectra import energy_shape, particle_of
from sercat.models.arrays import Mask
from sercat.models.errors import InputError
from sercat.models.spectra import EnergySpectrum

THERMAL_MEV = 1e-6  # just above the cadmium cutoff


DIRECT_IONISATION = Finding(
    Code.DIRECT_IONISATION,
    "the runs below 10 MeV show a direct-ionisation peak, which no rising curve follows. They are set aside here,"
    " and the method low-energy-protons rates them",
)


def is_thermal(runs: BeamRuns) -> Mask:
    named = np.strings.lower(runs.dataset.table.text("beam")[runs.rows]) == "thermal"
    slow = (runs.x <= THERMAL_MEV) | (runs.column("fluence_below_MeV") <= THERMAL_MEV)
    return np.asarray((named | slow) & (runs.subject.particle == "neutron"))


def fast_runs(runs: BeamRuns) -> BeamRuns:
    fast = runs.keep(~is_thermal(runs), "thermal neutrons, which flux-rate takes")
    if not fast.rows.size:
        raise InputError("these are thermal neutrons: use flux-rate")
    return fast


def beam_label(runs: BeamRuns) -> str:
    return str(runs.first("beam")) if runs.is_broad[0] else f"{runs.x[0]:g} MeV"


def beam_spectrum(runs: BeamRuns, linked: Mapping[str, Dataset]) -> EnergySpectrum | None:
    """The shape of a broad beam, or None for a single energy."""
    name = str(runs.first("beam"))
    if not runs.is_broad[0]:
        if name in linked:
            raise InputError(
                f"the run has both an energy and the beam {name}:"
                " say which energies its fluence counts, with fluence_above_MeV"
            )
        return None
    if name not in linked:
        raise InputError(
            f'there is no spectrum "{name}": import the beam\'s with `sercat import spectrum FILE --name {name}`'
        )
    if particle_of(linked[name]) != runs.subject.particle:
        raise InputError(f"the beam {name} is a {particle_of(linked[name])} spectrum, and the particles must match")
    return energy_shape(linked[name])


def in_low_energy_peak(runs: BeamRuns) -> Mask:
    """Proton runs whose cross section is that of direct ionisation, far above that of any faster ones."""
    x, sigma = runs.x, runs.sigma_cm2
    peak_cm2 = sigma[x <= 5].max(initial=0.0)
    if runs.subject.particle != "proton" or not peak_cm2:
        return np.zeros(x.size, bool)
    plateau_cm2 = sigma[x >= 20].max() if (x >= 20).any() else sigma[np.nanargmax(x)]
    return np.asarray((x < 10) & (sigma > plateau_cm2) & (3 * plateau_cm2 < peak_cm2))


def without_low_energy_peak(runs: BeamRuns) -> tuple[BeamRuns, list[Finding]]:
    if not (peak := in_low_energy_peak(runs)).any():
        return runs, []
    return runs.keep(~peak, "in the direct-ionisation peak of low-energy protons"), [DIRECT_IONISATION]
