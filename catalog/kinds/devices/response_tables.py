"""A response to and from the rows of its kind."""

from collections.abc import Iterable, Mapping

import numpy as np

from sercat.catalog.common.findings import Finding, caveats_cell
from sercat.catalog.kinds.dataset import Dataset
from sercat.catalog.kinds.table import Column, Table, is_text, rounded, texts
from sercat.models.arrays import Floats
from sercat.models.errors import InputError
from sercat.models.ground.one_shot import at_charge
from sercat.models.ground.response import Response

# Ten to a decade, through 0.5, 1, 2, 5 and their multiples.
CHARGE_GRID_FC = (
    *(round(step * 10.0**power, 3) for power in (-1, 0, 1) for step in (1, 1.25, 1.6, 2, 2.5, 3.2, 4, 5, 6.3, 8)),
    100.0,
)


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
    response: Response, by_row: Mapping[str, Floats], constants: Mapping[str, str], caveats: Iterable[Finding]
) -> Table:
    energy, charge = np.meshgrid(response.energy_MeV, response.qcrit_fC, indexing="ij")
    grids = {"energy_MeV": energy, "qcrit_fC": charge, "sigma_cm2_per_bit": response.sigma_cm2}
    columns: dict[str, Column] = {
        n: v.ravel() for n, v in (grids | {"error_cm2_per_bit": response.error_cm2, **by_row}).items()
    }
    columns |= {name: texts([value] * energy.size) for name, value in constants.items()}
    columns["caveats"] = texts([caveats_cell(caveats), *[""] * (energy.size - 1)])
    return Table.of({name: column if is_text(column) else rounded(column) for name, column in columns.items()})
