"""The method `weibull-fit`."""

from dataclasses import replace
from typing import Any

import numpy as np

from sercat.catalog.common.findings import Code, Finding
from sercat.catalog.kinds.measured.beam_runs import BeamRuns
from sercat.catalog.methods.fits._fitting import CurveFit
from sercat.models.arrays import Floats
from sercat.models.errors import InputError
from sercat.models.statistics import weibull_fit as model

_SATURATED_SHARE = 0.9
_FEWER_POINTS = "Methods that need fewer: bendel-fit, upper-bound, fold --counts, one-shot, step and flux-rate"


def _shape_warnings(fit: model.WeibullFit, runs: BeamRuns, unit: str) -> list[Finding]:
    curve, x, seen = fit.curve, runs.x, runs.sigma_cm2 > 0
    reached = float(curve.sigma_cm2(x.max())[0]) / curve.sigma_sat_cm2
    leeway = fit.region[:, 0].max(initial=0.0) / curve.sigma_sat_cm2
    warnings = []
    if reached < _SATURATED_SHARE:
        at_limit = reached < 1.01 / model.MAX_SATURATION_RATIO
        warnings.append(
            Finding(
                Code.NOT_SATURATED,
                f"the data do not saturate: at the highest point, {x.max():.3g} {unit}, the curve has {reached:.0%} of"
                " sigma_sat. "
                + (
                    "sigma_sat and width ran to the limit of the search, and mean nothing alone"
                    if at_limit
                    else "sigma_sat and width are extrapolated"
                ),
            )
        )
    elif leeway > 2:
        warnings.append(
            Finding(
                Code.SATURATION_OPEN,
                f"the data do not show that the curve saturates: sigma_sat may be {leeway:.3g} times higher",
            )
        )
    if x.min() == x[seen].min():
        warnings.append(
            Finding(
                Code.ONSET_NOT_BRACKETED,
                f"the data do not bracket the onset: the lowest point, {x.min():.3g} {unit}, has events,"
                " and the curve below it is extrapolated",
            )
        )
    if 1 < (distinct := runs.points_with_events) < model.MIN_POINTS:
        warnings.append(
            Finding(
                Code.FEW_POINTS,
                f"only {distinct} of the points have events, so many curves fit as well: rely on the interval",
            )
        )
    if fit.shape_at_limit:
        warnings.append(
            Finding(
                Code.SHAPE_AT_LIMIT,
                f"the shape is at the limit of its range, {curve.shape:.3g}: the data do not fix it",
            )
        )
    return warnings


def _with_open_onset(
    fit: model.WeibullFit, runs: BeamRuns, warnings: list[Finding]
) -> tuple[model.WeibullFit, list[Finding]]:
    """Counts that were computed for logic say only that the onset lies between two of their LETs."""
    from sercat.models.statistics.open_onset import curves_over_all_onsets  # here, since it loads scipy.optimize

    seen = runs.sigma_cm2 > 0
    lowest = float(runs.x[runs.x < (first := runs.x[seen].min())].max(initial=0.0))
    region = np.vstack([fit.region, curves_over_all_onsets(runs.x[seen], runs.sigma_cm2[seen], lowest)])
    open_onset = Finding(
        Code.OPEN_ONSET,
        f"the computed pulses start at LET {first:g}, and leave the onset open. So the rate is a range, which spans"
        f" the onsets from {lowest:g} to {first:g}, and its central value means little. A table of widths that"
        " reaches 0, with LETs all along it, narrows the range",
    )
    return replace(fit, region=region), [open_onset, *warnings] if first > 2 * lowest else warnings


class WeibullFit(CurveFit):
    """A four-parameter Weibull curve for each device and set of conditions, by Poisson maximum likelihood."""

    title = "Weibull fit"
    revisions = (
        "runs under different patterns, modes, ECC or clocks were pooled, and wandering readings parted them",
        "an effect of the whole device, such as latch-up, was divided among its bits, and tilt was over-credited",
        "repeats of a run diluted the scatter about the curve, and so narrowed its interval",
    )
    assumptions = (
        "The cross section is sigma_sat (1 - exp(-((x - onset) / width)^shape)), against effective LET or energy.",
        "Counts are Poisson, zeros included. A fluence error is independent between runs; an error that all runs"
        " share is not in the interval, and scales the rate directly.",
        "Intervals are profile-likelihood intervals, which carry the correlations between the parameters. They hold"
        " the error of the test, not that of the environment or of the model.",
        "The search covers shapes from 0.2 to 30, and sigma_sat up to 100 times the curve at the highest point.",
    )

    def name_stem(self) -> tuple[str, set[str]]:
        return f"{self.counts.record.first_name}-fit", set()

    def min_points(self) -> int:
        return model.MIN_POINTS

    def fit(self, runs: BeamRuns, relative_error: Floats | None) -> tuple[model.WeibullFit, list[Finding]]:
        if (distinct := np.unique(runs.x).size) < model.MIN_POINTS:
            raise InputError(
                f"a Weibull fit needs four distinct LETs or energies, and there are {distinct}. {_FEWER_POINTS}"
            )
        is_nucleon = runs.subject.particle in ("proton", "neutron")
        settings: dict[str, Any] = {"negative_onset": is_nucleon, "confidence": self.confidence}
        if runs.has_counts.all():
            fit = model.fit_weibull(runs.x, runs.events, runs.exposure_per_cm2, runs.fluence_error, **settings)
        else:
            fit = model.fit_weibull_to_cross_sections(runs.x, runs.sigma_cm2, relative_error, **settings)
        warnings = _shape_warnings(fit, runs, runs.x_unit)
        return _with_open_onset(fit, runs, warnings) if runs.first("gate_side_um") else (fit, warnings)

    def quantities(self, curves: Floats, runs: BeamRuns) -> dict[tuple[str, str], Floats]:
        names = [("sigma_sat", runs.sigma_unit), ("onset", runs.x_unit), ("width", runs.x_unit), ("shape", "1")]
        return dict(zip(names, curves.T, strict=True))
