"""The method `cross-sections`."""

import math
from collections.abc import Iterator

from sercat.catalog.common.findings import Code, Finding
from sercat.catalog.kinds.dataset import RowsRead
from sercat.catalog.kinds.measured.beam_runs import BeamRuns, beam_run_groups
from sercat.catalog.runs.method import Method
from sercat.catalog.runs.options import AssumedBits, Confidence, Counts, Device
from sercat.catalog.runs.results import Estimate, Result


class CrossSections(Method):
    """The cross section of each beam run, with its exact Poisson interval."""

    title = "Cross sections"
    revisions = (
        "runs under different patterns, modes, ECC or clocks were pooled, and wandering readings parted them",
        "an effect of the whole device, such as latch-up, was divided among its bits, and tilt was over-credited",
    )
    assumptions = (
        "Events are independent, so their count is Poisson. The interval is exact and holds counting error only.",
        "A run without events gives the upper end of the two-sided interval as a limit: 3.69 events at 95%.",
        "A tilted heavy-ion run has its LET divided, and its fluence multiplied, by the cosine of the tilt. Burnout "
        "and rupture keep the ion's own LET, and so does latch-up past 60 degrees.",
    )

    counts: Counts
    device: Device = None
    bits: AssumedBits = None
    confidence: Confidence = 0.95

    def _estimates(self, runs: BeamRuns) -> Iterator[tuple[int, Estimate]]:
        axis = "let_MeV_cm2_mg" if runs.subject.particle == "heavy-ion" else "energy_MeV"
        columns = (runs.rows.tolist(), runs.x.tolist(), runs.fluence_per_cm2.tolist())
        table, unit = self.counts.table, runs.sigma_unit
        for row, x, fluence, sigma in zip(*columns, runs.cross_sections(self.confidence), strict=True):
            details = {
                name: table.cell(name, row) for name in ("events", "flipped_bits", "multiple_cell_events", "beam")
            }
            at = {axis: None if math.isnan(x) else x}
            yield (
                row,
                Estimate(
                    runs.subject,
                    "cross_section",
                    sigma,
                    unit,
                    self.confidence,
                    label=f"run {table.cell('run', row)}" if table.cell("run", row) else f"row {row + 1}",
                    bits=int(table.cell("bits", row) or runs.bits) if runs.bits else None,
                    let_MeV_cm2_mg=at.get("let_MeV_cm2_mg"),
                    energy_MeV=at.get("energy_MeV"),
                    details=details | {"effective_fluence_per_cm2": None if math.isnan(fluence) else fluence},
                    warnings=[
                        Finding(
                            Code.ZERO_WITHOUT_FLUENCE, "a cross section of zero, without its fluence, gives no limit"
                        )
                    ]
                    if sigma.value is sigma.upper is None
                    else [],
                    rows_read=[RowsRead(self.counts, [row])],
                ),
            )

    def compute(self) -> Result:
        by_row = dict(
            pair for runs in beam_run_groups(self.counts, self.device, bits=self.bits) for pair in self._estimates(runs)
        )
        return Result([by_row[row] for row in sorted(by_row)])
