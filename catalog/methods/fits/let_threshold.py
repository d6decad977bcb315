"""The method `let-threshold`."""

from dataclasses import replace

import numpy as np
from pydantic import Field

from sercat.catalog.kinds.effects import DESTRUCTIVE
from sercat.catalog.kinds.measured.beam_runs import BeamRuns, beam_run_groups, tilt_warnings
from sercat.catalog.runs.method import Method
from sercat.catalog.runs.options import Counts, Device
from sercat.catalog.runs.results import Estimate, Result
from sercat.models.errors import InputError
from sercat.models.statistics.interval import Interval

USUAL_FLUENCE_PER_CM2 = 1e7
# The most LET that each gives in silicon, by itself or through recoils, in MeV cm2/mg: round figures.
_GREATEST_LET = {"proton": 15.0, "neutron": 15.0, "alpha": 1.5}


class LetThreshold(Method):
    """The LET up to which a part showed no event, and the lowest at which it showed one."""

    title = "LET threshold"
    assumptions = (
        "The cross section never falls with LET, so a clean run also counts for every lower LET. Runs at or above the"
        " LET of an event do not count as clean.",
        "Tilt raises the LET by the cosine law up to 60 degrees, and for burnout and rupture not at all. The fluence is"
        " that through the face of the device, and the ions are taken to reach the sensitive depth.",
        "A limit such as <1e-7 cm2 stands for a clean fluence of 1e7 /cm2.",
        "A destructive event with protons or neutrons counts as one at LET 15, the most that silicon's recoils have.",
    )

    counts: Counts
    fluence_per_cm2: float = Field(USUAL_FLUENCE_PER_CM2, gt=0, description="The fluence that shows a LET to be clean.")
    device: Device = None

    def _clean_to(self, runs: BeamRuns, first_event_let: float) -> tuple[float, float]:
        """The highest LET with the whole fluence at it or above; and the highest with any."""
        let = runs.credited_x
        stated = np.nan if runs.per_bit else 1 / runs.stated_limit_cm2
        fluence = np.nan_to_num(np.where(runs.has_counts, runs.fluence_per_cm2, stated))
        clean = let < first_event_let
        shown = [x for x in let[clean] if fluence[clean & (let >= x)].sum() >= self.fluence_per_cm2 * (1 - 1e-9)]
        return float(max(shown, default=0.0)), float(let[clean].max(initial=0.0))

    def _estimates(self, runs: BeamRuns) -> list[Estimate]:
        seen, particle = runs.sigma_cm2 > 0, str(runs.subject.particle)
        warnings = [*runs.dataset.caveats(runs.rows), *tilt_warnings(runs)]
        let = Estimate(runs.subject, "", Interval(None), "MeV cm2/mg", warnings=warnings, rows_read=runs.rows_read)
        if particle != "heavy-ion":
            first = Interval(_GREATEST_LET[particle])
            return [replace(let, quantity="first_event_let", interval=first, label=f"at most, by {particle}s")]
        first_event_let = float(runs.credited_x[seen].min(initial=np.inf))
        clean_to, highest_clean = self._clean_to(runs, first_event_let)
        details = {"fluence_per_cm2": self.fluence_per_cm2, "highest_clean_let": highest_clean}
        estimates = [replace(let, quantity="clean_to_let", interval=Interval(clean_to), details=details)]
        if seen.any():
            details = {"own_let": float(runs.own_let[seen].min())}
            estimates.append(
                replace(let, quantity="first_event_let", interval=Interval(first_event_let), details=details)
            )
        return estimates

    def compute(self) -> Result:
        groups = [runs for runs in beam_run_groups(self.counts, self.device) if bears_on_a_threshold(runs)]
        if not groups:
            raise InputError(f"{self.counts.name} has no heavy-ion run, and no destructive event, to give a threshold")
        return Result().add_each(groups, self._estimates)


def bears_on_a_threshold(runs: BeamRuns) -> bool:
    return runs.subject.particle == "heavy-ion" or (runs.subject.effect in DESTRUCTIVE and bool(runs.sigma_cm2.any()))
