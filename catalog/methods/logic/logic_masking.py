"""The method `logic-masking`."""

import numpy as np
from pydantic import Field

from sercat.catalog.common import progress
from sercat.catalog.common.findings import Code, Finding
from sercat.catalog.common.garbage import without_collection
from sercat.catalog.kinds.subject import Subject
from sercat.catalog.kinds.table import Table
from sercat.catalog.methods.logic._designs import WATCHED, circuit_and_warnings, device_of
from sercat.catalog.methods.logic._options import Hold, Netlist, OwnCells, Workload
from sercat.catalog.methods.logic._rankings import gate_columns
from sercat.catalog.methods.logic._use import Use
from sercat.catalog.runs.method import Method
from sercat.catalog.runs.options import Confidence, Seed
from sercat.catalog.runs.results import Estimate, Output, Result


class LogicMasking(Method):
    """For each gate, the probability that a flip of its output reaches a flip-flop or an output, with no delay.

    The estimate is the mean over the gates as they are written. With up to 20 inputs and flip-flops, it is exact.
    """

    title = "Logical masking"
    assumptions = (WATCHED, "One net flips at a time, for a whole cycle: there is no electrical or timing masking.")
    revisions = ("an error is a change in what a flip-flop stores, and supplies are constants",)
    headline = ("propagation_probability",)
    yields = ("sensitivity",)

    netlist: Netlist
    cells: OwnCells = None
    vectors: int = Field(65_536, ge=1, le=2**28, description="Random ones, unless all can be tried.")
    hold: Hold = ()
    workload: Workload = None
    seed: Seed = 0
    confidence: Confidence = 0.95

    @property
    def is_long(self) -> bool:
        return self.vectors * self.netlist.table.size >= 10**10

    def name_stem(self) -> tuple[str, set[str]]:
        return f"{device_of(self.netlist)}-masking", set()

    @without_collection()
    def compute(self) -> Result:
        from sercat.models.logic.masking import logical_masking  # here, so that --help loads no compiler

        circuit, warnings = circuit_and_warnings(self.netlist, self.cells, Use(self.hold, self.workload))
        masking = logical_masking(circuit, self.vectors, self.seed, progress.report)
        mean = masking.mean(self.confidence)
        if mean.upper is None and not masking.exhaustive:
            warnings.append(
                Finding(Code.FEW_VECTORS, "so few vectors give no interval: raise --vectors to 128 or more")
            )
        estimate = Estimate(
            Subject(device_of(self.netlist)),
            "propagation_probability",
            mean,
            "1",
            self.confidence,
            label=f"all {masking.vectors:,} vectors" if masking.exhaustive else f"{masking.vectors:,} vectors",
            details={"vectors": masking.vectors, "exhaustive": masking.exhaustive, "gates": len(circuit.gates)},
        )
        columns = {
            "trials": np.full(masking.seen.size, masking.vectors),
            "hits": masking.seen,
            "probability": masking.probability,
            "propagation_probability": masking.probability,
            "signal_probability": masking.ones / masking.vectors,
        }
        table = Table.of_records({"gate": gate_columns(circuit, masking.probability, columns)})
        output = Output("sensitivity", table, f"sercat's logical masking of {self.netlist.name}")
        return Result([estimate], {"sensitivity": output}, warnings)
