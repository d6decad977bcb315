"""Transistor models for a deck, and a comparison with SPICE as estimates and rows."""

from collections.abc import Sequence
from typing import TYPE_CHECKING

import numpy as np

from sercat.catalog.common.findings import Code, Finding
from sercat.catalog.common.wording import listed
from sercat.catalog.kinds.dataset import Dataset
from sercat.catalog.kinds.rows import columns_of, text_rows
from sercat.catalog.kinds.subject import Subject
from sercat.catalog.kinds.table import Table
from sercat.catalog.runs.results import Estimate, Output, Result
from sercat.models.errors import InputError
from sercat.models.logic.graph import Circuit
from sercat.models.spice.decks import Bench, Model
from sercat.models.statistics.interval import Interval
from sercat.models.statistics.sampling import share_interval

if TYPE_CHECKING:
    from sercat.models.spice.checking import Comparison

_LEAST_LATCHED = 0.25


def models_of(datasets: Sequence[Dataset]) -> tuple[Model, Model]:
    cards: dict[str, dict[tuple[int, str], dict[str, float]]] = {"n": {}, "p": {}}
    for number, table in enumerate(dataset.table for dataset in datasets):
        for (name, type, parameter), value in zip(
            text_rows(table, "model type parameter"), table.numbers("value").tolist(), strict=True
        ):
            cards[type].setdefault((number, name), {})[parameter] = value
    for type, own in cards.items():
        if len(own) != 1:
            found = listed([name for _, name in own]) or "none"
            raise InputError(
                f"--models must hold one {type}mos model, and has {found}. Give --models for each of the two"
            )
    return Model("n", *cards["n"].values()), Model("p", *cards["p"].values())


def of_comparison(circuit: Circuit, bench: Bench, found: "Comparison", subject: Subject, confidence: float) -> Result:
    from sercat.models.logic.transients import ERROR, FATES
    from sercat.models.spice.checking import deck_for

    ours, theirs, strikes = found.fate == ERROR, found.in_spice, len(found.shots)
    cells = {
        "both": ours & theirs,
        "spice_only": ~ours & theirs,
        "simulator_only": ours & ~theirs,
        "neither": ~ours & ~theirs,
    }
    details = {name: int(np.count_nonzero(marked)) for name, marked in cells.items()} | {"strikes": strikes}
    shares = {
        "agreement": details["both"] + details["neither"],
        "latched_in_spice": details["both"] + details["spice_only"],
    }
    label = f"latched or not, in {strikes:,} strikes"
    estimates = [
        Estimate(
            subject, quantity, share_interval(count, strikes, confidence), "1", confidence, label=label, details=details
        )
        for quantity, count in shares.items()
    ]
    estimates += [
        Estimate(subject, f"latched_in_{name}", Interval(details[name]), "1", label="strikes") for name in cells
    ]
    rows = (
        (
            gate.name,
            gate.net,
            "pn"[int(shot.values[shot.gate])],
            shot.charge_fC,
            round(width_ps, 3),
            shot.lead_ps,
            "latched" if held else "not latched",
            FATES[fate],
        )
        for shot, width_ps, held, fate in zip(*found, strict=True)
        for gate in [circuit.gate_at(shot.gate)]
    )
    table = Table.of_records(
        {
            "strike": columns_of("gate net type charge_fC width_ps lead_ps in_spice fate", rows),
            "deck": columns_of("text", zip(deck_for(circuit, bench, found.shots[0])[0].splitlines(), strict=True)),
        }
    )
    few = Finding(
        Code.FEW_LATCHED,
        f"only {theirs.mean():.0%} of the strikes latch in SPICE, so a simulator that always says no would agree well"
        " too: raise --charge-fc",
    )
    output = Output("spice", table, f"Strikes on {subject.device} in ngspice")
    return Result(estimates, {"spice": output}, [few] if theirs.mean() < _LEAST_LATCHED else [])
