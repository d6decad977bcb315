"""What the methods that follow an error from cycle to cycle share."""

import re
from typing import TYPE_CHECKING, Annotated, Protocol

from pydantic import Field

from sercat.catalog.common.findings import Code, Finding
from sercat.catalog.methods.logic._use import named_among
from sercat.models.arrays import Floats
from sercat.models.logic.graph import Circuit

if TYPE_CHECKING:
    from sercat.models.logic.derating import Simulation

TOP = "(top)"
OVER_CYCLES = (
    "All flip-flops step at one clock edge, and an asynchronous set or reset acts there too. Without a workload they"
    " start at 0, a reset that is held first acts for 8 cycles, and the other inputs are uniform.",
    "An error is detected if an alarm differs within the cycles watched; or else a failure if an observed output does;"
    " or else latent if a stored bit still differs. One particle makes one upset or one pulse, and none add up.",
)
_NOTABLE_LATENT = 0.25  # of the failures

Cycles = Annotated[int, Field(ge=1, le=100_000, description="For which the outputs are watched after an upset.")]
WarmUp = Annotated[int, Field(ge=0, le=10**6, description="Cycles before the upset, unless there is a workload.")]
Trials = Annotated[int, Field(ge=64, le=10**7, description="Upsets of each flip-flop; rounded up to a multiple of 64.")]
Observe = Annotated[
    tuple[str, ...], Field(description="An output or a bus that matters; by default all. May be repeated, or hold a *.")
]
Alarm = Annotated[tuple[str, ...], Field(description="An output that tells of an error. May be repeated.")]


class CycleOptions(Protocol):
    observe: Observe
    alarm: Alarm
    cycles: Cycles
    warm_up: WarmUp
    trials: Trials
    seed: int


def simulation_of(circuit: Circuit, options: CycleOptions) -> "Simulation":
    from sercat.models.logic.derating import Simulation  # here, so that --help loads no compiler
    from sercat.models.logic.machine import machine_of

    alarms = named_among(options.alarm, circuit.netlist.outputs, "--alarm", "output")
    observed = named_among(options.observe, circuit.netlist.outputs, "--observe", "output")
    machine = machine_of(circuit, observed or None, alarms)
    return Simulation(
        circuit.graph, machine, options.cycles, options.warm_up, options.trials, options.seed, circuit.trace
    )


def block_of(instance: str, net: str) -> str:
    """A netlist that was flattened before it came here may show its hierarchy only in the names of its nets.

    >>> block_of("cpu/alu/g7", "n1"), block_of("_411_", "dpath.a_reg.out[3]"), block_of("g7", "$abc$1$a.v:5$n")
    ('cpu/alu', 'dpath/a_reg', '(top)')
    """
    for name in (instance, net):
        path = name.partition("$")[0]
        if "/" in path or "." in path:
            return "/".join(re.split("[/.]", path.lstrip("\\"))[:-1]) or TOP
    return TOP


def latent_warnings(by_item: Floats, cycles: int) -> list[Finding]:
    failures, latent = by_item.sum(axis=0)[:2]
    if latent <= _NOTABLE_LATENT * failures:
        return []
    text = f"{latent / (latent + failures):.0%} of the errors that last are still hidden after {cycles} cycles"
    return [Finding(Code.MANY_LATENT, f"{text}, and may fail later: raise --cycles, or give a --workload")]
