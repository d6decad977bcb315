"""What the beam runs of one device and effect show, apart from any rate."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, field

from sercat.catalog.kinds.effects import LATCH_UP, UPSET
from sercat.catalog.kinds.measured.beam_runs import beam_run_groups
from sercat.catalog.kinds.subject import Subject
from sercat.catalog.methods.fits.let_threshold import USUAL_FLUENCE_PER_CM2
from sercat.catalog.review.evidence import Evidence
from sercat.catalog.store.views import EstimateView

THRESHOLD_QUANTITIES = ("clean_to_let", "first_event_let")


def _is_as_harsh(tested: Subject, wanted: Subject) -> bool:
    """Latch-up comes more easily when hot and at a higher supply, so such a test stands for a milder one."""
    if tested.settings == wanted.settings:
        return True
    pairs = ((tested.vdd_V, wanted.vdd_V), (tested.temperature_C, wanted.temperature_C))
    return (
        wanted.effect == LATCH_UP
        and tested.settings[2:] == wanted.settings[2:]
        and all(own == other or (own is not None and other is not None and own > other) for own, other in pairs)
    )


@dataclass
class Tested:
    """`has_events` is by the subject of each group of runs."""

    has_events: dict[Subject, bool] = field(default_factory=dict)
    thresholds: list[EstimateView] = field(default_factory=list)

    def _current(self, quantity: str) -> list[EstimateView]:
        found = [threshold for threshold in self.thresholds if threshold.quantity == quantity]
        fresh = {threshold.subject for threshold in self.thresholds if not threshold.stale}
        return [threshold for threshold in found if not threshold.stale or threshold.subject not in fresh]

    def has_events_by(self, particle: str) -> bool:
        return any(seen for subject, seen in self.has_events.items() if subject.particle == particle)

    def first_event(self, subject: Subject) -> EstimateView | None:
        """The one at the lowest LET, under any conditions that may be these."""
        found = [first for first in self._current("first_event_let") if first.subject.agrees_with(subject)]
        return min(found, key=lambda first: first.value or 0.0, default=None)

    def clean_to(self, subject: Subject, fluence_per_cm2: float) -> EstimateView | None:
        """The highest clean LET, under these conditions or harsher ones."""
        found = [
            clean
            for clean in self._current("clean_to_let")
            if (clean.facts.fluence_per_cm2 or 0.0) >= fluence_per_cm2 and _is_as_harsh(clean.subject, subject)
        ]
        return max(found, key=lambda clean: clean.value or 0.0, default=None)

    def surely_clean_to(self, subject: Subject) -> EstimateView | None:
        """At the usual fluence. Where the ions' conditions are stated otherwise, the least of those that may be
        these."""
        alike = {t.subject for t in self.thresholds if t.particle == "heavy-ion" and t.subject.agrees_with(subject)}
        each = [self.clean_to(other, USUAL_FLUENCE_PER_CM2) for other in alike or {subject}]
        found = [clean for clean in each if clean]
        if len(found) < len(each):
            return None
        clean, first = min(found, key=lambda clean: (clean.value or 0.0, clean.estimate)), self.first_event(subject)
        return None if first and (first.value or 0.0) <= (clean.value or 0.0) else clean


def what_was_tested(evidence: Evidence, estimates: Sequence[EstimateView]) -> dict[tuple[str, str], Tested]:
    """By device and effect."""
    found: defaultdict[tuple[str, str], Tested] = defaultdict(Tested)
    for counts in evidence.of_kind("counts"):
        for runs in beam_run_groups(counts):
            if evidence.concerns((subject := runs.subject).device):
                seen = found[str(subject.device), subject.effect or UPSET].has_events
                seen[subject] = seen.get(subject, False) or bool((runs.sigma_cm2 > 0).any())
    for estimate in estimates:
        if estimate.quantity in THRESHOLD_QUANTITIES:
            found[str(estimate.device), estimate.effect or UPSET].thresholds.append(estimate)
    return dict(found)
