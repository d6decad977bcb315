"""Any function as stages of static CMOS, sized as logical effort does: each drives like a unit inverter."""

from collections.abc import Sequence
from functools import cache
from typing import NamedTuple

from sercat.models.logic.functions import cover_of
from sercat.models.logic.switches import GROUND, POWER, Transistor

OUTPUT = "Y"
_WIDEST = 4


class Stage(NamedTuple):
    """Its output is 0 when all the inputs of any one group are 1."""

    groups: tuple[tuple[str, ...], ...]
    output: str

    def transistors(self) -> list[Transistor]:
        found = []
        for number, group in enumerate(self.groups):
            chain = [GROUND, *(f"{self.output}n{number}{place}" for place in range(1, len(group))), self.output]
            found += [Transistor("n", net, chain[i], chain[i + 1], len(group)) for i, net in enumerate(reversed(group))]
        chain = [POWER, *(f"{self.output}p{place}" for place in range(1, len(self.groups))), self.output]
        for i, group in enumerate(reversed(self.groups)):
            found += [Transistor("p", net, chain[i], chain[i + 1], len(self.groups)) for net in group]
        return found


def input_names(inputs: int) -> tuple[str, ...]:
    return tuple(f"A{number}" for number in range(1, inputs + 1))


class _Builder:
    def __init__(self) -> None:
        self.stages: list[Stage] = []

    def stage(self, *groups: Sequence[str]) -> str:
        self.stages.append(Stage(tuple(map(tuple, groups)), f"X{len(self.stages)}"))
        return self.stages[-1].output

    def inverse(self, net: str) -> str:
        return self.stage([net])

    def _narrowed(self, nets: Sequence[str], is_nand: bool) -> Sequence[str]:
        while len(nets) > _WIDEST:
            parts = -(-len(nets) // _WIDEST)
            nets = [self.inverse((self.nand if is_nand else self.nor)(nets[part::parts])) for part in range(parts)]
        return nets

    def nand(self, nets: Sequence[str]) -> str:
        return self.stage(self._narrowed(nets, True) or [POWER])

    def nor(self, nets: Sequence[str]) -> str:
        return self.stage(*([net] for net in self._narrowed(nets, False)))

    def xor(self, nets: Sequence[str]) -> str:
        if len(nets) == 1:
            return nets[0]
        pair = [self.xor(nets[::2]), self.xor(nets[1::2])]
        return self.stage(pair, [self.nor(pair)])


@cache
def stages_of(function: str, inputs: int) -> tuple[Stage, ...]:
    """From A1, A2 and so on, to Y."""
    cover, names, build = cover_of(function, inputs), input_names(inputs), _Builder()
    if cover.parity:
        net, invert = build.xor(names), cover.inverted
    elif function in ("or", "nor"):
        net, invert = build.nor(names), cover.inverted
    else:
        low = [i for i in range(inputs) if any((care & ~want) >> i & 1 for care, want in cover.cubes)]
        inverses = {i: build.inverse(names[i]) for i in low}
        terms = [
            build.nand([names[i] if want >> i & 1 else inverses[i] for i in range(inputs) if care >> i & 1])
            for care, want in cover.cubes
        ]
        net, invert = (terms[0], not cover.inverted) if len(terms) == 1 else (build.nand(terms), cover.inverted)
    for _ in range(1 if invert else 0 if build.stages else 2):
        net = build.inverse(net)
    return (*build.stages[:-1], build.stages[-1]._replace(output=OUTPUT))
