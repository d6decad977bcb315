"""From failing events to probabilities and rates, with their errors."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Self

import numpy as np

from sercat.models.arrays import Floats
from sercat.models.collection.failures import Circuit, chips, failures_of, ranked_charges
from sercat.models.collection.history import History
from sercat.models.ground.response import Flux, Response
from sercat.models.spectra import EnergySpectrum
from sercat.models.statistics.interval import Interval
from sercat.models.statistics.sampling import weighted_count_interval

_NEAR_MISSES = 10


@dataclass(frozen=True)
class Tally:
    """A sum over failing events, for each of the chips that stand for the tolerance. The first chip is nominal.

    `variance` is that of sampling, and `one_more` the weight of an event of the kind that fails or nearly does.
    """

    by_chip: Floats
    chip_shares: Floats
    variance: float
    one_more: float

    @property
    def mean(self) -> float:
        return float(self.by_chip @ self.chip_shares)

    @property
    def nominal(self) -> float:
        return float(self.by_chip[0])

    @property
    def spread(self) -> float:
        """The standard deviation from chip to chip."""
        return float(np.sqrt((self.by_chip - self.mean) ** 2 @ self.chip_shares))

    def scaled(self, factor: float) -> Self:
        return type(self)(self.by_chip * factor, self.chip_shares, self.variance * factor**2, self.one_more * factor)

    def interval(self, confidence: float = 0.95) -> Interval:
        return weighted_count_interval(self.mean, self.variance, self.one_more, confidence)


def _one_more(weight: Floats, charge: Floats, failing: int) -> float:
    return float(weight[np.argsort(-charge, kind="stable")[: failing + _NEAR_MISSES]].mean()) if weight.size else 1.0


def failure_tally(history: History, circuit: Circuit) -> Tally:
    """The chance of a failure for each particle sent."""
    failures, weight = failures_of(history, circuit), history.balance.weight
    (charge,) = ranked_charges(history, circuit, [circuit.failures])
    variance, one_more = np.sum((weight * failures.by_event) ** 2), _one_more(weight, charge, int(np.sum(charge > 1)))
    return Tally(failures.by_chip, chips(circuit)[1], float(variance), one_more).scaled(1 / history.trials)


def tallies_above(history: History, charge: Floats, levels: Floats) -> list[Tally]:
    """For each level, the chance for each particle sent that an event's charge is over it."""
    order = np.argsort(-charge, kind="stable")
    weight, counts = history.balance.weight[order], np.searchsorted(-charge[order], -levels).tolist()
    sums, squares = (np.cumsum(np.append(0.0, values)) for values in (weight, weight**2))
    near = [min(count + _NEAR_MISSES, weight.size) for count in counts]
    return [
        Tally(sums[[count]], np.ones(1), squares[count], sums[end] / end if end else 1.0).scaled(1 / history.trials)
        for count, end in zip(counts, near, strict=True)
    ]


def summed(tallies: Sequence[Tally]) -> Tally:
    """Of independent sources on the same chips."""
    by_chip, variance = np.sum([t.by_chip for t in tallies], axis=0), sum(t.variance for t in tallies)
    return Tally(by_chip, tallies[0].chip_shares, variance, max(t.one_more for t in tallies))


def cosmic_tally(energy_MeV: Floats, tallies: Sequence[Tally], spectrum: EnergySpectrum) -> Tally:
    """The paper's SERCALC: the integral of the tallies times the flux in 1/(cm2 s), from the first energy to the last.

    Between energies a tally is a power law, or a straight line next to a zero.
    """
    flux = Flux(*spectrum.quadrature(energy_MeV[0], energy_MeV[-1], energy_MeV))

    def contributions(columns: Floats) -> Floats:
        return Response(energy_MeV, np.arange(1.0, columns.shape[1] + 1), columns, 0 * columns).contributions(flux)

    mean = np.array([tally.mean for tally in tallies])
    of_mean, of_level = contributions(np.column_stack([mean, np.ones(mean.size)])).T
    sensitivity = np.divide(of_mean, mean, out=of_level, where=mean > 0)
    linear = summed([tally.scaled(factor) for tally, factor in zip(tallies, sensitivity.tolist(), strict=True)])
    by_chip = contributions(np.array([tally.by_chip for tally in tallies])).sum(axis=0)
    return Tally(by_chip, linear.chip_shares, linear.variance, linear.one_more)


def flux_share_outside(spectrum: EnergySpectrum, low_MeV: float, high_MeV: float, above_MeV: float) -> float:
    """Of the flux above an energy, the share that a range leaves out."""
    whole = spectrum.flux_per_cm2_s(above_MeV)
    return max(1 - spectrum.flux_per_cm2_s(max(low_MeV, above_MeV), high_MeV) / whole, 0.0) if whole else 0.0
