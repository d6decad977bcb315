"""Counts by the number of bits that an event flipped."""

import json

import numpy as np

from sercat.catalog.common.findings import Code
from sercat.catalog.kinds.draft import Draft
from sercat.catalog.kinds.fields import Field
from sercat.catalog.kinds.table import texts

MAX_MULTIPLICITY = 32
_WORDS = {
    1: ("single",),
    2: ("double", "two"),
    3: ("triple", "three"),
    4: ("quad", "quadruple", "four"),
    5: ("quintuple",),
}
_ABBREVIATIONS = {1: ("sbu", "sbus", "scu", "scus"), 2: ("dbu", "dbus"), 3: ("tbu", "tbus")}


def multiplicity_field(size: int) -> Field:
    aliases = [f"events {size} bit", f"mcu {size}", f"mbu {size}", f"multiplicity {size}"]
    for word in (str(size), *_WORDS.get(size, ())):
        aliases += [f"{word} {cell}" for cell in ("bit", "bits", "cell", "cells")]
        aliases += [f"mbu {word} bit", f"mcu {word} bit"] if word.isdigit() else [word, f"{word}s"]
    aliases += _ABBREVIATIONS.get(size, ())
    return Field(f"events_{size}bit", "count", "|".join(aliases), sign="not negative", stored=False, per_effect=True)


def add_up_multiplicities(draft: Draft) -> None:
    names = [f"events_{size}bit" for size in range(1, MAX_MULTIPLICITY + 1)]
    present = [name for name in names if name in draft.columns]
    if present == ["events_1bit"]:  # the other events are in one column, or not told
        total = draft.numbers("events_1bit") + np.nan_to_num(draft.numbers("multiple_cell_events"))
        if "events" not in draft.columns and "multiple_cell_events" not in draft.columns:
            draft.note(Code.SINGLE_BIT_ONLY, "only single-bit events are given, and they are taken as all events")
        draft.fill("events", total, "events_1bit")
        differs = draft.has("multiple_cell_events") & draft.has("events_1bit") & (draft.numbers("events") != total)
        draft.refuse(
            differs, "events", "{value} is not the single- and multiple-bit events together. Correct it, or use --note"
        )
    elif present:
        if "events_1bit" not in present and "events" not in draft.columns:
            draft.missing("events_1bit", ": counts by multiplicity need the single-bit events too")
        given = np.any([draft.has(name) for name in present], axis=0)
        by_size = np.nan_to_num(np.column_stack([draft.numbers(n) for n in names[: names.index(present[-1]) + 1]]))
        if "events_1bit" not in present:
            by_size[:, 0] = np.maximum(np.nan_to_num(draft.numbers("events")) - by_size.sum(axis=1), 0)
        totals = {
            "events": by_size.sum(axis=1),
            "flipped_bits": by_size @ np.arange(1.0, by_size.shape[1] + 1),
            "multiple_cell_events": by_size[:, 1:].sum(axis=1),
        }
        for name, total in totals.items():
            draft.fill(name, np.where(given, total, np.nan), present[0])
            problem = "{value} is not what the columns by multiplicity add up to. Correct it, or use --note"
            draft.refuse(given & (draft.numbers(name) != total), name, problem)
        draft.columns["events_by_multiplicity"] = texts(
            json.dumps(np.trim_zeros(row, "b") or [0], separators=(",", ":")) if known else ""
            for row, known in zip(by_size.astype(np.int64).tolist(), given, strict=True)
        )
    elif "events" not in draft.columns and "flipped_bits" in draft.columns:
        draft.fill("events", draft.columns.pop("flipped_bits"), "flipped_bits")
        header = draft.headers["flipped_bits"]
        draft.note(
            Code.FIELD_ASSUMED,
            f'"{header}" is taken as events, each of one bit. If events flip several, the interval is too narrow.'
            f' Confirm it with --column "events={header}"',
        )
    events = draft.numbers("events")
    draft.refuse(draft.numbers("flipped_bits") < events, "flipped_bits", "{value} is fewer than the events")
    draft.refuse(draft.numbers("multiple_cell_events") > events, "multiple_cell_events", "{value} exceeds the events")
