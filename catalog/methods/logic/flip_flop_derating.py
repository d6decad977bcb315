"""The method `flip-flop-derating`."""

from typing import TYPE_CHECKING

import numpy as np

from sercat.catalog.common import progress
from sercat.catalog.common.garbage import without_collection
from sercat.catalog.kinds.subject import Subject
from sercat.catalog.kinds.table import Table, rounded, texts
from sercat.catalog.methods.logic._cycles import (
    OVER_CYCLES,
    Alarm,
    Cycles,
    Observe,
    Trials,
    WarmUp,
    block_of,
    latent_warnings,
    simulation_of,
)
from sercat.catalog.methods.logic._designs import circuit_and_warnings, device_of
from sercat.catalog.methods.logic._options import Hold, Netlist, OwnCells, Workload
from sercat.catalog.methods.logic._use import Use
from sercat.catalog.runs.method import Method
from sercat.catalog.runs.options import Confidence, Seed
from sercat.catalog.runs.results import Estimate, Output, Result
from sercat.models.errors import InputError
from sercat.models.logic.graph import Circuit
from sercat.models.statistics.interval import Interval

if TYPE_CHECKING:
    from sercat.models.logic.derating import Fates

_QUANTITIES = ("failure_probability", "latent_probability", "detected_probability")  # in the order of the fates


def _table(circuit: Circuit, fates: "Fates") -> Table:
    stores, cells, by_bit = circuit.storage.stores, circuit.netlist.flip_flops, fates.by_item
    order = np.lexsort((-by_bit[:, 1], -by_bit[:, 0]))
    columns = {
        "flip_flop": texts(store.name for store in stores),
        "net": texts(store.net for store in stores),
        "cell": texts(cells[store.instance] for store in stores),
        "block": texts(block_of(store.instance, store.net) for store in stores),
        "trials": np.full(len(stores), float(fates.by_trial.shape[0])),
        **{quantity: rounded(by_bit[:, fate]) for fate, quantity in enumerate(_QUANTITIES)},
    }
    return Table.of(
        {name: column[order] for name, column in columns.items()} | {"rank": np.arange(1.0, order.size + 1)}
    )


class FlipFlopDerating(Method):
    """For each flip-flop, how often an upset reaches an output, stays hidden in the state, or raises an alarm.

    The estimates are the means over the flip-flops. What is left is the share of upsets that heal.
    """

    title = "Derating of flip-flops"
    assumptions = (*OVER_CYCLES, "An upset comes at the start of a cycle, and so always meets the next clock edge.")
    headline = _QUANTITIES
    yields = ("derating",)

    netlist: Netlist
    cells: OwnCells = None
    hold: Hold = ()
    workload: Workload = None
    observe: Observe = ()
    alarm: Alarm = ()
    cycles: Cycles = 16
    warm_up: WarmUp = 64
    trials: Trials = 4096
    seed: Seed = 0
    confidence: Confidence = 0.95

    @property
    def is_long(self) -> bool:
        return self.trials * self.cycles * self.netlist.table.size >= 10**9

    def name_stem(self) -> tuple[str, set[str]]:
        return f"{device_of(self.netlist)}-derating" + (f"-in-{self.workload.name}" if self.workload else ""), set()

    @without_collection()
    def compute(self) -> Result:
        from sercat.models.logic.derating import upset_fates  # here, so that --help loads no compiler

        use = Use(self.hold, self.workload)
        circuit, warnings = circuit_and_warnings(self.netlist, self.cells, use, over_cycles=True)
        if not (bits := len(circuit.storage.stores)):
            raise InputError(f"{self.netlist.name} has no flip-flop. For its gates, use logic-masking or chip-rate")
        fates, estimates = upset_fates(simulation_of(circuit, self), progress.report), []
        for fate, quantity in enumerate(_QUANTITIES[: 3 if self.alarm else 2]):
            mean = fates.total([fate], self.confidence).scaled(1 / bits)
            estimates.append(
                Estimate(
                    Subject(device_of(self.netlist)),
                    quantity,
                    Interval(*(min(end, 1.0) for end in vars(mean).values())),
                    "1",
                    self.confidence,
                    label=f"within {self.cycles} cycles",
                    details={"flip_flops": bits, "trials": fates.by_trial.shape[0]},
                )
            )
        warnings += latent_warnings(fates.by_item, self.cycles)
        output = Output("derating", _table(circuit, fates), f"sercat's upsets of the flip-flops of {self.netlist.name}")
        return Result(estimates, {"derating": output}, warnings)
