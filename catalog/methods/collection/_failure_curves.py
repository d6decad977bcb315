"""Failures against critical charge, as the datasets `curve` and `response`."""

from collections.abc import Sequence

import numpy as np

from sercat.catalog.common.findings import Code, Finding
from sercat.catalog.kinds.devices.response_tables import CHARGE_GRID_FC, response_table, share_of
from sercat.catalog.kinds.devices.strike_histories import Strikes
from sercat.catalog.kinds.table import Table, rounded, texts
from sercat.catalog.methods.collection._wiring import Wiring
from sercat.models.arrays import Floats
from sercat.models.collection.failures import ranked_charges
from sercat.models.collection.history import History
from sercat.models.collection.rates import Tally, tallies_above
from sercat.models.ground.response import Response
from sercat.models.statistics.interval import Interval
from sercat.models.statistics.sampling import share_interval

ANY_FAILURE = Finding(Code.ANY_FAILURE, "the response counts events with one failure or more, whatever --failures is")
LEAST_PACKETS = 5  # in a critical charge, below which a curve would show only their noise
_GRID_FC = sorted({round(charge * factor, 6) for charge in CHARGE_GRID_FC for factor in (0.1, 1, 100)})


def least_valid_fC(strikes: Strikes, wiring: Wiring) -> float:
    """The lowest critical charge at which no unlisted cell could fail."""
    return float(strikes.cell("least_charge_fC") * wiring.highest_gain)


def probability(strikes: Strikes, history: History, tally: Tally, confidence: float) -> Interval:
    """Given that the chip is struck: by an alpha that reaches the silicon, or by any nucleon that crosses it."""
    if strikes.is_beam:
        return tally.interval(confidence)
    if not history.events:
        return Interval(None, 0.0, 1.0)
    return share_interval(round(tally.mean * history.trials, 9), history.events, confidence)


def _charges_fC(strikes: Strikes, wiring: Wiring) -> Floats:
    least_fC = max(least_valid_fC(strikes, wiring), LEAST_PACKETS * strikes.cell("packet_fC") * wiring.highest_gain)
    return np.unique([*(charge for charge in _GRID_FC if charge >= least_fC), wiring.qcrit_fC or _GRID_FC[-1]])


def _tallies(history: History, wiring: Wiring, charges_fC: Floats, ranks: Sequence[int]) -> list[list[Tally]]:
    levels = charges_fC / (wiring.qcrit_fC or 1.0)
    return [tallies_above(history, charge, levels) for charge in ranked_charges(history, wiring.circuit, ranks)]


def curve_table(sources: Sequence[Strikes], wiring: Wiring, confidence: float) -> Table:
    """At the nominal critical charges. Each curve runs to the first charge that no event reached."""
    names, rows = [], []
    for strikes in sources:
        charges_fC, failures = _charges_fC(strikes, wiring), wiring.circuit.failures
        for energy_MeV, history in strikes.histories.items():
            for charge_fC, tally in zip(charges_fC, *_tallies(history, wiring, charges_fC, [failures]), strict=True):
                found = probability(strikes, history, tally, confidence)
                over = charge_fC / wiring.qcrit_fC if wiring.qcrit_fC else None
                names.append(strikes.source)
                rows.append((energy_MeV, failures, charge_fC, over, found.value or 0.0, found.lower, found.upper))
                if not found.value:
                    break
    columns = ("energy_MeV", "failures", "qcrit_fC", "over_nominal", "probability", "lower", "upper")
    return Table.of({"source": texts(names), **dict(zip(columns, map(rounded, np.array(rows, float).T), strict=True))})


def strikes_response(strikes: Strikes, wiring: Wiring) -> Table:
    """It counts events with one failure or more, at the nominal critical charges."""
    charges_fC, cell_area_cm2 = _charges_fC(strikes, wiring), strikes.cell_area_cm2
    tallies = [_tallies(history, wiring, charges_fC, [1, 2]) for history in strikes.histories.values()]
    sigma_cm2, multiple_cm2 = (cell_area_cm2 * np.array([[t.mean for t in row[k]] for row in tallies]) for k in (0, 1))
    error_cm2 = cell_area_cm2 * np.sqrt([[tally.variance for tally in row[0]] for row in tallies])
    response = Response(np.array(list(strikes.histories), float), charges_fC, sigma_cm2, error_cm2)
    constants = {name: strikes.cell(name) or "" for name in ("particle", "side", "has_package")}
    by_row = {"multiple_cell_share": share_of(multiple_cm2, response)}
    caveats = [*strikes.caveats, ANY_FAILURE] if wiring.circuit.failures > 1 else strikes.caveats
    return response_table(response, by_row, constants, caveats)
