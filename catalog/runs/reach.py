"""How far a test reached, and how much of an environment lies beyond it."""

from collections.abc import Mapping
from functools import lru_cache

import numpy as np

from sercat.catalog.kinds.dataset import Dataset
from sercat.catalog.kinds.measured.beam_runs import BeamRuns
from sercat.catalog.kinds.measured.beams import beam_label, is_thermal
from sercat.catalog.kinds.measured.spectra import energy_shape, energy_spectrum, let_spectrum, particle_of
from sercat.models.ground import beams
from sercat.models.space.irpp import ThresholdResponse, threshold_response
from sercat.models.spectra import LetSpectrum
from sercat.models.units import SECONDS_PER_DAY, UM_PER_CM

# ECSS-E-ST-10-12C (second-hand) asks that tests go this far, in MeV cm2/mg or in MeV.
ENOUGH = {"heavy-ion": 60.0, "proton": 150.0, "neutron": 150.0}
_LEVEL_WITHIN = 1.2  # ASSUMED: a nucleon's cross section does not leap within this factor of a tested energy
_BEAM_SHARE = 0.99


@lru_cache(maxsize=8)
def _cube_and_slab(lets: tuple[float, ...], integral_flux: tuple[float, ...]) -> list[ThresholdResponse]:
    """Every curve in a spectrum needs the same two."""
    ions = LetSpectrum(np.array(lets), np.array(integral_flux))
    return [threshold_response(ions, side_um, side_um, 1.0) for side_um in (1.0, UM_PER_CM)]


def _ions_beyond_per_cm2_day(ions: LetSpectrum, let: float) -> float:
    """For each cm2 that such ions could upset, as one flat volume or as many cubes, whichever is worse."""
    responses = _cube_and_slab(tuple(ions.let_MeV_cm2_mg.tolist()), tuple(ions.integral_flux_per_cm2_s.tolist()))
    return max(float(response.at(let)) for response in responses)


def reach_details(spectrum: Dataset, highest_tested: float | None) -> dict[str, float]:
    """Nothing for a test that went far enough, or of which it is not known."""
    particle = particle_of(spectrum)
    if highest_tested is None or highest_tested >= ENOUGH[particle] * (1 - 1e-9):
        return {}
    if particle == "heavy-ion":
        beyond = _ions_beyond_per_cm2_day(let_spectrum(spectrum), highest_tested)
    else:
        beyond = energy_spectrum(spectrum).flux_per_cm2_s(highest_tested * _LEVEL_WITHIN) * SECONDS_PER_DAY
    return {"short_test_to": highest_tested, "flux_beyond_per_cm2_day": beyond}


def _broad_beam_MeV(runs: BeamRuns, beam: Dataset | None, spectrum: Dataset) -> float:
    if beam is None or particle_of(beam) == "heavy-ion":
        return float(runs.first("fluence_below_MeV") or 0.0)
    shape, low_MeV = energy_shape(beam), runs.counted_range_MeV[0]
    if not shape.flux_per_cm2_s(low_MeV):
        return 0.0
    site = energy_spectrum(spectrum)
    if site.flux_per_cm2_s(low_MeV) and beams.shape_distance(shape, site, low_MeV) <= beams.ALIKE_DISTANCE / 4:
        return np.inf
    energy_MeV, flux = shape.quadrature(low_MeV)
    return float(f"{energy_MeV[np.searchsorted(np.cumsum(flux), _BEAM_SHARE * flux.sum())]:.3g}")


def nucleon_reach_MeV(group: BeamRuns, linked: Mapping[str, Dataset], spectrum: Dataset) -> float:
    """Of all the beams of a group. A broad one reaches as far as 99% of it does, and an unknown one shows nothing."""
    broad = (runs for runs in group.by_beam() if runs.is_broad[0] and not is_thermal(runs)[0])
    return max([group.highest_tested, *(_broad_beam_MeV(r, linked.get(beam_label(r)), spectrum) for r in broad)])
