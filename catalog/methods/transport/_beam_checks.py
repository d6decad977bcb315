"""Beam runs as a response sees them, and where the two may not match."""

from collections.abc import Mapping, Sequence
from itertools import pairwise

import numpy as np

from sercat.catalog.common.findings import Code, Finding
from sercat.catalog.kinds.dataset import Dataset
from sercat.catalog.kinds.effects import OF_DEVICE
from sercat.catalog.kinds.measured.beam_runs import BeamRuns
from sercat.catalog.kinds.measured.beams import beam_label, beam_spectrum, is_thermal
from sercat.models.errors import InputError
from sercat.models.ground import beams
from sercat.models.ground.one_shot import at_charge, share_between
from sercat.models.ground.response import Flux, Response, line_at

_SLOW_MEV = 8.0  # below this, Abe et al. found that recoil protons from the package count
_FAST_MEV = 0.1
_CHARGE_EFFECTS = (None, "SEU")
NOTABLE_SHARE = 0.1
_WIDEST_ENERGY_STEP, _WIDEST_CHARGE_STEP = 3.5, 2.6  # as factors


def beam_flux(
    runs: BeamRuns, linked: Mapping[str, Dataset], response: Response, breaks_MeV: Sequence[float] = ()
) -> Flux:
    """The beam, for each unit of the fluence that the runs state."""
    if is_thermal(runs)[0]:
        raise InputError("these are thermal neutrons, which say little of the fast ones: use flux-rate")
    if runs.subject.effect in OF_DEVICE:
        raise InputError(
            f"a response is that of a bit, and {runs.subject.effect} belongs to the device: use fold or step"
        )
    if not runs.per_bit:
        raise InputError("a response is per bit, and these runs are per device: give their bits")
    shape = beam_spectrum(runs, linked)
    if shape is None:
        return line_at(runs.x[0])
    return response.flux_of(shape, breaks_MeV).scaled(1 / beams.counted_flux_per_cm2_s(shape, *runs.counted_range_MeV))


def unsimulated_share(response: Response, flux: Flux, charge_fC: float) -> float:
    """The most that fast particles below the first energy could add to an integral, if the response only rises."""
    at_first, whole = (
        at_charge(response.qcrit_fC, v, charge_fC) for v in (response.sigma_cm2[0], response.folded(flux))
    )
    return (
        float(at_first * flux.between(_FAST_MEV, response.energy_MeV[0] / 1.001).weight.sum() / whole) if whole else 0.0
    )


def grid_warnings(response: Response, flux: Flux, charge_fC: float, what: str) -> list[Finding]:
    """How much rests on energies and charges that were not simulated."""
    warnings, energies, charges = [], response.energy_MeV, response.qcrit_fC
    if (share := share_between(response, flux, charge_fC, energies[-1] * 1.001, np.inf)) > NOTABLE_SHARE:
        warnings.append(
            Finding(
                Code.ABOVE_RESPONSE,
                f"{share:.0%} of {what} comes from above {energies[-1]:g} MeV, past which the response is taken as"
                " level",
            )
        )
    if (share := unsimulated_share(response, flux, charge_fC)) > NOTABLE_SHARE:
        warnings.append(
            Finding(
                Code.BELOW_RESPONSE,
                f"the response starts at {energies[0]:g} MeV, and slower particles could add up to {share:.0%} to"
                f" {what}",
            )
        )
    gaps = [(low, high) for low, high in pairwise(energies) if high > _WIDEST_ENERGY_STEP * low]
    share = sum(share_between(response, flux, charge_fC, low * 1.02, high / 1.02) for low, high in gaps)
    if share > NOTABLE_SHARE:
        warnings.append(
            Finding(
                Code.COARSE_ENERGIES,
                f"{share:.0%} of {what} comes from between energies of the response that are over"
                f" {_WIDEST_ENERGY_STEP:g} times apart, and may be wrong by tens of percent: simulate more energies",
            )
        )
    if any(
        low * 1.02 < charge_fC < high / 1.02 and high > _WIDEST_CHARGE_STEP * low for low, high in pairwise(charges)
    ):
        warnings.append(
            Finding(
                Code.COARSE_CHARGES,
                f"the charges of the response around the fitted one are over {_WIDEST_CHARGE_STEP:g} times apart, and"
                " results may be wrong by tens of percent: use ten to a decade",
            )
        )
    return warnings


def beam_warnings(runs: BeamRuns, beam: Flux, dataset: Dataset, response: Response) -> list[Finding]:
    """Where the simulation may not be of the experiment that was made."""
    warnings, label, side = dataset.caveats(slice(None)), beam_label(runs), dataset.table.cell("side", 0)
    fast = beam.between(_FAST_MEV, np.inf)
    package = dataset.table.cell("has_package", 0)
    is_slow = fast.between(_SLOW_MEV, np.inf).weight.sum() <= fast.weight.sum() / 2
    if is_slow and package != "yes":
        warnings.append(
            Finding(
                Code.NO_PACKAGE,
                f"{label} lies mostly below {_SLOW_MEV:g} MeV, and the structure has no package"
                f"{'' if package else ' that the response tells of'}. Recoil protons from a real one are then missing,"
                " so the charge may come out too low and the rate too high",
            )
        )
    if side and runs.subject.side not in (None, side):
        warnings.append(
            Finding(
                Code.OTHER_SIDE,
                f"the runs are from the {runs.subject.side} and the response from the {side}:"
                f" compute one with --side {runs.subject.side}",
            )
        )
    elif side and runs.subject.side is None and (side == "back" or is_slow):
        warnings.append(
            Finding(Code.NO_SIDE, f"the runs state no side, and the response is from the {side}: give them a `side`")
        )
    thermal = beam.between(0, min(_FAST_MEV, response.energy_MeV[0]) / 1.001).weight.sum() / beam.weight.sum()
    if thermal > NOTABLE_SHARE:
        warnings.append(
            Finding(
                Code.SLOW_NEUTRONS_IN_BEAM,
                f"{thermal:.0%} of {label} lies below {_FAST_MEV:g} MeV, and is taken to cause no upset. If the device"
                " holds boron-10 the rate is then too high: simulate the thermal energy too, 2.53e-8 MeV",
            )
        )
    if np.any(np.nan_to_num(runs.column("angle_deg")) != 0):
        warnings.append(Finding(Code.TILT_IGNORED, "some runs are tilted, and are taken as if at normal incidence"))
    if runs.subject.effect not in _CHARGE_EFFECTS:
        warnings.append(
            Finding(
                Code.OTHER_EFFECT,
                f"a response counts all upsets by collected charge, and may say little of {runs.subject.effect}",
            )
        )
    grid = response.energy_MeV
    if (
        not runs.is_broad[0]
        and grid[0] < runs.x[0] < min(grid[-1], 20)
        and not np.isclose(grid, runs.x[0], rtol=0.02).any()
    ):
        warnings.append(
            Finding(
                Code.INTERPOLATED_ENERGY,
                f"the response is interpolated to {label}, where it is not smooth: add that energy to it",
            )
        )
    return warnings
