"""Write models/constants/box_responses.csv. Run it after any change to the transport or to the reactions."""

from itertools import product
from pathlib import Path

import numpy as np

from sercat.models.transport import boxes

HISTORIES = 100_000
# Few reactions of 30 MeV reach a deep box's thresholds, and fewer histories leave errors of 15% there.
DEEP_UM, SPARSE_MEV, SPARSE_HISTORIES = 5.0, 30.0, 1_000_000
HEADER = f"""# sercat's own transport of neutrons, on SECOND-HAND nuclear and stopping data.
# benchmarks/tabulate_boxes.py writes it.
# One box in bulk silicon, with {HISTORIES:,} reactions at each energy. The aspect is its side over its depth.
# From a depth of {DEEP_UM:g} um, there are {SPARSE_HISTORIES:,} at {SPARSE_MEV:g} MeV.
# Each value is the cross section over the area of the face, for the threshold LET in MeV cm2/mg that heads its column.
"""


def row_of(depth_um: float, aspect: float, energy_MeV: float) -> str:
    histories = SPARSE_HISTORIES if depth_um >= DEEP_UM and energy_MeV == SPARSE_MEV else HISTORIES
    (response,) = boxes.simulate_box(aspect * depth_um, depth_um, np.array([energy_MeV]), histories)
    cells = [f"{depth_um:g}", f"{aspect:g}", f"{energy_MeV:g}", *(f"{value:.3g}" for value in response)]
    return ",".join(cells).replace("e-0", "e-")


def main() -> None:
    lines = [",".join(["depth_um", "aspect", "energy_MeV", *(f"{let:g}" for let in boxes.THRESHOLD_LETS)])]
    lines += [row_of(*case) for case in product(boxes.DEPTHS_UM, boxes.ASPECTS, boxes.ENERGIES_MEV)]
    path = Path(__file__).resolve().parents[1] / "models/constants/box_responses.csv"
    path.write_text(HEADER + "\n".join(lines) + "\n")


if __name__ == "__main__":
    main()
