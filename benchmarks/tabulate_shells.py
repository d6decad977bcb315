"""Write `models/constants/magnetic_shells.csv` from the field that comes with AP8MIN."""

from pathlib import Path

import numpy as np

from sercat.models.space.orbits import position_of
from sercat.models.space.trapped_protons import ap8_coordinates

RADII = (1, 1.25, 5 / 3, 2.5, 5)  # even in 1/r, as the field's departure from a dipole goes
LATITUDES_DEG, LONGITUDES_DEG = np.arange(-90, 91, 5), np.arange(0, 360, 10)
HEAD = """\
# McIlwain's L in the field of Jensen and Cain (1960), which AP8MIN uses, as computed by IRBEM in the package aep8.
# Written by benchmarks/tabulate_shells.py. The radius is in Earth radii, and the columns are degrees east.
# A cell is 1000 sqrt(radius / L), which in a dipole is the cosine of the magnetic latitude. Zero is an open field line.
"""

if __name__ == "__main__":
    lines = [",".join(["radius", "latitude_deg", *map(str, LONGITUDES_DEG)])]
    for radius in RADII:
        for latitude_deg in LATITUDES_DEG:
            shell, _ = ap8_coordinates(position_of(latitude_deg, LONGITUDES_DEG, radius), "min")
            cells = np.rint(1000 * np.sqrt(radius / np.where(shell > 0, shell, np.inf))).astype(int)
            lines.append(",".join([f"{radius:.6g}", str(latitude_deg), *map(str, cells)]))
    Path(__file__).parents[1].joinpath("models/constants/magnetic_shells.csv").write_text(
        HEAD + "\n".join(lines) + "\n"
    )
