"""Response datasets as the models take and give them, and beam runs as a response sees them."""

from collections.abc import Iterable, Mapping, Sequence
from itertools import pairwise

import numpy as np

from sercat.catalog.datasets import Dataset
from sercat.catalog.inputs import nucleons
from sercat.catalog.inputs.beam_runs import BeamRuns
from sercat.catalog.kinds.table import Column, Table, is_text, rounded, texts
from sercat.models.arrays import Floats
from sercat.models.errors import InputError
from sercat.models.ground import beams
from sercat.models.ground.one_shot import at_charge, share_between
from sercat.models.ground.response import Flux, Response, line_at

# Ten to a decade, through 0.5, 1, 2, 5 and their multiples.
CHARGE_GRID_FC = (
    *(round(step * 10.0**power, 3) for power in (-1, 0, 1) for step in (1, 1.25, 1.6, 2, 2.5, 3.2, 4, 5, 6.3, 8)),
    100.0,
)
_SLOW_MEV = 8.0  # below this, Abe et al. found that recoil protons from the package count
_FAST_MEV = 0.1
_CHARGE_EFFECTS = (None, "SEU")
NOTABLE_SHARE = 0.1
_WIDEST_ENERGY_STEP, _WIDEST_CHARGE_STEP = 3.5, 2.6  # as factors


def response_of(dataset: Dataset) -> Response:
    """Energies that differ in their charges are brought to the charges that all of them cover."""
    table = dataset.table
    charge, sigma = table.numbers("qcrit_fC"), table.numbers("sigma_cm2_per_bit")
    error, groups = np.nan_to_num(table.numbers("error_cm2_per_bit")), table.groups(["energy_MeV"])
    low, high = max(charge[rows[0]] for rows in groups), min(charge[rows[-1]] for rows in groups)
    grid = np.unique(charge[(charge >= low) & (charge <= high)])
    if not grid.size:
        raise InputError(
            f"the energies of {dataset.name} have no range of charge in common: give each the same charges"
        )

    def on_grid(charges: Floats, values: Floats) -> Floats:
        values = np.minimum.accumulate(values)  # noise may have left a small rise
        return values if np.array_equal(charges, grid) else np.array([at_charge(charges, values, q) for q in grid])

    return Response(
        table.numbers("energy_MeV")[[rows[0] for rows in groups]],
        grid,
        np.array([on_grid(charge[rows], sigma[rows]) for rows in groups]),
        np.array([np.interp(grid, charge[rows], error[rows]) for rows in groups]),
    )


def share_of(part_cm2: Floats, response: Response) -> Floats:
    """Empty where there is no upset."""
    whole = response.sigma_cm2
    return np.asarray(np.minimum(part_cm2 / np.where(whole > 0, whole, np.nan), 1))


def response_table(
    response: Response, by_row: Mapping[str, Floats], constants: Mapping[str, str], caveats: Iterable[str]
) -> Table:
    energy, charge = np.meshgrid(response.energy_MeV, response.qcrit_fC, indexing="ij")
    grids = {"energy_MeV": energy, "qcrit_fC": charge, "sigma_cm2_per_bit": response.sigma_cm2}
    columns: dict[str, Column] = {
        n: v.ravel() for n, v in (grids | {"error_cm2_per_bit": response.error_cm2, **by_row}).items()
    }
    columns |= {name: texts([value] * energy.size) for name, value in constants.items()}
    columns["caveats"] = texts(["\n".join(caveats), *[""] * (energy.size - 1)])
    return Table.of({name: column if is_text(column) else rounded(column) for name, column in columns.items()})


def response_caveats(dataset: Dataset) -> list[str]:
    return list(dict.fromkeys(line for cell in dataset.table.text("caveats").tolist() for line in cell.splitlines()))


def beam_flux(
    runs: BeamRuns, linked: Mapping[str, Dataset], response: Response, breaks_MeV: Sequence[float] = ()
) -> Flux:
    """The beam, for each unit of the fluence that the runs state."""
    if nucleons.is_thermal(runs)[0]:
        raise InputError("these are thermal neutrons, which say little of the fast ones: use flux-rate")
    if not runs.per_bit:
        raise InputError("a response is per bit, and these runs are per device: give their bits")
    shape = nucleons.beam_spectrum(runs, linked)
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


def grid_warnings(response: Response, flux: Flux, charge_fC: float, what: str) -> list[str]:
    """How much rests on energies and charges that were not simulated."""
    warnings, energies, charges = [], response.energy_MeV, response.qcrit_fC
    if (share := share_between(response, flux, charge_fC, energies[-1] * 1.001, np.inf)) > NOTABLE_SHARE:
        warnings.append(
            f"{share:.0%} of {what} comes from above {energies[-1]:g} MeV, past which the response is taken as level"
        )
    if (share := unsimulated_share(response, flux, charge_fC)) > NOTABLE_SHARE:
        warnings.append(
            f"the response starts at {energies[0]:g} MeV, and slower particles could add up to {share:.0%} to {what}"
        )
    gaps = [(low, high) for low, high in pairwise(energies) if high > _WIDEST_ENERGY_STEP * low]
    share = sum(share_between(response, flux, charge_fC, low * 1.02, high / 1.02) for low, high in gaps)
    if share > NOTABLE_SHARE:
        warnings.append(
            f"{share:.0%} of {what} comes from between energies of the response that are over {_WIDEST_ENERGY_STEP:g}"
            " times apart, and may be wrong by tens of percent: simulate more energies"
        )
    if any(
        low * 1.02 < charge_fC < high / 1.02 and high > _WIDEST_CHARGE_STEP * low for low, high in pairwise(charges)
    ):
        warnings.append(
            f"the charges of the response around the fitted one are over {_WIDEST_CHARGE_STEP:g} times apart, and"
            " results may be wrong by tens of percent: use ten to a decade"
        )
    return warnings


def beam_warnings(runs: BeamRuns, beam: Flux, dataset: Dataset, response: Response) -> list[str]:
    """Where the simulation may not be of the experiment that was made."""
    warnings, label, side = response_caveats(dataset), nucleons.beam_label(runs), dataset.table.cell("side", 0)
    fast = beam.between(_FAST_MEV, np.inf)
    package = dataset.table.cell("has_package", 0)
    is_slow = fast.between(_SLOW_MEV, np.inf).weight.sum() <= fast.weight.sum() / 2
    if is_slow and package != "yes":
        warnings.append(
            f"{label} lies mostly below {_SLOW_MEV:g} MeV, and the structure has no package"
            f"{'' if package else ' that the response tells of'}. Recoil protons from a real one are then missing,"
            " so the charge may come out too low and the rate too high"
        )
    if side and runs.subject.side not in (None, side):
        warnings.append(
            f"the runs are from the {runs.subject.side} and the response from the {side}:"
            f" compute one with --side {runs.subject.side}"
        )
    elif side and runs.subject.side is None and (side == "back" or is_slow):
        warnings.append(f"the runs state no side, and the response is from the {side}: give them a `side`")
    thermal = beam.between(0, min(_FAST_MEV, response.energy_MeV[0]) / 1.001).weight.sum() / beam.weight.sum()
    if thermal > NOTABLE_SHARE:
        warnings.append(
            f"{thermal:.0%} of {label} lies below {_FAST_MEV:g} MeV, and is taken to cause no upset. If the device"
            " holds boron-10 the rate is then too high: simulate the thermal energy too, 2.53e-8 MeV"
        )
    if np.any(np.nan_to_num(runs.column("angle_deg")) != 0):
        warnings.append("some runs are tilted, and are taken as if at normal incidence")
    if runs.subject.effect not in _CHARGE_EFFECTS:
        warnings.append(
            f"a response counts all upsets by collected charge, and may say little of {runs.subject.effect}"
        )
    grid = response.energy_MeV
    if (
        not runs.is_broad[0]
        and grid[0] < runs.x[0] < min(grid[-1], 20)
        and not np.isclose(grid, runs.x[0], rtol=0.02).any()
    ):
        warnings.append(f"the response is interpolated to {label}, where it is not smooth: add that energy to it")
    return warnings
