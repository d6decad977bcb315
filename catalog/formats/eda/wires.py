"""Replace the nets that plain assigns join by the one that drives them."""

from collections import Counter
from collections.abc import Mapping

from sercat.catalog.common.wording import listed
from sercat.catalog.formats.eda.modules import Module
from sercat.models.errors import InputError
from sercat.models.logic.netlist import Netlist
from sercat.models.logic.ordering import driven_nets, drivers_of, too_many_drivers


def sources_of(flat: Module, file: str, lines: Mapping[str, int]) -> dict[str, str]:
    """The net that drives each target of an assign, at the end of their chain."""
    source_of, body = dict(flat.wires), flat.body
    counts = Counter(target for target, _ in flat.wires)
    for net in [*(net for net, n in counts.items() if n > 1), *(net for net in driven_nets(body) if net in counts)]:
        assigned = [f"an assign from {source}" for target, source in flat.wires if target == net]
        error = too_many_drivers(net, [*drivers_of(body, net), *assigned])
        raise InputError(f"{file}, line {lines.get(net, 1)}: {error}")
    for net in source_of:
        chain = {net: None}
        while (net := source_of[net]) in source_of:
            if net in chain:
                raise InputError(f"{file}: the assigns of {listed(list(chain))} form a loop. Drive one of them")
            chain[net] = None
        source_of.update(dict.fromkeys(chain, net))
    return source_of


def rewire(body: Netlist, source_of: dict[str, str]) -> None:
    if source_of:
        body.outputs = {port: source_of.get(net, net) for port, net in body.outputs.items()}
        body.gates = [
            g
            if source_of.keys().isdisjoint(g.inputs)
            else g._replace(inputs=tuple(source_of.get(n, n) for n in g.inputs))
            for g in body.gates
        ]
        body.flip_flop_pins = [pin._replace(net=source_of.get(pin.net, pin.net)) for pin in body.flip_flop_pins]
        body.box_pins = [pin._replace(net=source_of.get(pin.net, pin.net)) for pin in body.box_pins]
