"""The width of a pulse against LET."""

import math
from collections.abc import Sequence

import numpy as np

from sercat.models.errors import InputError

_LETS_ALONG = 12


def _row(text: str) -> tuple[float, float]:
    try:
        let, width_ps = map(float, text.split("="))
    except ValueError:
        let = width_ps = math.nan
    if not (0 < let < 1e4 and 0 <= width_ps <= 1e6):
        raise InputError(f'--pulse takes a LET and a width in ps, such as 15.2=100, not "{text}"')
    return let, width_ps


def pulse_widths_ps(rows: Sequence[str], lets: Sequence[float]) -> dict[float, float]:
    """By rising LET, on straight lines between the rows: the user's, or else the paper's."""
    from sercat.models.bpnn.flow import WIDTH_PS_AT_LET  # here, since that loads the compiler

    table = dict(sorted(map(_row, rows))) or WIDTH_PS_AT_LET
    if len(table) < len(set(map(_row, rows))):
        raise InputError("--pulse gives two widths for one LET: keep one")
    for let in (let for let in lets if not min(table) <= let <= max(table)):
        raise InputError(
            f"--let {let:g} is outside the table of pulse widths, {min(table):g} to {max(table):g}. Give a table of"
            " your own, as --pulse LET=PS for each row"
        )
    if (np.diff(list(table.values())) < 0).any():
        raise InputError("--pulse gives a narrower pulse at a higher LET: write each row as LET=PS, and check it")
    if not lets and (zeros := [let for let, width_ps in table.items() if width_ps == 0]):
        # A fit through the rows alone may put the onset anywhere between two of them.
        lets = [*table, *(float(f"{let:.3g}") for let in np.geomspace(zeros[-1], max(table), _LETS_ALONG)[1:-1])]
    return {let: float(np.interp(let, list(table), list(table.values()))) for let in sorted(set(lets or table))}
