"""The Berkeley Logic Interchange Format."""

from collections.abc import Iterator

from sercat.catalog.common.wording import shortened
from sercat.catalog.formats.eda.modules import ONE, ZERO, Connection, Instance, Module
from sercat.models.errors import InputError
from sercat.models.logic.functions import function_of_cubes
from sercat.models.logic.netlist import PLAIN_FUNCTION, Bit, Gate

# These tell of timing, names and sizes, and change no logic.
_NOTES = (".wire", ".area", ".delay", ".default_", ".input_", ".output_", ".max_", ".cycle", ".clock_event")
_TRIGGERS = {"fe": "fall", "ah": "high", "al": "low"}
_NOTES_OF_YOSYS = (".attr", ".param")


def _statements(content: str, file: str) -> Iterator[tuple[int, list[str], list[list[str]]]]:
    """The line and words of each command, and the rows under it."""
    found: list[tuple[int, list[str], list[list[str]]]] = []
    words: list[str] = []
    for number, whole in enumerate(content.split("\n"), 1):
        line = whole.partition("#")[0].rstrip()
        words += line.removesuffix("\\").split()
        if words and not line.endswith("\\"):
            if words[0].startswith("."):
                found.append((number, words, []))
            elif found and found[-1][1][0] == ".names":
                found[-1][2].append(words)
            else:
                raise InputError(f'{file}, line {number}: "{shortened(line)}" belongs to no .names. Correct it')
            words = []
    if words or found[-1][1][0] != ".end":
        raise InputError(f"{file} does not close with .end, and may be cut short. Copy it again, or add .end")
    return iter(found)


def _add_names(module: Module, nets: list[str], rows: list[list[str]]) -> None:
    *inputs, net = nets
    cubes, results = ["".join(row[:-1]) for row in rows], {row[-1] for row in rows}
    if results - {"0", "1"} or len(results) > 1 or any(len(cube) != len(inputs) or cube.strip("01-") for cube in cubes):
        raise InputError(f"each row of {net} needs {len(inputs)} of 0, 1 and -, and the same result, 0 or 1")
    function = function_of_cubes(cubes, results == {"0"}, len(inputs)) if inputs else ""
    if function == "buf":  # BLIF has no other way to give a net a second name
        module.wires.append((net, inputs[0]))
    elif inputs:
        module.body.gates.append(Gate(net, function, tuple(inputs), net))
    else:
        module.wires.append((net, ONE if results == {"1"} else ZERO))


def _add(module: Module, line: int, command: str, words: list[str], rows: list[list[str]]) -> None:
    if command in (".inputs", ".outputs", ".clock"):
        for net in words:
            module.add_port("output" if command == ".outputs" else "input", net)
    elif command == ".names" and words:
        _add_names(module, words, rows)
        module.lines[words[-1]] = line
    elif command == ".latch" and 2 <= len(words) <= 5:
        clock = words[3] if len(words) > 3 and words[3] != "NIL" else ""
        module.add_flip_flop(words[1], words[0], words[1], clock)
        if clock and words[2] in _TRIGGERS:
            module.body.bits[words[1]] = (Bit(PLAIN_FUNCTION, "CK", _TRIGGERS[words[2]], ("D",)),)
        module.lines[words[1]] = line
    elif command in (".subckt", ".gate") and len(words) > 1 and all("=" in word for word in words[1:]):
        connections = [
            Connection(port, [net] if net else []) for port, _, net in (word.partition("=") for word in words[1:])
        ]
        module.instances.append(Instance(f"{words[0]}#{len(module.instances) + 1}", words[0], connections, line))
    elif command == ".conn" and len(words) == 2:
        module.wires.append((words[1], words[0]))
    elif command == ".cname" and len(words) == 1:
        if module.instances and module.instances[-1].line > next(reversed(module.lines.values()), 0):
            module.instances[-1] = module.instances[-1]._replace(name=words[0])
    elif not command.startswith(_NOTES + _NOTES_OF_YOSYS):
        raise InputError(f'"{shortened(" ".join([command, *words]))}" is not read. Write plain, structural BLIF')


def read(content: str, file: str) -> list[Module]:
    """The first model is the top one. Its external don't-cares describe no hardware, and are passed over."""
    modules: list[Module] = []
    is_open = is_dont_care = False
    for line, (command, *words), rows in _statements(content, file):
        if command == ".model" or not is_open:
            modules.append(Module(" ".join(words) if command == ".model" else ""))
            is_dont_care = False
        is_open, is_dont_care = command != ".end", is_dont_care or command == ".exdc"
        try:
            if is_open and not is_dont_care and command != ".model":
                _add(modules[-1], line, command, words, rows)
        except InputError as error:
            raise InputError(f"{file}, line {line}: {error}") from None
    return modules
