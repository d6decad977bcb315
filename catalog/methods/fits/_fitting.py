"""What fitting methods share: which runs a curve can take, and how a fit becomes a row of `fits`."""

from abc import abstractmethod

import numpy as np
from pydantic import Field

from sercat.catalog.common.findings import Code, Finding, caveats_cell
from sercat.catalog.kinds.measured.beam_runs import BeamRuns, beam_run_groups, scatter_warning, tilt_warnings
from sercat.catalog.kinds.measured.beams import fast_runs, without_low_energy_peak
from sercat.catalog.kinds.measured.curves import fits_table, rows_cell
from sercat.catalog.runs.method import Method
from sercat.catalog.runs.options import AssumedBits, Confidence, Counts, Device, FluenceError
from sercat.catalog.runs.results import Estimate, Output, Result, Row
from sercat.models.arrays import Floats
from sercat.models.space.irpp import Volume
from sercat.models.statistics.bendel import BendelFit
from sercat.models.statistics.interval import Interval
from sercat.models.statistics.weibull_fit import WeibullFit, fit_weibull

Fit = WeibullFit | BendelFit

ONE_POINT = Finding(
    Code.ONE_POINT,
    "only one LET or energy has events, so the data do not fix the curve, nor its interval: see upper-bound",
)


def fittable(runs: BeamRuns, min_points: int, min_energy_MeV: float | None) -> tuple[BeamRuns, list[Finding]]:
    """The runs that belong on one curve, and warnings about the others."""
    runs = fast_runs(runs)
    runs = runs.keep(~np.isnan(runs.x), "a broad beam, with no single energy")
    if min_energy_MeV is not None and runs.subject.particle != "heavy-ion":
        runs = runs.keep(runs.x >= min_energy_MeV, f"below --min-energy-mev {min_energy_MeV:g}")
    runs, warnings = without_low_energy_peak(runs)
    warnings += tilt_warnings(runs)
    if np.unique(runs.x[runs.has_counts]).size >= min_points or runs.has_counts.all():
        if not runs.has_counts.all():
            warnings.append(
                Finding(
                    Code.UNCOUNTED_SET_ASIDE,
                    "the rows with only a cross section are set aside, and the curve may not agree with them",
                )
            )
        return runs.keep(runs.has_counts, "a cross section without counts, beside runs that have them"), warnings
    return runs.keep(runs.sigma_cm2 > 0, "a cross section of zero, which cannot be weighed without counts"), warnings


def _box_of_gates(runs: BeamRuns) -> dict[str, str | float]:
    """A circuit is many gates, and not one sensitive volume of their whole area."""
    side_um = runs.first("gate_side_um")
    return {"box_x_um": side_um, "box_y_um": side_um, "box_depth_um": Volume().depth_um} if side_um else {}


class CurveFit(Method):
    """A method that fits one curve to each device and set of conditions, and yields them as `fits`."""

    yields = ("fits",)
    tolerance = 1e-3  # an optimum is flat, so rounding moves it far more than it moves a sum

    counts: Counts
    device: Device = None
    bits: AssumedBits = None
    fluence_error_percent: FluenceError = None
    min_energy_MeV: float | None = Field(None, gt=0, description="Set aside nucleon runs below this energy.")
    confidence: Confidence = 0.95

    @abstractmethod
    def min_points(self) -> int: ...

    @abstractmethod
    def fit(self, runs: BeamRuns, relative_error: Floats | None) -> tuple[Fit, list[Finding]]:
        """The fit of the counts, or where there are none of the cross sections with these errors; and its warnings."""

    @abstractmethod
    def quantities(self, curves: Floats, runs: BeamRuns) -> dict[tuple[str, str], Floats]:
        """By name and unit, the values that these rows of parameters give."""

    def groups(self) -> list[BeamRuns]:
        return beam_run_groups(self.counts, self.device, self.fluence_error_percent, self.bits)

    def _weighed_fit(self, runs: BeamRuns) -> tuple[Fit, str, list[Finding]]:
        error = np.hypot(runs.column("sigma_error_percent") / 100, runs.fluence_error)
        stated = not np.isnan(error).any()
        fit, warnings = self.fit(runs, error if stated else None)
        if fit.scatter.excessive:
            warnings.insert(0, scatter_warning(fit.scatter))
        if runs.has_counts.all():
            return fit, "Poisson counts with fluence error" if runs.fluence_error.any() else "Poisson counts", warnings
        weighting = "their stated relative errors" if stated else "equal relative errors, sized by the residuals"
        warnings.insert(
            0,
            Finding(
                Code.WEIGHTED_WITHOUT_COUNTS,
                f"the cross sections come without counts, and were weighted by {weighting}",
            ),
        )
        miss = np.exp(np.abs(np.log(fit.curve.sigma_cm2(runs.x) / runs.sigma_cm2)).max())
        if miss > 3:
            warnings.append(
                Finding(
                    Code.POOR_FIT, f"the curve misses a point by a factor of {miss:.3g}: it does not follow the data"
                )
            )
        return fit, weighting, warnings

    def _flipped_curve(self, runs: BeamRuns, fit: Fit) -> str | None:
        """The same form through the flipped bits. They are no Poisson counts, so it has no region of its own."""
        if runs.flips_per_event is None or not runs.has_counts.all():
            return None
        flips = np.nan_to_num(runs.column("flipped_bits")) * (runs.events > 0)
        if isinstance(fit, BendelFit):
            parameters = fit.curve.parameters * [runs.flips_per_event, 1]
        else:
            is_nucleon = runs.subject.particle != "heavy-ion"
            counts = (runs.x, flips, runs.exposure_per_cm2, runs.fluence_error)
            parameters = fit_weibull(*counts, negative_onset=is_nucleon).curve.parameters
        return str(rows_cell(parameters[None]))[1:-1]

    def _estimates(self, group: BeamRuns) -> tuple[Row, list[Estimate]]:
        runs, warnings = fittable(group, self.min_points(), self.min_energy_MeV)
        fit, weighting, fit_warnings = self._weighed_fit(runs)
        warnings += runs.dataset.caveats(runs.rows) + fit_warnings
        if runs.points_with_events == 1 and np.unique(runs.x).size > 1:
            warnings.append(ONE_POINT)
        goodness = {
            "weighting": weighting,
            "deviance": fit.scatter.deviance if fit.scatter.errors_known else None,
            "degrees_of_freedom": fit.scatter.degrees_of_freedom,
        }
        row = {
            **vars(runs.subject),
            **vars(fit.curve),
            **goodness,
            f"sigma_sat_cm2_per_{'bit' if runs.per_bit else 'device'}": fit.curve.sigma_sat_cm2,
            "fit_model": "bendel" if isinstance(fit, BendelFit) else None,
            "bits": runs.bits,
            **_box_of_gates(runs),
            "lowest_tested": runs.x.min(),
            "highest_tested": runs.highest_tested,
            "confidence": self.confidence,
            "caveats": caveats_cell(warnings),
            "region": rows_cell(fit.region),
            "flipped_curve": self._flipped_curve(runs, fit),
        }
        return row, [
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
            )
            for (quantity, unit), values in self.quantities(np.vstack([fit.curve.parameters, fit.region]), runs).items()
        ]

    def compute(self) -> Result:
        groups, result = self.groups(), Result()
        rows = result.add_each_with_its_row(groups, self._estimates, self.inputs().values(), "fits")
        fitted = {estimate.subject for estimate in result.estimates}
        notes = []
        for left_out in (group.subject for group in groups if group.subject not in fitted):
            conditions = left_out.conditions or "none stated"
            text = f"the runs under other conditions ({conditions}) gave no curve, and may be worse"
            notes.append(Finding(Code.UNFITTED_CONDITIONS, text))
            for row in rows:
                if all(row[name] == getattr(left_out, name) for name in ("device", "particle", "effect")):
                    row["caveats"] = f"{row['caveats']}\n{text}".strip()
        source = f"{self.title} to {self.counts.record.first_name}"
        result.outputs["fits"] = Output("fits", fits_table(rows), source, caveats=notes)
        return result
