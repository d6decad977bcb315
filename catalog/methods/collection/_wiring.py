"""A circuit's assumptions, from the structure, a file and options. Each overrides the one before."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from sercat.catalog.common import toml_files
from sercat.catalog.common.wording import listed
from sercat.catalog.kinds.devices import circuit_schema as schema
from sercat.models.collection.failures import Circuit, Terminal
from sercat.models.errors import InputError


def named_values(option: str, items: Sequence[str], known: Sequence[str]) -> dict[str, str]:
    found: dict[str, str] = {}
    for name, equals, value in (item.rpartition("=") for item in items):
        if not equals or name.strip() not in known or name.strip() in found:
            raise InputError(
                f'{option} "{name}{equals}{value}": write NAME=VALUE, once for each of {listed(known, 20) or "(none)"}'
            )
        found[name.strip()] = value
    return found


def number_in(option: str, text: str) -> float:
    try:
        return float(text)
    except ValueError:
        raise InputError(f'{option}: "{text}" is no number. Write one such as 2.5') from None


def terminal_keys(weights: Mapping[str, str], charges: Mapping[str, str]) -> dict[str, dict[str, Any]]:
    """The options --weight and --terminal-qcrit-fc, as the keys of a circuit file."""
    keys: dict[str, dict[str, Any]] = {name: {"weight": number_in("--weight", text)} for name, text in weights.items()}
    for name, text in charges.items():
        points = [[number_in("--terminal-qcrit-fc", part) for part in point.split(":")] for point in text.split(",")]
        if [len(point) for point in points] == [1]:
            keys.setdefault(name, {}).update(qcrit_fC=points[0][0], decay_ns=None)
        elif len(points) > 1 and all(len(point) == 2 for point in points):
            keys.setdefault(name, {}).update(decay_ns=[ns for ns, _ in points], qcrit_fC=[fC for _, fC in points])
        else:
            raise InputError(f'--terminal-qcrit-fc "{text}": write one charge, or a table as NS:FC,NS:FC')
    return keys


@dataclass(frozen=True)
class Wiring:
    """`qcrit_fC` is the least critical charge of any terminal that counts: curves scale all of them with it.

    If none was given it is None, and the circuit has 1 fC everywhere.
    """

    circuit: Circuit
    qcrit_fC: float | None
    label: str

    @property
    def highest_gain(self) -> float:
        """The most that a femtocoulomb adds to a cell's sum, with the critical charges scaled to 1 fC."""
        return max(abs(t.weight) / min(t.qcrit_fC) for t in self.circuit.terminals) * (self.qcrit_fC or 1.0)


def _label(circuit: Circuit, counted: list[Terminal]) -> str:
    charges, tolerance = sorted({q for t in counted for q in t.qcrit_fC}), max(t.tolerance for t in counted)
    span = f"{charges[0]:g} to {charges[-1]:g} fC" if len(charges) > 1 else f"{charges[0]:g} fC"
    words = [f"{span} ± {100 * tolerance:g}%" if tolerance else span]
    if circuit.failures > 1:
        words.append(f"{circuit.failures} or more failures")
    return ", ".join(words + ([f"within {circuit.window_ns:g} ns"] if circuit.window_ns else []))


def wiring_of(
    weights: Mapping[str, float],
    file: schema.Circuit,
    for_all: Mapping[str, Any],
    by_name: Mapping[str, dict[str, Any]],
) -> Wiring:
    """`for_all` and `by_name` are the options that were given, for every terminal and for single ones."""
    in_file = {terminal.name: terminal.model_dump(exclude_defaults=True) for terminal in file.terminal}
    if unknown := [name for name in in_file if name not in weights]:
        raise InputError(
            f"--circuit names the terminal {listed(unknown)}, and the structure has {listed(list(weights), 20)}"
        )
    top = file.model_dump() | dict(for_all)
    given = []
    for name, weight in weights.items():
        keys = {"name": name, "weight": weight} | {key: top[key] for key in ("qcrit_fC", "tolerance_percent")}
        keys |= in_file.get(name, {}) | {key: for_all[key] for key in keys if key in for_all}
        keys |= ({"decay_ns": None} if "qcrit_fC" in for_all else {}) | by_name.get(name, {})
        given.append(toml_files.validated(schema.Terminal, keys, f'the terminal "{name}"', "docs/semm.md"))
    counted = [terminal for terminal in given if terminal.weight]
    if not any((terminal.weight or 0) > 0 for terminal in counted):
        raise InputError("no terminal has a weight above zero, so nothing can fail: give one with --weight NAME=1")
    lacking = [terminal.name for terminal in counted if terminal.qcrit_fC is None]
    if lacking and (len(lacking) < len(counted) or any(terminal.tolerance_percent for terminal in counted)):
        raise InputError(f"the terminal {listed(lacking)} has no critical charge: give --qcrit-fc, or a weight of 0")
    terminals = tuple(
        Terminal(
            t.weight or 0.0,
            tuple(t.qcrit_fC) if isinstance(t.qcrit_fC, list) else (t.qcrit_fC or 1.0,),
            tuple(t.decay_ns or (0.0,)),
            (t.tolerance_percent or 0.0) / 100 if t.weight else 0.0,
        )
        for t in given
    )
    circuit = Circuit(terminals, top["failures"] or 1, top["window_ns"], top["independent_terminals"])
    sensing = [terminal for terminal in terminals if terminal.weight > 0]
    if lacking:
        return Wiring(circuit, None, "")
    return Wiring(circuit, min(min(terminal.qcrit_fC) for terminal in sensing), _label(circuit, sensing))
