"""One bit of a Verilog expression, as a tree over nets, and the gate or flip-flop that it is."""

from collections.abc import Iterator, Sequence
from functools import cache
from typing import Any

from sercat.catalog.formats.eda.modules import ONE, UNKNOWN, ZERO
from sercat.models.logic.functions import function_of_table

Tree = Any  # a net, or an operator and its operands: ("~", a), ("&", a, b), ("|", a, b), ("^", a, b), ("?", if, a, b)
_LEVELS = {ZERO: False, UNKNOWN: False, ONE: True}


def _leaves(tree: Tree) -> Iterator[str]:
    if isinstance(tree, str):
        yield tree
    else:
        for operand in tree[1:]:
            yield from _leaves(operand)


def nets_in(tree: Tree) -> list[str]:
    return [net for net in dict.fromkeys(_leaves(tree)) if net not in _LEVELS]


def _shape(tree: Tree, nets: Sequence[str]) -> Tree:
    """With each net's place in its stead."""
    if isinstance(tree, str):
        return tree if tree in _LEVELS else nets.index(tree)
    return (tree[0], *(_shape(operand, nets) for operand in tree[1:]))


def _table(shape: Tree, inputs: int) -> int:
    every = (1 << (1 << inputs)) - 1
    if isinstance(shape, str):
        return every * _LEVELS[shape]
    if isinstance(shape, int):
        return sum(1 << state for state in range(1 << inputs) if state >> shape & 1)
    a, b, c = (*(_table(operand, inputs) for operand in shape[1:]), 0, 0)[:3]
    return {"~": every ^ a, "&": a & b, "|": a | b, "^": a ^ b, "?": a & b | ~a & c}[shape[0]]


@cache
def _function(shape: Tree, inputs: int) -> str:
    return function_of_table(_table(shape, inputs), inputs)


def function_of(tree: Tree, nets: Sequence[str]) -> str:
    return _function(_shape(tree, nets), len(nets))


def constant_of(tree: Tree) -> str:
    """Of a tree that reads no net."""
    return ONE if _table(tree, 0) else ZERO
