"""The parts of a report that show beam runs and the curves through them."""

from collections import defaultdict
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from sercat.catalog.common.wording import listed
from sercat.catalog.kinds.measured.beam_runs import BeamRuns, beam_run_groups
from sercat.catalog.kinds.measured.curves import Curve, curves_of
from sercat.catalog.kinds.subject import Subject
from sercat.catalog.review.evidence import CitedVersion, Evidence
from sercat.catalog.store.views import EstimateView
from sercat.models.statistics.tabulated import Tabulated
from sercat.reports.formatting import bounds_text, number, percent, value_text
from sercat.reports.plots.cross_sections import FittedCurve, Point, cross_section_plot
from sercat.reports.tables import MOST_ROWS, TRACE, Grid, grid

MOST_PLOTS = 20
_USUAL_CONFIDENCE = 0.95


@dataclass
class Campaign:
    """One device under one set of conditions: its runs, its curve, or both."""

    subject: Subject
    version: CitedVersion
    runs: BeamRuns | None = None
    curve: Curve | None = None
    fit_estimates: list[EstimateView] = field(default_factory=list)
    set_aside: dict[int, str] = field(default_factory=dict)

    @property
    def confidence(self) -> float:
        return float((self.curve and self.curve.cell("confidence")) or _USUAL_CONFIDENCE)

    def pooled(self, name: str) -> str:
        """The distinct values of a column that does not keep runs apart."""
        if self.runs is None:
            return ""
        cells = (self.runs.dataset.table.cell(name, row) for row in self.runs.rows[:MOST_ROWS])
        return listed(list(dict.fromkeys(number(cell) for cell in cells if cell is not None)))

    @property
    def multiplicity(self) -> str:
        """What the events came to in bits, where the runs say so."""
        if self.runs is None:
            return ""
        events, parts = self.runs.events, []
        for name, form in (
            ("flipped_bits", "an event flipped {:.2f} bits on average"),
            ("multiple_cell_events", "{:.0%} of events flipped more than one"),
        ):
            known = ~np.isnan(self.runs.column(name) * events)
            if events[known].sum() > 0:
                parts.append(form.format(self.runs.column(name)[known].sum() / events[known].sum()))
        return " and ".join(parts)

    def run_table(self) -> Grid | None:
        runs = self.runs
        if runs is None:
            return None
        table, is_ion = runs.dataset.table, self.subject.particle == "heavy-ion"
        rows = []
        columns = (
            runs.rows.tolist(),
            runs.x.tolist(),
            runs.fluence_per_cm2.tolist(),
            runs.cross_sections(self.confidence),
        )
        for row, x, fluence, sigma in list(zip(*columns, strict=True))[:MOST_ROWS]:
            counts = {name: table.cell(name, row) for name in ("events", "flipped_bits")}
            low, high = (table.cell(name, row) for name in ("fluence_above_MeV", "fluence_below_MeV"))
            rows.append(
                {
                    "Row": f"{row + 1}*" if row + 1 in self.set_aside else str(row + 1),
                    "Run": table.cell("run", row),
                    "Ion": table.cell("ion", row),
                    "Beam": table.cell("beam", row),
                    "Counted (MeV)": None if low is None else f"{low:g} to {high:g}" if high else f"above {low:g}",
                    "Tilt (deg)": table.cell("angle_deg", row) or None,
                    "Eff. LET (MeV cm²/mg)" if is_ion else "Energy (MeV)": None if np.isnan(x) else x,
                    f"{'Eff. fluence' if is_ion else 'Fluence'} (/cm²)": None if np.isnan(fluence) else fluence,
                    "± (%)": table.cell("fluence_error_percent", row),
                    "Events": counts["events"] if counts["events"] is None else int(counts["events"]),
                    "Flipped bits": counts["flipped_bits"]
                    if counts["flipped_bits"] is None
                    else int(counts["flipped_bits"]),
                    f"σ ({runs.sigma_unit.replace('2', '²')})": value_text(sigma),
                    f"{percent(self.confidence)} interval": bounds_text(sigma),
                }
            )
        return grid(rows, total=runs.rows.size)

    def _fitted_curve(self, x_points: list[float]) -> FittedCurve | None:
        if self.curve is None or isinstance(function := self.curve.function, Tabulated):
            return None
        is_ion = self.subject.particle == "heavy-ion"
        high = 1.15 * max(x_points) if x_points else min(2 * float(function.reaches(0.99)), 120.0 if is_ion else 1e4)
        high = max(high, 1.2 * function.onset, 0.0 if x_points else 10.0)
        low = high / 1000 if is_ion else max(min(x_points, default=1.0) / 5, 0.1)
        x = np.union1d(np.geomspace(low, high, 120), np.linspace(low, high, 80))
        return FittedCurve(x, function.sigma_cm2(x), self.curve.band(x), f"{percent(self.confidence)} band")

    def plot(self, wide: bool) -> str | None:
        points = []
        if self.runs is not None:
            rows = zip(
                self.runs.rows.tolist(), self.runs.x.tolist(), self.runs.cross_sections(self.confidence), strict=True
            )
            points = [Point(x, sigma, row + 1 in self.set_aside) for row, x, sigma in rows if not np.isnan(x)]
        if self.curve is None and len({point.x for point in points}) < 2:
            return None
        is_ion = self.subject.particle == "heavy-ion"
        per_bit = self.runs.per_bit if self.runs else self.curve is not None and self.curve.per_bit
        labels = (
            "Effective LET (MeV cm²/mg)" if is_ion else "Energy (MeV)",
            f"Cross section (cm²/{'bit' if per_bit else 'device'})",
        )
        curve = self._fitted_curve([point.x for point in points])
        return cross_section_plot(points[:2000], curve, labels, log_x=not is_ion, wide=wide)

    def parameter_table(self) -> Grid | None:
        if self.curve is None:
            return None
        axis = "MeV cm²/mg" if self.subject.particle == "heavy-ion" else "MeV"
        units = {"sigma_sat": f"cm²/{'bit' if self.curve.per_bit else 'device'}"}
        units |= {"bendel_a": "MeV"} if self.curve.cell("fit_model") else {"onset": axis, "width": axis, "shape": ""}
        bounds = {
            e.quantity: f"{number(e.lower)} to {number(e.upper)}" for e in self.fit_estimates if e.upper is not None
        }
        trace = {TRACE: [estimate.estimate for estimate in self.fit_estimates[:1]]}
        return grid(
            {"Parameter": name, "Value": value, f"{percent(self.confidence)} interval": bounds.get(name), "Unit": unit}
            | trace
            for (name, unit), value in zip(units.items(), self.curve.function.parameters.tolist(), strict=True)
        )


def campaigns(evidence: Evidence) -> list[Campaign]:
    counts_of_run = {run.run: link.uid for run in evidence.runs for link in run.inputs if link.role == "counts"}
    bits_of_run: dict[str, Any] = {run.run: run.parameters.get("bits") for run in evidence.runs}
    measured = {
        (counts.record.uid, runs.subject): runs
        for counts in evidence.of_kind("counts")
        for runs in beam_run_groups(counts)
        if evidence.concerns(runs.subject.device)
    }
    found, fitted, drawn = [], set(), set()
    for fits in evidence.of_kind("fits"):
        source = counts_of_run.get(str(fits.record.made_by), fits.record.uid)
        own = defaultdict(list)
        for estimate in (estimate for estimate in evidence.estimates if estimate.run == fits.record.made_by):
            own[estimate.subject].append(estimate)
        aside = {row: str(a.reason) for a in evidence.set_aside if a.run == fits.record.made_by for row in a.rows}
        for curve in (curve for curve in curves_of(fits) if not curve.is_from_ions):
            if evidence.concerns(curve.subject.device) and (curve.subject, curve.function) not in drawn:
                drawn.add((curve.subject, curve.function))  # a calibration yields the same curves again
                fitted.add((source, curve.subject))
                runs = measured.get((source, curve.subject))
                if runs is not None and runs.per_bit != curve.per_bit:  # the fit was given the bits
                    runs = replace(runs, assumed_bits=curve.bits or bits_of_run.get(str(fits.record.made_by)))
                found.append(Campaign(curve.subject, evidence.versions[source], runs, curve, own[curve.subject], aside))
    return found + [
        Campaign(subject, evidence.versions[uid], runs)
        for (uid, subject), runs in measured.items()
        if (uid, subject) not in fitted
    ]


def heading_of_runs(evidence: Evidence) -> str:
    """Runs that were only joined are still those of a beam, so their sources tell."""
    counts = (version for version in evidence.versions.values() if version.kind == "counts")
    return "Beam runs" if any(not v.run or v.origin == "measured" for v in counts) else "Computed counts"


def plots(shown: list[Campaign]) -> list[tuple[Campaign, str]]:
    plotted = ((campaign, campaign.plot(wide=len(shown) == 1)) for campaign in shown[:MOST_PLOTS])
    return [(campaign, uri) for campaign, uri in plotted if uri]


def conditions_table(shown: list[Campaign]) -> Grid:
    return grid(
        (
            {
                "Device": campaign.subject.device,
                "Particle": campaign.subject.particle,
                "Effect": campaign.subject.effect or "not stated",
                "Conditions": campaign.subject.conditions or "not stated",
                "Bits": (campaign.runs and (campaign.runs.bits or ("" if campaign.runs.per_bit else "per device")))
                or None,
                "Facilities": campaign.pooled("facility"),
                "Ions": campaign.pooled("ion"),
                "Tilts (deg)": campaign.pooled("angle_deg"),
                "Dates": campaign.pooled("date"),
                "Data": campaign.version.ref,
                "marks": campaign.version.marks,
            }
            for campaign in shown[:MOST_ROWS]
        ),
        total=len(shown),
    )
