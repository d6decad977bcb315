"""Write models/constants/box_responses.csv. Run it after any change to the transport or to the reactions."""

from itertools import product
from pathlib import Path

from sercat.models.transport import boxes

HISTORIES = 100_000
HEADER = f"""# sercat's own transport of neutrons, on SECOND-HAND nuclear and stopping data.
# benchmarks/tabulate_boxes.py writes it.
# One box in bulk silicon, with {HISTORIES:,} reactions at each energy. The aspect is its side over its depth.
# Each value is the cross section over the area of the face, for the threshold LET in MeV cm2/mg that heads its column.
"""


def main() -> None:
    lines = [",".join(["depth_um", "aspect", "energy_MeV", *(f"{let:g}" for let in boxes.THRESHOLD_LETS)])]
    for depth_um, aspect in product(boxes.DEPTHS_UM, boxes.ASPECTS):
        response = boxes.simulate_box(aspect * depth_um, depth_um, boxes.ENERGIES_MEV, HISTORIES)
        for energy_MeV, row in zip(boxes.ENERGIES_MEV, response, strict=True):
            cells = [f"{depth_um:g}", f"{aspect:g}", f"{energy_MeV:g}", *(f"{value:.3g}" for value in row)]
            lines.append(",".join(cells).replace("e-0", "e-"))
    path = Path(__file__).resolve().parents[1] / "models/constants/box_responses.csv"
    path.write_text(HEADER + "\n".join(lines) + "\n")


if __name__ == "__main__":
    main()
