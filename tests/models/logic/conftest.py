import numpy as np
import pytest

from sercat.models.logic.binding import bind
from sercat.models.logic.functions import PRIMITIVES, function_of_table
from sercat.models.logic.generic import generic_library
from sercat.models.logic.graph import circuit_of
from sercat.models.logic.netlist import FlipFlopPin, Gate, Netlist


@pytest.fixture(scope="session")
def random_netlist():
    """Each gate reads recent nets, so paths part and meet again. A third have a function from a random table."""

    def make(seed, gates=60):
        rng, netlist = np.random.default_rng(seed), Netlist(inputs=[f"i{n}" for n in range(5)])
        nets = [*netlist.inputs, "q", "qn"]
        for number in range(gates):
            function = PRIMITIVES[rng.integers(len(PRIMITIVES))]
            count = 1 if function in ("buf", "not") else int(rng.choice([2, 2, 2, 3, 3, 4, 7]))
            if count == 3:
                function = function_of_table(int(rng.integers(1, 255)), 3)
            netlist.gates.append(
                Gate(f"g{number}", function, tuple(rng.choice(nets[-12:], count).tolist()), f"n{number}")
            )
            nets.append(f"n{number}")
        netlist.outputs = {net: net for net in [nets[-1], *rng.choice(nets[-gates // 2 :], 3).tolist()]}
        netlist.flip_flop_pins = [
            FlipFlopPin("ff", *pin) for pin in (("data", nets[-2]), ("state", "q"), ("inverse", "qn"))
        ]
        return netlist

    return make


@pytest.fixture(scope="session")
def designed():
    return lambda netlist: bind(circuit_of(netlist), generic_library())


@pytest.fixture(scope="session")
def chain():
    def make(length):
        gates = [Gate(f"g{n}", "not", (f"n{n}",), f"n{n + 1}") for n in range(length)]
        return Netlist(["n0"], {"y": f"n{length}"}, gates)

    return make
