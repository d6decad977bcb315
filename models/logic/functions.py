"""What a gate computes, as text and as cubes.

A function is a primitive's name, or cubes after a word: `any 1-0 -11` is 1 where a cube matches, and `none 1-0 -11`
where none does. A cube has a character for each input. In a state or a mask, input i is bit i.
"""

from collections.abc import Sequence
from functools import cache
from typing import NamedTuple

from sercat.models.errors import InputError

PRIMITIVES = ("buf", "not", "and", "nand", "or", "nor", "xor", "xnor")
MOST_INPUTS = 64  # a state fills one word
MOST_STATE_INPUTS = 6  # all states fill one word, a bit each
MOST_TABLE_INPUTS = 12


class Cover(NamedTuple):
    """Each cube is the inputs that it reads, and the values that it wants. With `parity` there are none."""

    cubes: tuple[tuple[int, int], ...]
    inverted: bool
    parity: bool = False

    def value(self, state: int) -> bool:
        found = state.bit_count() % 2 == 1 if self.parity else any(state & care == want for care, want in self.cubes)
        return found != self.inverted


def state_of(bits: str) -> int:
    return int(bits[::-1] or "0", 2)


def state_text(state: int, inputs: int) -> str:
    return f"{state:0{inputs}b}"[::-1]


@cache
def cover_of(function: str, inputs: int) -> Cover:
    if not 0 < inputs <= MOST_INPUTS:
        raise InputError(f"it has {inputs} inputs, and a gate may have 1 to {MOST_INPUTS}")
    if function in ("buf", "not") and inputs != 1:
        raise InputError(f"it has {inputs} inputs, and {function} takes one")
    every = (1 << inputs) - 1
    if function in ("xor", "xnor"):
        return Cover((), function == "xnor", parity=True)
    if function in PRIMITIVES:
        return Cover(((every, 0 if function in ("or", "nor") else every),), function in ("not", "nand", "or"))
    word, *cubes = function.split(" ")
    if word not in ("any", "none") or any(len(cube) != inputs or cube.strip("01-") for cube in cubes):
        raise InputError(f'"{function[:60]}" is no function of {inputs} inputs')
    masks = ((state_of(cube.replace("0", "1").replace("-", "0")), state_of(cube.replace("-", "0"))) for cube in cubes)
    return Cover(tuple(masks), word == "none")


@cache
def truth_table(function: str, inputs: int) -> int:
    """Bit s is the value in state s."""
    cover = cover_of(function, inputs)
    return sum(cover.value(state) << state for state in range(1 << inputs))


def _cubes_between(low: int, high: int, inputs: int) -> tuple[list[str], int]:
    """Minato and Morreale's irredundant cover of a function between two truth tables, and that cover's own table."""
    whole = (1 << (1 << inputs)) - 1
    if low == 0 or high == whole:
        return ([], 0) if low == 0 else (["-" * inputs], whole)
    half = 1 << inputs - 1
    (low_1, low_0), (high_1, high_0) = divmod(low, 1 << half), divmod(high, 1 << half)
    at_0, table_0 = _cubes_between(low_0 & ~high_1, high_0, inputs - 1)
    at_1, table_1 = _cubes_between(low_1 & ~high_0, high_1, inputs - 1)
    at_both, table = _cubes_between(low_0 & ~table_0 | low_1 & ~table_1, high_0 & high_1, inputs - 1)
    cubes = [cube + last for some, last in ((at_0, "0"), (at_1, "1"), (at_both, "-")) for cube in some]
    return cubes, table_0 | table | (table_1 | table) << half


@cache
def function_of_table(table: int, inputs: int) -> str:
    """One spelling for each function: a primitive if it is one.

    >>> function_of_table(0b0111, 2), function_of_table(0b11001010, 3)
    ('nand', 'any 1-0 -11')
    """
    for name in PRIMITIVES[2 * (inputs > 1) :]:
        if truth_table(name, inputs) == table:
            return name
    inverse = table ^ (1 << (1 << inputs)) - 1
    ones, zeros = (_cubes_between(some, some, inputs)[0] for some in (table, inverse))
    return " ".join(min(["any", *ones], ["none", *zeros], key=lambda words: len("".join(words[1:]).replace("-", ""))))


@cache
def restricted(function: str, levels: tuple[bool | None, ...]) -> tuple[str, tuple[int, ...]]:
    """With some inputs at fixed levels: the function of those that still matter, and their places. Of none, 0 or 1.

    >>> restricted("any 11- 0-1", (True, None, None))
    ('buf', (1,))
    """
    cover, fixed = cover_of(function, len(levels)), sum(1 << pin for pin, level in enumerate(levels) if level)

    def states_of(pins: Sequence[int]) -> list[int]:
        return [fixed | sum((s >> i & 1) << pin for i, pin in enumerate(pins)) for s in range(1 << len(pins))]

    states = states_of(free := [pin for pin, level in enumerate(levels) if level is None])
    kept = tuple(pin for pin in free if any(cover.value(s) != cover.value(s ^ 1 << pin) for s in states))
    table = sum(cover.value(state) << number for number, state in enumerate(states_of(kept)))
    return function_of_table(table, len(kept)) if kept else str(table), kept


def function_of_cubes(cubes: Sequence[str], inverted: bool, inputs: int) -> str:
    function = " ".join(["none" if inverted else "any", *cubes])
    return function if inputs > MOST_TABLE_INPUTS else function_of_table(truth_table(function, inputs), inputs)
