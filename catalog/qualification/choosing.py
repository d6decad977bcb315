"""Which of several rates for one mechanism is judged."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass

from sercat.catalog.runs.stored_rates import preference
from sercat.catalog.store.runs import Rate
from sercat.catalog.store.views import EstimateView


@dataclass(frozen=True)
class Choice:
    """The rate that is judged of one mechanism and condition, among all that there are."""

    rate: Rate
    rivals: Sequence[Rate]

    @property
    def contradicted_by(self) -> Rate | None:
        """Another method's rate, if that is far higher."""
        fresh = [rate for rate in self.rivals if not rate.stale]
        return max((r for r in fresh if (r.lower or r.value or 0) > 2 * highest(self.rate)), key=highest, default=None)


def highest(rate: EstimateView) -> float:
    return rate.upper if rate.upper is not None else rate.value or 0.0


def _chosen(rates: list[Rate]) -> Choice:
    """Up to date, measured, from a test that went far enough, by the best method, and then the highest."""

    def order(rate: Rate) -> tuple[object, ...]:
        return rate.retracted, rate.stale, preference(rate), -highest(rate)

    return Choice(min(rates, key=order), rates)


def _of_one_source(rates: list[Rate]) -> list[Choice]:
    """One for each set of conditions. Any that is stale, or estimated from ions, gives way to those that are not."""
    by_condition = defaultdict(list)
    for rate in rates:
        by_condition[rate.subject.settings].append(rate)
    choices = [_chosen(rivals) for rivals in by_condition.values()]
    choices = [choice for choice in choices if not choice.rate.stale] or choices
    return [choice for choice in choices if not choice.rate.facts.from_ions] or choices


def choices_by_source(rates: list[Rate], add_spectra: bool) -> list[list[Choice]]:
    """Of one device, effect and environment. The rates of different sources add up."""
    sources = defaultdict(list)
    for rate in rates:
        source = rate.facts.model_run or rate.spectrum  # two files of one run are the same particles
        sources[rate.mechanism, add_spectra and source].append(rate)
    return [_of_one_source(own) for own in sources.values()]
