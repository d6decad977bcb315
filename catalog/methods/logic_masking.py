"""The method `logic-masking`."""

import numpy as np
from pydantic import Field

from sercat.catalog import progress
from sercat.catalog.kinds.table import Table
from sercat.catalog.logic.designs import WATCHED, circuit_and_doubts, device_of
from sercat.catalog.logic.options import Netlist, OwnCells
from sercat.catalog.logic.rankings import gate_columns
from sercat.catalog.method import Confidence, Method, Seed
from sercat.catalog.results import Estimate, Output, Result, Subject


class LogicMasking(Method):
    """For each gate, the probability that a flip of its output reaches a flip-flop or an output, with no delay.

    The estimate is the mean over the gates as they are written. With up to 20 inputs and flip-flops, it is exact.
    """

    title = "Logical masking"
    assumptions = (WATCHED, "One net flips at a time, for a whole cycle: there is no electrical or timing masking.")
    headline = ("propagation_probability",)
    yields = ("sensitivity",)

    netlist: Netlist
    cells: OwnCells = None
    vectors: int = Field(65_536, ge=1, le=2**28, description="Random ones, unless all can be tried.")
    seed: Seed = 0
    confidence: Confidence = 0.95

    @property
    def is_long(self) -> bool:
        return self.vectors * self.netlist.table.size >= 10**10

    def name_stem(self) -> tuple[str, set[str]]:
        return f"{device_of(self.netlist)}-masking", set()

    def compute(self) -> Result:
        from sercat.models.logic.masking import logical_masking  # here, so that --help loads no compiler

        circuit, doubts = circuit_and_doubts(self.netlist, self.cells)
        masking = logical_masking(circuit, self.vectors, self.seed, progress.report)
        mean = masking.mean(self.confidence)
        if mean.upper is None and not masking.exhaustive:
            doubts.append("so few vectors give no interval: raise --vectors to 128 or more")
        estimate = Estimate(
            Subject(device_of(self.netlist)),
            "propagation_probability",
            mean,
            "1",
            self.confidence,
            label=f"{'all ' * masking.exhaustive}{masking.vectors:,} vectors",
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
        return Result([estimate], {"sensitivity": output}, doubts)
