"""How a circuit is used: the nets that are held, and the workload."""

import re
from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass

from sercat.catalog.common.findings import Code, Finding
from sercat.catalog.common.wording import counted, listed, suggestion, wildcard
from sercat.catalog.kinds.dataset import Dataset
from sercat.catalog.kinds.logic.netlist_tables import boxes_finding
from sercat.models.errors import InputError
from sercat.models.logic.graph import Circuit, circuit_of, require_gates
from sercat.models.logic.netlist import STATE_ROLES, Netlist


def matching(name: str, known: Collection[str]) -> list[str]:
    """One name, a whole bus, or a pattern in which * stands for any text."""
    pattern = re.compile(wildcard(name) + r"(\[-?\d+\])?")
    return [name] if name in known else [each for each in known if pattern.fullmatch(each)]


def named_among(names: Sequence[str], known: Collection[str], option: str, what: str) -> list[str]:
    for name in (name for name in names if not matching(name, known)):
        hint = suggestion(name, list(known)[:5000]) or f" It has {listed(list(known), 8) or 'none'}"
        raise InputError(f'{option}: the netlist has no {what} "{name}".{hint}')
    return list(dict.fromkeys(each for name in names for each in matching(name, known)))


def sources_of(netlist: Netlist) -> dict[str, None]:
    states = (pin.net for pin in netlist.flip_flop_pins if pin.role in STATE_ROLES)
    return dict.fromkeys([*netlist.inputs, *netlist.box_nets("output"), *states])


@dataclass(frozen=True)
class Use:
    """Each of `hold` is NET=0 or NET=1."""

    hold: Sequence[str] = ()
    workload: Dataset | None = None

    def held(self, netlist: Netlist) -> dict[str, bool]:
        held, sources = dict[str, bool](), sources_of(netlist) if self.hold else {}
        for name, _, level in (text.rpartition("=") for text in self.hold):
            for net in named_among([name], sources, "--hold", "input or flip-flop output"):
                if held.setdefault(net, level == "1") != (level == "1"):
                    raise InputError(f"--hold gives {net} both levels: keep one")
        return held

    def circuit(self, netlist: Netlist, over_cycles: bool) -> tuple[Circuit, list[Finding]]:
        if not over_cycles:
            require_gates(netlist)
        circuit = circuit_of(netlist, self.held(netlist), every_source=over_cycles or self.workload is not None)
        warnings = [*self._doubts(circuit), *(_rough_cycles(circuit) if over_cycles else ())]
        if self.workload is None:
            return circuit, warnings
        from sercat.catalog.methods.logic._workloads import under_workload  # here, since that loads the compiler

        circuit, more = under_workload(circuit, self.workload)
        return circuit, warnings + more

    def free_modes(self, circuit: Circuit) -> list[str]:
        if self.workload is not None or not (modes := [net for net in circuit.modes if net not in circuit.held]):
            return []
        read = {net for gate in (*circuit.gates, *circuit.storage.gates) for net in gate.inputs}
        return [net for net in modes if net in read]

    def _doubts(self, circuit: Circuit) -> Iterator[Finding]:
        if modes := self.free_modes(circuit):
            yield Finding(
                Code.MODE_NOT_HELD,
                f"{listed(modes)} is plainly a reset or a test mode, and at random it acts half the time, which hides"
                f" errors. Give its level in use, as --hold {modes[0]}=0 or --hold {modes[0]}=1",
            )
        if circuit.netlist.boxes:
            yield boxes_finding(circuit.netlist)
        if unknown := circuit.storage.unknown:
            yield Finding(
                Code.UNKNOWN_NEXT_STATE,
                f"the netlist does not say what {counted(len(unknown), 'flip-flop')} ({listed(unknown, 3)}) store next,"
                " so a change at any of their data pins counts. Import the cells again, and then the netlist",
            )


def rough_parts(circuit: Circuit) -> Iterator[str]:
    """What does not keep to one edge of one clock."""
    storage = circuit.storage
    if len(storage.clocks) > 1:
        edges = sorted(f"{net} {'rising' if rises else 'falling'}" for net, rises in storage.clocks)
        yield f"several clocks or edges ({listed(edges, 4)})"
    if storage.on_derived_clocks:
        yield f"flip-flops on a clock that the design makes ({listed(storage.on_derived_clocks, 3)})"
    if storage.latches:
        yield f"latches ({listed(storage.latches, 3)})"


def _rough_cycles(circuit: Circuit) -> Iterator[Finding]:
    for part in rough_parts(circuit):
        yield Finding(Code.ROUGH_CYCLES, f"it has {part}, which all step once a cycle here: it may not run as designed")
