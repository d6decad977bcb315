"""The conditions that part a table's rows: which notes are conditions, and which readings merely wander.

This is decided as rows are grouped, and not as they are stored, so it holds for versions of any age.
"""

import re
from collections.abc import Mapping

import numpy as np

from sercat.catalog.kinds.effects import usual_name
from sercat.catalog.kinds.fields import SUBJECT_COLUMNS
from sercat.catalog.kinds.table import NOTE_PREFIX, TEXT, Column, Table, factorise, map_text, texts
from sercat.models.arrays import Floats

OTHER_CONDITIONS = "other_conditions"
_CONDITION = re.compile(
    r"((data|test|memory|bit|write|operating|operation|op|dut|core|system|clock|clk)_)?"
    r"(pattern|mode|ecc|edac|tmr|scrub|scrubbing|mitigation|freq|frequency|clock|clk|f_?clk|workload|benchmark)"
    r"(_(state|status|mode|enabled?|on|on_off|setting))?(_[kmg]?hz)?"
)
# Readings of one setting lie within so much of each other: assumed, and finer than any step that tests use.
_WANDER_C, _WANDER_SHARE = 6.0, 0.03


def is_condition(note: str) -> bool:
    return _CONDITION.fullmatch(note.removeprefix(NOTE_PREFIX)) is not None


def condition_value(text: str) -> str:
    """One spelling for ON and on, and for 100 and 100.0."""
    text = " ".join(text.casefold().replace(";", ",").split())
    return (
        f"{float(text.replace(',', '.')):.15g}"
        if re.fullmatch(r"-?[0-9]+[.,][0-9]+|-?[0-9.]+e[+-]?[0-9]{1,2}", text) and text.count(".") < 2
        else text
    )


def conditions_text(conditions: Mapping[str, str]) -> str:
    """As the column `other_conditions` holds them: `ecc=on; pattern=all-1`."""
    return "; ".join(f"{name}={value}" for name, value in sorted(conditions.items()) if value)


def conditions_in(text: str | None) -> dict[str, str]:
    pairs = (pair.partition("=") for pair in (text or "").split(";") if pair.strip())
    return {name.strip(): value.strip() for name, _, value in pairs}


def with_conditions(stated: Column, columns: Mapping[str, Column]) -> Column:
    """The column `other_conditions`, with these added to it."""
    table = Table({OTHER_CONDITIONS: stated, **columns}, stated.size)
    joined = np.empty(stated.size, TEXT)
    for rows in table.groups(list(table.columns)):
        added = {name: condition_value(column[rows[0]]) for name, column in columns.items()}
        joined[rows] = conditions_text(added | conditions_in(stated[rows[0]]))
    return joined


def _steadied(readings: Floats, is_temperature: bool) -> Floats:
    """Each cluster of readings as one round value. A ladder of small steps is no cluster, and stays."""
    values, steady = np.unique(readings[~np.isnan(readings)]), readings.copy()
    reach = np.full(values.size, _WANDER_C) if is_temperature else _WANDER_SHARE * np.abs(values)
    for places in np.split(np.arange(values.size), np.flatnonzero(np.diff(values) > reach[1:] / 2) + 1):
        if places.size > 1 and (high := values[places[-1]]) - (low := values[places[0]]) <= reach[places[0]]:
            inside = (readings >= low) & (readings <= high)
            middle = float(np.median(readings[inside]))
            steady[inside] = round(middle) if is_temperature else float(f"{middle:.3g}")
    return steady


def steadied(table: Table, name: str, readings: Floats) -> Floats:
    steady = readings.copy()
    if np.unique(readings).size > 1:
        for rows in table.groups(["device"]):
            steady[rows] = _steadied(readings[rows], name == "temperature_C")
    return steady


def _steady_note(table: Table, name: str) -> Column:
    """A clock's frequency may be a reading too."""
    distinct, codes = factorise(map_text(table.text(name), condition_value))
    if not re.search("freq|clk|clock", name) or not all(re.fullmatch(r"[0-9]+\.?[0-9]*", text) for text in distinct):
        return table.text(name)
    return texts(f"{value:.15g}" for value in steadied(table, name, np.array(distinct, float)[codes]).tolist())


def subject_table(table: Table, pool_readings: bool = False) -> Table:
    """The columns that say what each row is of."""
    columns = {name: table.columns[name] for name in SUBJECT_COLUMNS if name in table.columns}
    if "effect" in columns:
        columns["effect"] = map_text(columns["effect"], usual_name)
    if pool_readings:
        columns |= {
            name: steadied(table, name, columns[name]) for name in ("vdd_V", "temperature_C") if name in columns
        }
    notes = {
        name.removeprefix(NOTE_PREFIX): _steady_note(table, name) if pool_readings else column
        for name, column in table.columns.items()
        if name.startswith(NOTE_PREFIX) and is_condition(name) and not re.match(r"\d+:\d\d", column[0])
    }
    if notes or OTHER_CONDITIONS in columns:
        columns[OTHER_CONDITIONS] = with_conditions(table.text(OTHER_CONDITIONS), notes)
    return Table(columns, table.size)
