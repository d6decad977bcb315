"""The method `weibull-fit`."""

from typing import Any

import numpy as np
from pydantic import Field

from sercat.catalog.inputs.beam_runs import BeamRuns, beam_run_groups, scatter_warning
from sercat.catalog.inputs.fitting import fits_table, fittable, region_text
from sercat.catalog.method import Confidence, Counts, Device, FluenceError, Method
from sercat.catalog.results import Estimate, Output, Result
from sercat.models.errors import InputError
from sercat.models.statistics import weibull_fit as model
from sercat.models.statistics.interval import Interval

_SATURATED_SHARE = 0.9
_FEWER_POINTS = "Methods that need fewer: cross-sections, fold --counts, step and flux-rate"


def _shape_warnings(fit: model.WeibullFit, runs: BeamRuns, unit: str) -> list[str]:
    curve, x, seen = fit.curve, runs.x, runs.sigma_cm2 > 0
    reached = float(curve.sigma_cm2(x.max())[0]) / curve.sigma_sat_cm2
    leeway = fit.region[:, 0].max(initial=0.0) / curve.sigma_sat_cm2
    warnings = []
    if reached < _SATURATED_SHARE:
        at_limit = reached < 1.01 / model.MAX_SATURATION_RATIO
        warnings.append(
            f"the data do not saturate: at the highest point, {x.max():.3g} {unit}, the curve has {reached:.0%} of"
            " sigma_sat. "
            + (
                "sigma_sat and width ran to the limit of the search, and mean nothing alone"
                if at_limit
                else "sigma_sat and width are extrapolated"
            )
        )
    elif leeway > 2:
        warnings.append(f"the data do not show that the curve saturates: sigma_sat may be {leeway:.3g} times higher")
    if x.min() == x[seen].min():
        warnings.append(
            f"the data do not bracket the onset: the lowest point, {x.min():.3g} {unit}, has events,"
            " and the curve below it is extrapolated"
        )
    if (distinct := np.unique(x[seen]).size) < model.MIN_POINTS:
        warnings.append(f"only {distinct} of the points have events, so many curves fit as well: rely on the interval")
    if fit.shape_at_limit:
        warnings.append(f"the shape is at the limit of its range, {curve.shape:.3g}: the data do not fix it")
    return warnings


class WeibullFit(Method):
    """A four-parameter Weibull curve for each device and set of conditions, by Poisson maximum likelihood."""

    title = "Weibull fit"
    assumptions = (
        "The cross section is sigma_sat (1 - exp(-((x - onset) / width)^shape)), against effective LET or energy.",
        "Counts are Poisson, zeros included. A fluence error is independent between runs; an error that all runs"
        " share is not in the interval, and scales the rate directly.",
        "Intervals are profile-likelihood intervals, which carry the correlations between the parameters. They hold"
        " the error of the test, not that of the environment or of the model.",
        "The search covers shapes from 0.2 to 30, and sigma_sat up to 100 times the curve at the highest point.",
    )
    yields = ("fits",)
    tolerance = 1e-3  # an optimum is flat, so rounding moves it far more than it moves a sum

    counts: Counts
    device: Device = None
    fluence_error_percent: FluenceError = None
    min_energy_MeV: float | None = Field(None, gt=0, description="Set aside nucleon runs below this energy.")
    confidence: Confidence = 0.95

    def name_stem(self) -> tuple[str, set[str]]:
        return f"{self.counts.record.first_name}-fit", set()

    def _fit(self, runs: BeamRuns) -> tuple[model.WeibullFit, str, list[str]]:
        """The fit, how its points were weighted, and warnings about that."""
        if (distinct := np.unique(runs.x).size) < model.MIN_POINTS:
            raise InputError(
                f"a Weibull fit needs four distinct LETs or energies, and there are {distinct}. {_FEWER_POINTS}"
            )
        settings: dict[str, Any] = {
            "negative_onset": runs.subject.particle in ("proton", "neutron"),
            "confidence": self.confidence,
        }
        if runs.has_counts.all():
            fit = model.fit_weibull(runs.x, runs.events, runs.exposure_per_cm2, runs.fluence_error, **settings)
            return fit, "Poisson counts" + " with fluence error" * bool(runs.fluence_error.any()), []
        error = np.hypot(runs.column("sigma_error_percent") / 100, runs.fluence_error)
        stated = not np.isnan(error).any()
        fit = model.fit_weibull_to_cross_sections(runs.x, runs.sigma_cm2, error if stated else None, **settings)
        weighting = "their stated relative errors" if stated else "equal relative errors, sized by the residuals"
        warnings = [f"the cross sections come without counts, and were weighted by {weighting}"]
        misses = np.abs(np.log(fit.curve.sigma_cm2(runs.x) / runs.sigma_cm2))
        if misses.max() > np.log(3):
            warnings.append(
                f"the curve misses a point by a factor of {np.exp(misses.max()):.3g}: it does not follow the data"
            )
        return fit, weighting, warnings

    def _estimates(self, group: BeamRuns, rows: list[dict[str, Any]]) -> list[Estimate]:
        runs, warnings = fittable(group, model.MIN_POINTS, self.min_energy_MeV)
        fit, weighting, weighting_warnings = self._fit(runs)
        axis_unit = "MeV cm2/mg" if runs.subject.particle == "heavy-ion" else "MeV"
        warnings += weighting_warnings + [scatter_warning(fit.scatter)] * fit.scatter.excessive
        warnings += _shape_warnings(fit, runs, axis_unit)
        goodness = {
            "weighting": weighting,
            "deviance": fit.scatter.deviance if fit.scatter.errors_known else None,
            "degrees_of_freedom": fit.scatter.degrees_of_freedom,
        }
        rows.append(
            {
                **vars(runs.subject),
                **vars(fit.curve),
                **goodness,
                f"sigma_sat_cm2_per_{'bit' if runs.per_bit else 'device'}": fit.curve.sigma_sat_cm2,
                "bits": runs.bits,
                "lowest_tested": runs.x.min(),
                "highest_tested": runs.x.max(),
                "confidence": self.confidence,
                "caveats": "\n".join(warnings),
                "region": region_text(fit.region),
            }
        )
        curves = np.vstack([fit.curve.parameters, fit.region])
        units = {"sigma_sat": runs.sigma_unit, "onset": axis_unit, "width": axis_unit, "shape": "1"}
        return [
            Estimate(
                runs.subject,
                quantity,
                Interval(values[0], values.min(), values.max()) if fit.region.size else Interval(values[0]),
                unit,
                self.confidence,
                bits=runs.bits,
                details=goodness,
                warnings=warnings,
                rows_read=runs.rows_read,
                output=("fits", len(rows) - 1),
            )
            for (quantity, unit), values in zip(units.items(), curves.T, strict=True)
        ]

    def compute(self) -> Result:
        rows: list[dict[str, Any]] = []
        groups = beam_run_groups(self.counts, self.device, self.fluence_error_percent)
        result = Result().add_each(groups, lambda group: self._estimates(group, rows))
        result.outputs["fits"] = Output("fits", fits_table(rows), f"Weibull fit to {self.counts.record.first_name}")
        return result
