"""The `always` blocks that are one flip-flop or latch each, as Yosys writes them."""

from collections.abc import Callable, Iterator
from typing import Any, NamedTuple

from sercat.catalog.formats.eda.expressions import Tree, function_of, nets_in
from sercat.catalog.formats.eda.modules import Module
from sercat.models.logic.functions import MOST_TABLE_INPUTS
from sercat.models.logic.netlist import Bit, FlipFlopPin

Node = Any
_ACTS, _HELD = "the clock acts", "what it holds"
_ASSIGNMENTS = ("NonblockingAssignmentExpression", "AssignmentExpression")


class NoRegisterError(Exception):
    """The block holds logic of its own, which no gate would then stand for."""


class _Choices(NamedTuple):
    """A chain of `if` and `else if`. The last condition is None after a plain `else`."""

    conditions: list[Tree | None]
    sources: list[list[str]]
    targets: list[str]


class Registers:
    """`bits` gives the nets of an expression that has no operator, fitted to a width if one is given."""

    def __init__(self, module: Module, bits: Callable[[Node, int | None], list[str]]) -> None:
        self.module, self.bits = module, bits

    def net(self, node: Node) -> str:
        if len(bits := self.bits(node, None)) != 1:
            raise NoRegisterError
        return bits[0]

    def condition(self, node: Node) -> Tree:
        if node.kind.name in ("UnaryLogicalNotExpression", "UnaryBitwiseNotExpression"):
            return ("~", self.net(node.operand))
        return self.net(node)

    def choices(self, statement: Node) -> _Choices:
        found = _Choices([], [], [])
        while statement is not None:
            statement, condition, rest = _only(statement), None, None
            if statement.kind.name == "ConditionalStatement":
                condition = self.condition(statement.predicate.conditions[0].expr)
                statement, rest = _only(statement.statement), statement.elseClause and statement.elseClause.clause
            if statement.kind.name == "ConditionalStatement":  # an enable around a reset
                return self.within(found, condition, statement, rest)
            if statement.kind.name != "ExpressionStatement" or statement.expr.kind.name not in _ASSIGNMENTS:
                raise NoRegisterError
            self.add_choice(found, condition, self.bits(statement.expr.left, None), statement.expr.right)
            statement = rest
        return found

    def add_choice(self, found: _Choices, condition: Tree | None, targets: list[str], source: Node) -> None:
        if found.targets and targets != found.targets:
            raise NoRegisterError
        found.targets[:] = targets
        found.conditions.append(condition)
        found.sources.append(self.bits(source, len(targets)))

    def within(self, before: _Choices, enable: Tree, statement: Node, rest: Node) -> _Choices:
        inner = self.choices(statement)
        if rest is not None or before.conditions:
            raise NoRegisterError
        held = [_HELD] * len(inner.targets)
        return _Choices([("~", enable), *inner.conditions], [held, *inner.sources], inner.targets)

    def edges(self, event: Node) -> Iterator[tuple[str, str]]:
        if event.kind.name in ("EventControlWithExpression", "ParenthesizedEventExpression"):
            yield from self.edges(event.expr)
        elif event.kind.name == "BinaryEventExpression":
            yield from (*self.edges(event.left), *self.edges(event.right))
        elif event.kind.name == "SignalEventExpression" and event.edge:
            yield self.net(event.expr), "fall" if event.edge.valueText == "negedge" else "rise"

    def add(self, block: Node) -> list[str]:
        """Returns the nets that it drives."""
        statement, edges = block.statement, {}
        if statement.kind.name == "TimingControlStatement":
            statement, edges = statement.statement, dict(self.edges(statement.timingControl))
        conditions, sources, targets = self.choices(statement)
        tested = [condition and nets_in(condition) for condition in conditions]
        if edges:
            clocks = [net for net in edges if [net] not in tested[: len(edges) - 1]]
            if len(clocks) != 1:
                raise NoRegisterError
            clock, trigger, direct = clocks[0], edges[clocks[0]], len(edges) - 1
        elif last := tested[-1]:
            clock, trigger, direct = last[0], "high" if isinstance(conditions[-1], str) else "low", len(conditions) - 1
            conditions[-1] = None
        else:
            raise NoRegisterError
        for place, target in enumerate(targets):
            choices = [(condition, source[place]) for condition, source in zip(conditions, sources, strict=True)]
            at_clock = ("?", _ACTS, _chosen(choices[direct:], _HELD), _HELD)
            controls = [net for nets in tested[:direct] for net in nets or ()]
            self.add_bit(target, _chosen(choices[:direct], at_clock), clock, trigger, controls)
        return targets

    def add_bit(self, target: str, tree: Tree, clock: str, trigger: str, controls: list[str]) -> None:
        nets = [net for net in nets_in(tree) if net not in (_ACTS, _HELD)]
        if len(nets) + 2 > MOST_TABLE_INPUTS:
            raise NoRegisterError
        pins = ("D",) if len(nets) == 1 else tuple(f"I{number}" for number in range(1, len(nets) + 1))
        body, bit = self.module.body, Bit(function_of(tree, [_ACTS, *nets, _HELD]), "CK", trigger, pins)
        body.flip_flop_pins += [
            *(
                FlipFlopPin(target, "control" if n in controls else "data", n, pin=p)
                for n, p in zip(nets, pins, strict=True)
            ),
            FlipFlopPin(target, "state", target, pin="Q"),
            FlipFlopPin(target, "control", clock, pin="CK"),
        ]
        body.bits |= {} if bit.is_plain else {target: (bit,)}


def _only(statement: Node) -> Node:
    """Without a `begin` and `end` around it."""
    while statement.kind.name == "SequentialBlockStatement" and len(statement.items) == 1:
        statement = statement.items[0]
    return statement


def _chosen(choices: list[tuple[Tree | None, str]], otherwise: Tree) -> Tree:
    for condition, source in reversed(choices):
        otherwise = source if condition is None else ("?", condition, source, otherwise)
    return otherwise
