"""Bring the other ways to write a spectrum to the forms that are stored, and check them against each other."""

import numpy as np

from sercat.catalog.kinds.draft import Draft
from sercat.models.arrays import Floats
from sercat.models.errors import InputError
from sercat.models.spectra import EnergySpectrum

_BINS_PER_DECADE = 20
_AS_FLUX = {
    "fluence_per_cm2": "flux_per_cm2_s",
    "fluence_per_cm2_MeV": "flux_per_cm2_s_MeV",
    "integral_fluence_per_cm2": "integral_flux_per_cm2_s",
}
_RISE_TOLERANCE = 1e-9


def _replace(draft: Draft, old: str, new: str, values: Floats) -> None:
    del draft.columns[old]
    draft.fill(new, values, old)


def settle_units(draft: Draft) -> None:
    """A fluence over a duration is a flux, and a flux for each unit of lethargy one for each MeV."""
    for fluence, flux in _AS_FLUX.items():
        if fluence in draft.columns and "duration_s" in draft.columns:
            _replace(draft, fluence, flux, draft.numbers(fluence) / draft.numbers("duration_s"))
    if (
        draft.columns.keys() >= {"let_MeV_cm2_mg", "integral_fluence_per_cm2"}
        and "integral_flux_per_cm2_s" not in draft.columns
    ):
        raise InputError(
            f"{draft.file} is a LET fluence, which is read as its mean flux. Give its time, as in --set "
            f'duration="3 days"'
        )
    for name in draft.columns.keys() & {"flux_per_lethargy", "energy_times_flux"}:
        if "E_lo_MeV" in draft.columns:
            draft.refuse(draft.numbers("E_lo_MeV") == 0, "E_lo_MeV", "a bin from zero has no width in lethargy")
            lethargy = np.log(draft.numbers("E_hi_MeV") / draft.numbers("E_lo_MeV"))
            _replace(draft, name, "flux_per_cm2_s", draft.numbers(name) * lethargy)
        else:
            draft.refuse(draft.numbers("energy_MeV") == 0, "energy_MeV", "zero has no lethargy. Use --skip-lines")
            _replace(draft, name, "flux_per_cm2_s_MeV", draft.numbers(name) / draft.numbers("energy_MeV"))
    if "E_lo_MeV" in draft.columns:
        width_MeV = draft.numbers("E_hi_MeV") - draft.numbers("E_lo_MeV")
        for each_MeV, whole in (("flux_per_cm2_s_MeV", "flux_per_cm2_s"), ("fluence_per_cm2_MeV", "fluence_per_cm2")):
            if each_MeV in draft.columns:
                _replace(draft, each_MeV, whole, draft.numbers(each_MeV) * width_MeV)


def _between_points(axis: Floats, differential: Floats) -> Floats:
    spectrum = EnergySpectrum.from_points(axis, differential)
    nodes, flux = spectrum.quadrature()
    return np.bincount(np.searchsorted(axis, nodes) - 1, flux, axis.size - 1).astype(float)


def check_integral(draft: Draft, axis: str, integral: str, differential: Floats) -> None:
    above, header = draft.numbers(integral), draft.headers.get(integral, integral)
    rises = above > np.append(np.inf, above[:-1]) * (1 + _RISE_TOLERANCE)
    along = "LET" if axis.startswith("let") else "energy"
    swapped = f"Are two columns swapped? Name the right one with --column {integral}=HEADER"
    draft.refuse(rises, integral, f"{{value}} rises with {along}, so this is no integral flux. {swapped}")
    if not (differential >= 0).all() or np.isnan(above).any():
        return
    fall, summed = -np.diff(above), _between_points(draft.numbers(axis), differential)
    # Where the integral hardly falls, its few digits say nothing of the slope.
    telling = (fall > 0.02 * above[:-1]) & (summed > 0)
    ratio = np.append(np.where(telling, fall / np.where(telling, summed, 1), np.nan), np.nan)
    if (np.abs(np.log(ratio[:-1][telling])) > np.log(2)).sum() > telling.sum() / 3:
        used = "integral" if along == "LET" else "differential"
        remedy = f"The {used} one is used. Check both units, and give --unit for the one that is wrong"
        draft.compare(header, ratio, 2, "the differential values", remedy)


def _fine_edges(energy_MeV: Floats) -> Floats:
    steps = np.geomspace(1e-12, 1e8, 20 * _BINS_PER_DECADE + 1)
    inside = steps[(steps > energy_MeV[energy_MeV > 0][0]) & (steps < energy_MeV[-1])]
    apart = np.abs(inside[:, None] / np.maximum(energy_MeV, 1e-30) - 1).min(axis=1) > 0.01
    return np.union1d(energy_MeV, [float(f"{step:.3g}") for step in inside[apart]])


def as_bins(draft: Draft, name: str) -> str:
    """From integral values, or a differential fluence, at points of energy. Gives the name of the bins' column."""
    energy, values = draft.numbers("energy_MeV"), draft.numbers(name)
    edges, curve = _fine_edges(energy), EnergySpectrum.from_points(energy, values)
    at_edges = curve.flux_per_cm2_s_MeV(edges)  # a power law between points, whatever the quantity
    if not name.startswith("integral"):
        in_bins = _between_points(edges, at_edges)
    elif values[-1] > 0:  # what lies beyond the last energy is kept, in one more bin
        in_bins, edges = -np.diff(at_edges, append=0), np.append(edges, 2 * edges[-1])
    else:
        in_bins = -np.diff(at_edges)
    draft.reorder(np.searchsorted(energy, edges[:-1], side="right") - 1)
    binned = "fluence_per_cm2" if "fluence" in name else "flux_per_cm2_s"
    # Ten digits, so that the last bit of a power cannot change the hash from one machine to another.
    in_bins = np.array([float(f"{max(value, 0):.10g}") for value in in_bins.tolist()])
    draft.columns |= {"E_lo_MeV": edges[:-1], "E_hi_MeV": edges[1:], binned: in_bins}
    return binned
