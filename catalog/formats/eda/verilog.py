"""Structural Verilog, from the syntax tree that pyslang gives."""

import re
from collections.abc import Iterator
from typing import Any

import pyslang

from sercat.catalog.common.limits import MAX_ROWS
from sercat.catalog.common.wording import listed, shortened
from sercat.catalog.formats.eda.expressions import Tree, constant_of, function_of, nets_in
from sercat.catalog.formats.eda.modules import ONE, UNKNOWN, ZERO, Connection, Instance, Module, Port
from sercat.catalog.formats.eda.sources import line_at
from sercat.catalog.formats.eda.verilog_processes import NoRegisterError, Registers
from sercat.models.errors import InputError
from sercat.models.logic.functions import MOST_TABLE_INPUTS, PRIMITIVES
from sercat.models.logic.netlist import Gate

Node = Any
_WITHOUT_LOGIC = ("SpecifyBlock", "ParameterDeclarationStatement", "DefParam", "EmptyMember", "TimeUnitsDeclaration")
_SYNTHESISE = "Only structural Verilog is read: synthesise it to gates or cells first"
_MOST_BUS_BITS = 1 << 20
_BITWISE = {f"Binary{name}Expression": sign for name, sign in {"And": "&", "Or": "|", "Xor": "^", "Xnor": "^"}.items()}
_OF_ONE_BIT = {"LogicalAndExpression": "&", "LogicalOrExpression": "|", "UnaryLogicalNotExpression": "~"}
_OPERATORS = {**_BITWISE, **_OF_ONE_BIT, "UnaryBitwiseNotExpression": "~", "ConditionalExpression": "?"}


class _Fault(Exception):
    def __init__(self, node: Node, problem: str) -> None:
        self.node, self.problem = node, problem


def _nodes(items: list[Node]) -> Iterator[Node]:
    """Without the commas between them."""
    return iter(items[::2])


def _written(node: Node) -> str:
    return shortened(" ".join(re.sub(r"//.*|/\*(?s:.*?)\*/|\(\*(?!\))(?s:.*?)\*\)", " ", str(node)).split()), 80)


def _bare(node: Node) -> Node:
    while node.kind.name == "ParenthesizedExpression":
        node = node.expression
    return node


def _number(node: Node) -> int:
    if node.kind.name == "UnaryMinusExpression":
        return -_number(node.operand)
    if node.kind.name != "IntegerLiteralExpression":
        raise _Fault(node, f'"{_written(node)}" must be a plain number. {_SYNTHESISE}')
    return int(node.literal.valueText.replace("_", ""))


def _indices(selector: Node, descends: bool = True) -> range:
    """From the most significant bit."""
    if selector.kind.name == "BitSelect":
        return range(_number(selector.expr), _number(selector.expr) + 1)
    first, last = _number(selector.left), _number(selector.right)
    if selector.kind.name != "SimpleRangeSelect":
        other = first + (last - 1) * (1 if selector.kind.name == "AscendingRangeSelect" else -1)
        first, last = sorted((first, other), reverse=descends)
    if abs(first - last) >= _MOST_BUS_BITS:
        raise _Fault(selector, f"a bus is past the limit of {_MOST_BUS_BITS:,} bits: split it")
    return range(first, last - 1, -1) if first >= last else range(first, last + 1)


def _literal(node: Node) -> list[str]:
    size, _, rest = re.sub(r"[\s_]", "", _written(node).lower()).rpartition("'")
    base, digits = (rest.lstrip("s")[0], rest.lstrip("s")[1:]) if rest[0] in "sbodh" else ("d", rest)
    if base == "d":
        bits = f"{int(digits):b}" if digits.isdigit() else "x"
    else:
        each = {"b": 1, "o": 3, "h": 4}[base]
        bits = "".join("x" * each if digit in "xz?" else f"{int(digit, 16):0{each}b}" for digit in digits)
    width = min(int(size or len(bits)), _MOST_BUS_BITS)
    return [
        {"0": ZERO, "1": ONE, "x": UNKNOWN}[bit] for bit in bits.rjust(width, "x" if bits[0] == "x" else "0")[-width:]
    ]


class _ModuleReader:
    def __init__(self, node: Node, sources: Node) -> None:
        self.module, self.sources = Module(node.header.name.valueText), sources
        self.buses: dict[str, range] = {}

    def line(self, node: Node) -> int:
        return int(self.sources.getLineNumber(node.sourceRange.start))

    def whole(self, name: str) -> list[str]:
        if name in self.buses:
            return [f"{self.scalar(name)}[{index}]" for index in self.buses[name]]
        return [self.scalar(name)]

    def scalar(self, name: str) -> str:
        r"""`\a[0] ` is another net than bit 0 of a bus `a`."""
        is_lookalike = "'" in name or ("[" in name and name.rpartition("[")[0] in self.buses)
        return "\\" + name if is_lookalike else name

    def selected(self, node: Node) -> list[str]:
        name, bus = node.identifier.valueText, self.buses.get(node.identifier.valueText)
        wanted = _indices(node.selectors[0].selector, bus.step < 0) if bus and len(node.selectors) == 1 else range(0)
        if not (
            bus and wanted and wanted[0] in bus and wanted[-1] in bus and (len(wanted) == 1 or wanted.step == bus.step)
        ):
            declared = f"[{bus[0]}:{bus[-1]}]" if bus else "no bus"
            raise _Fault(node, f'"{_written(node)}" does not fit {name}, which is declared as {declared}. Correct one')
        return [f"{self.scalar(name)}[{index}]" for index in wanted]

    def bits(self, node: Node, target: str) -> list[str]:
        kind = node.kind.name
        if kind == "IdentifierName":
            return self.whole(node.identifier.valueText)
        if kind == "IdentifierSelectName":
            return self.selected(node)
        if kind in ("IntegerVectorExpression", "IntegerLiteralExpression"):
            return _literal(node)
        if kind == "ParenthesizedExpression":
            return self.bits(node.expression, target)
        if kind == "ConcatenationExpression":
            return [bit for part in _nodes(node.expressions) for bit in self.bits(part, target)]
        if kind == "MultipleConcatenationExpression":
            once = self.bits(node.concatenation, target)
            if 0 < len(once) * _number(node.expression) <= _MOST_BUS_BITS:
                return once * _number(node.expression)
        raise _Fault(node, f'{target} takes "{_written(node)}", which is behavioural code. {_SYNTHESISE}')

    def connection(self, port: str, node: Node, target: str) -> Connection:
        while node is not None and node.kind.name in ("SimplePropertyExpr", "SimpleSequenceExpr"):
            node = node.expr
        bits = [] if node is None else self.bits(node, target)
        is_number = bool(bits) and node.kind.name.startswith("Integer")
        return Connection(port, bits, is_number and not (bits[0] == ONE and "'s" in _written(node).lower()))

    def connections(self, node: Node, instance: str) -> list[Connection]:
        found = []
        for link in _nodes(node.connections):
            kind = link.kind.name
            if kind == "WildcardPortConnection":
                raise _Fault(link, f"{instance} is connected by .*: name its ports")
            port = link.name.valueText if kind == "NamedPortConnection" else ""
            if port and not link.openParen:
                found.append(Connection(port, self.whole(port)))
            else:
                found.append(self.connection(port, None if kind == "EmptyPortConnection" else link.expr, instance))
        return found

    def fitted(self, node: Node, width: int | None, target: str = "an always block") -> list[str]:
        given = self.connection("", node, target)
        if (bits := given.bits if width is None else given.fitted(width)) is None:
            raise _Fault(node, f'{target} takes "{_written(node)}", which is not {width} bits wide. {_SYNTHESISE}')
        return bits

    def trees(self, node: Node, width: int, target: str) -> list[Tree]:
        """One for each bit. Only operators that work bit by bit are read, on operands of one width."""
        node = _bare(node)
        sign = _OPERATORS.get(kind := node.kind.name)
        if sign is None or (kind in _OF_ONE_BIT and width > 1):
            return self.fitted(node, width, target)
        parts = [
            self.trees(part, width, target) for part in ((node.operand,) if sign == "~" else (node.left, node.right))
        ]
        if sign == "?":
            parts.insert(0, self.trees(node.predicate.conditions[0].expr, 1, target) * width)
        trees: list[Tree] = [(sign, *operands) for operands in zip(*parts, strict=True)]
        return [("~", tree) for tree in trees] if kind == "BinaryXnorExpression" else trees

    def add_operators(self, node: Node, targets: list[str], source: Node) -> None:
        """Each bit is one gate, as Yosys writes one `assign` for each of its own."""
        for target, tree in zip(targets, self.trees(source, len(targets), f"the net {targets[0]}"), strict=True):
            if len(nets := nets_in(tree)) > MOST_TABLE_INPUTS:
                raise _Fault(node, f"{target} is a function of over {MOST_TABLE_INPUTS} nets. {_SYNTHESISE}")
            if nets:
                self.module.body.gates.append(Gate(target, function_of(tree, nets), tuple(nets), target))
            else:
                self.module.wires.append((target, constant_of(tree)))
            self.module.lines[target] = self.line(node)

    def add_always(self, member: Node) -> None:
        try:
            self.module.lines |= dict.fromkeys(Registers(self.module, self.fitted).add(member), self.line(member))
        except NoRegisterError:
            raise _Fault(member, f'"{_written(member)}" is behavioural code. {_SYNTHESISE}') from None

    def assign(self, node: Node, targets: list[str], source: Node) -> None:
        if _bare(source).kind.name in _OPERATORS and {ZERO, ONE, UNKNOWN}.isdisjoint(targets):
            self.add_operators(node, targets, source)
            return
        given = self.connection("", source, f"the net {listed(targets, 2)}")
        if (bits := given.fitted(len(targets))) is None or {ZERO, ONE, UNKNOWN} & set(targets):
            raise _Fault(node, f'"{_written(node)}" assigns {len(given.bits)} bits to {len(targets)}. Make them match')
        self.module.wires += zip(targets, bits, strict=True)
        self.module.lines |= dict.fromkeys(targets, self.line(node))

    def declare(self, data_type: Node, declarator: Node) -> str:
        dimensions = [*getattr(data_type, "dimensions", ()), *declarator.dimensions]
        name = str(declarator.name.valueText)
        if len(dimensions) > 1:
            raise _Fault(declarator, f"{name} is a memory or an array of buses. {_SYNTHESISE}")
        if dimensions:
            self.buses[name] = _indices(dimensions[0].specifier.selector)
        return name

    def add_primitives(self, name: str, function: str, nets: list[Connection], node: Node) -> None:
        if len(nets) < 2 or any(len(net.bits) != 1 for net in nets):
            raise _Fault(node, f"{name or function} needs an output and inputs, of one bit each. Correct it")
        bits = [net.bits[0] for net in nets]
        outputs, inputs = (bits[:-1], bits[-1:]) if function in ("buf", "not") else (bits[:1], bits[1:])
        for net in outputs:
            self.module.body.gates.append(
                Gate(name if name and len(outputs) == 1 else net, function, tuple(inputs), net)
            )
            self.module.lines[net] = self.line(node)

    def add_instances(self, member: Node) -> None:
        type_name = member.type.valueText
        for node in _nodes(member.instances):
            name = node.decl.name.valueText if node.decl else ""
            connections = self.connections(node, name or type_name)
            if node.decl and node.decl.dimensions:
                raise _Fault(node, f"{name} is an array of instances. Write each one out")
            if member.kind.name == "HierarchyInstantiation":
                numbered = f"{type_name}#{len(self.module.instances) + 1}"
                self.module.instances.append(Instance(name or numbered, type_name, connections, self.line(node)))
            elif type_name in PRIMITIVES:
                self.add_primitives(name, type_name, connections, node)
            else:
                nets = listed([bit for connection in connections for bit in connection.bits])
                raise _Fault(
                    node, f"{name or 'a cell'} on {nets} is a {type_name}, a switch that is not modelled. Use gates"
                )

    def declarations(self, node: Node, members: list[Node]) -> None:
        """First, since they tell which names are buses."""
        ports = list(_nodes(node.header.ports.ports)) if node.header.ports else []
        directions: dict[str, str] = {}
        order, header, bundles = [], None, dict[str, list[str]]()
        for port in ports:
            if port.kind.name == "ImplicitAnsiPort":
                header = port.header if header is None or _written(port.header) else header
                order.append(self.declare(header.dataType, port.declarator))
                directions[order[-1]] = header.direction.valueText or next(reversed(directions.values()), "")
            elif port.kind.name == "ExplicitNonAnsiPort" and port.expr and port.expr.kind.name == "PortConcatenation":
                order.append(port.name.valueText)
                bundles[order[-1]] = [part.name.valueText for part in _nodes(port.expr.references)]
                if any(part.select for part in _nodes(port.expr.references)):
                    raise _Fault(port, f"the port {order[-1]} joins parts of buses. Join whole nets")
            elif port.kind.name == "ImplicitNonAnsiPort" and port.expr.kind.name == "PortReference":
                order.append(port.expr.name.valueText)
            else:
                raise _Fault(port, f'the port "{_written(port)}" is no plain name. Make it one')
        for member in (
            member
            for member in members
            if member.kind.name.endswith(("PortDeclaration", "NetDeclaration", "DataDeclaration"))
        ):
            is_port = member.kind.name == "PortDeclaration"
            for declarator in _nodes(member.declarators):
                name = self.declare(member.header.dataType if is_port else member.type, declarator)
                directions |= {name: member.header.direction.valueText} if is_port else {}
        members_of = {name: bundles.get(name, [name]) for name in order}
        members_of |= {name: [name] for name in directions if not any(name in some for some in bundles.values())}
        for name, nets in members_of.items():
            if len({directions.get(net) for net in nets}) > 1 or not directions.get(nets[0]):
                raise _Fault(node, f"the port {name} has no one direction. Declare it as input or output")
            self.module.ports[name] = Port(directions[nets[0]], [bit for net in nets for bit in self.whole(net)])

    def add(self, member: Node) -> None:
        kind = member.kind.name
        if kind in ("HierarchyInstantiation", "PrimitiveInstantiation"):
            self.add_instances(member)
        elif kind == "ContinuousAssign":
            for assignment in _nodes(member.assignments):
                self.assign(assignment, self.bits(assignment.left, "an assign"), assignment.right)
        elif kind in ("AlwaysBlock", "AlwaysFFBlock", "AlwaysLatchBlock"):
            self.add_always(member)
        elif kind == "NetDeclaration":
            level = {"supply0": ZERO, "supply1": ONE}.get(member.netType.valueText)
            for declarator in _nodes(member.declarators):
                if declarator.initializer:
                    self.assign(declarator, self.whole(declarator.name.valueText), declarator.initializer.expr)
                elif level:
                    self.module.wires += [(net, level) for net in self.whole(declarator.name.valueText)]
        elif kind not in ("PortDeclaration", "DataDeclaration", *_WITHOUT_LOGIC):
            raise _Fault(member, f'"{_written(member)}" is behavioural code. {_SYNTHESISE}')
        if len(self.module.wires) > MAX_ROWS:
            raise _Fault(member, f"the module is past the limit of {MAX_ROWS:,} assigned bits: split it")


def _module(node: Node, sources: Node, file: str) -> Module:
    """It reads on after a fault, since the instances tell which module is the top."""
    reader, members = _ModuleReader(node, sources), node.members
    for member in (None, *members):
        try:
            reader.declarations(node, members) if member is None else reader.add(member)
        except (_Fault, RecursionError) as error:
            fault = error if isinstance(error, _Fault) else _Fault(member, f"an expression is too long. {_SYNTHESISE}")
            place = f"{file}, line {reader.line(fault.node)}, module {reader.module.name}"
            reader.module.fault = reader.module.fault or f"{place}: {fault.problem}"
            if len(reader.module.wires) > MAX_ROWS:
                break
    return reader.module


def read(content: str, file: str) -> list[Module]:
    # A file of ours must say all itself, and an include would read others on this machine.
    if include := re.search(r"`include\b", re.sub(r"//.*|/\*(?s:.*?)\*/", lambda c: "\n" * c[0].count("\n"), content)):
        raise InputError(
            f"{file}, line {line_at(include.string, include.start())}: put the `include file's text in its place"
        )
    sources, options = pyslang.SourceManager(), pyslang.parsing.PreprocessorOptions()
    options.maxIncludeDepth = 0
    # Under SystemVerilog's keywords, a net called `bit`, `do` or `final` would be an error.
    for opening in ('`begin_keywords "1364-2005" ', ""):
        text = opening + content + ("\n`end_keywords\n" if opening else "")
        tree: Node = pyslang.syntax.SyntaxTree.fromFileInMemory(
            text, sources, "source", opening and "old", pyslang.Bag([options])
        )
        errors = [diagnostic for diagnostic in tree.diagnostics if diagnostic.isError()]
        if not errors:
            return [_module(node, sources, file) for node in tree.root.members if node.kind.name == "ModuleDeclaration"]
    problem = pyslang.DiagnosticEngine(sources).formatMessage(errors[0])
    raise InputError(f"{file}, line {sources.getLineNumber(errors[0].location)}: {problem}. Correct the Verilog")
