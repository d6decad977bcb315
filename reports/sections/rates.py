"""The parts of a report that show environments, and rates beside each other and beside observations."""

from collections.abc import Collection
from dataclasses import dataclass

import numpy as np

from sercat.catalog.common.rate_limit import Limit
from sercat.catalog.kinds.dataset import Dataset
from sercat.catalog.kinds.measured import spectra
from sercat.catalog.review.evidence import Evidence
from sercat.catalog.store.views import Comparison, Figure
from sercat.models.statistics.interval import Interval
from sercat.models.units import SECONDS_PER_DAY, SECONDS_PER_HOUR, RateUnit
from sercat.reports.formatting import bounds_text, mechanism_names, number, shown, unit_of_rate, value_text
from sercat.reports.plots.series import Dot, dots_plot, lines_plot
from sercat.reports.tables import MOST_ROWS, TRACE, Grid, case_of, grid, varying

_MOST_DOT_ROWS = 30
_MOST_SPECTRA_IN_A_PLOT = 6


@dataclass(frozen=True)
class Environments:
    table: Grid
    plots: list[str]


def _facts(spectrum: Dataset) -> str:
    cell = spectrum.table.cell
    if spectra.particle_of(spectrum) == "heavy-ion":
        above = spectra.let_spectrum(spectrum).flux_above_per_cm2_s([1.0, 10.0]).tolist()
        facts = [f"{number(above[0])} /cm²/s above LET 1, {number(above[1])} above LET 10"]
        facts += (
            [f"Z = {cell('z_min', 0):g} to {cell('z_max', 0) or 92:g}"]
            if cell("z_min", 0)
            else ["range of Z not stated"]
        )
    else:
        shape = spectra.energy_shape(spectrum)
        facts = ["{} to {} MeV".format(*map(number, shape.range_MeV))]
        fast = shape.flux_per_cm2_s(10)
        if spectra.is_fluence(spectrum):
            facts.append(f"{number(fast * SECONDS_PER_DAY)} /cm² above 10 MeV in all")
        elif spectra.is_shape_only(spectrum):
            facts.append("shape only")
        elif spectra.particle_of(spectrum) == "proton" and not spectrum.record.atmosphere:
            facts.append(f"{number(fast)} /cm²/s above 10 MeV")
        else:
            facts.append(f"{number(fast * SECONDS_PER_HOUR)} /cm²/h above 10 MeV")
    shield_mil = cell("shield_mil", 0)
    if shield_mil is not None:
        facts.append(f"behind {shield_mil:.4g} mil of aluminium" if shield_mil else "with no shield")
    facts += [f"{name.replace('_', ' ')}: {text}" for name, text in spectrum.record.description.items()]
    return "; ".join(facts)


def _curve(spectrum: Dataset) -> tuple[list[float], list[float]]:
    if spectra.particle_of(spectrum) == "heavy-ion":
        x = np.geomspace(0.01, 110, 300)
        y = spectra.let_spectrum(spectrum).flux_above_per_cm2_s(x)
    else:
        shape = spectra.energy_shape(spectrum)
        x = np.geomspace(max(shape.range_MeV[0], min(0.1, shape.range_MeV[1] / 100)), shape.range_MeV[1], 300)
        y = x * shape.flux_per_cm2_s_MeV(x)
    visible = y > y.max() * (1e-11 if spectra.particle_of(spectrum) == "heavy-ion" else 1e-5)
    return x[visible].tolist(), y[visible].tolist()


def environments(evidence: Evidence) -> Environments | None:
    found = evidence.of_kind("spectrum")
    if not found:
        return None
    rows = [
        {
            "Spectrum": spectrum.record.ref,
            "Particle": spectra.particle_of(spectrum),
            "Environment": "(a beam)" if spectra.is_shape_only(spectrum) else spectrum.record.local_environment,
            "What it holds": _facts(spectrum),
            "marks": evidence.versions[spectrum.record.uid].marks,
        }
        for spectrum in found
    ]
    axes = {
        "heavy-ion": ("LET in silicon (MeV cm²/mg)", "Flux above that LET (/cm²/s)"),
        "proton": ("Proton energy (MeV)", "Energy × flux (/cm²/s)"),
        "neutron": ("Neutron energy (MeV)", "Energy × flux (/cm²/s)"),
    }
    plots = []
    for particle, labels in axes.items():
        own = [
            s
            for s in found
            if spectra.particle_of(s) == particle and not (spectra.is_shape_only(s) or spectra.is_fluence(s))
        ]
        if own:
            plots.append(lines_plot({s.record.ref: _curve(s) for s in own[:_MOST_SPECTRA_IN_A_PLOT]}, labels, "xy"))
    return Environments(grid(rows), plots)


def _row_label(parts: list[list[str]]) -> list[str]:
    """For each row, those of its parts that are not the same in every row."""
    differing = [len(set(column)) > 1 for column in zip(*parts, strict=True)]
    return [
        ", ".join(filter(None, (p for p, keep in zip(row, differing, strict=True) if keep))) or row[-1] for row in parts
    ]


def _period(comparison: Comparison) -> str:
    return "-".join(dict.fromkeys(str(day.year) for day in (comparison.start, comparison.end) if day))


def _method(estimate: Figure) -> str:
    return ", ".join(filter(None, [estimate.method, estimate.label]))


def rate_plots(evidence: Evidence, limits: Collection[Limit | None] = ()) -> list[str]:
    """Every method beside every observation: one plot for each unit, with the limit if there is only one."""
    limit = next(iter(limits)) if len(set(limits)) == 1 else None
    cases: dict[RateUnit, list[tuple[list[str], str, Interval]]] = {}
    for rate in evidence.rates:
        parts = [rate.device or "", case_of(rate.subject), rate.environment or "", _method(rate)]
        cases.setdefault(unit_of_rate(rate), []).append(
            (parts, f"{rate.method}, {rate.mechanism or 'all'}", shown(rate)[0])
        )
    for comparison in {(c.uid, c.row): c for c in evidence.comparisons}.values():
        unit = unit_of_rate(comparison)
        parts = [
            str(comparison.device),
            "",
            comparison.observed_environment,
            f"observed {_period(comparison)}".strip(),
        ]
        cases[unit].append((parts, "observed", comparison.observed_interval.scaled(1 / unit.per_day)))
    plots = []
    for unit, entries in cases.items():
        line = None
        if limit and limit.unit.per_bit == unit.per_bit:
            line = (limit.per_day / unit.per_day, "limit on the sum")
        if len(entries) + bool(line) > 1 and len(entries) <= _MOST_DOT_ROWS:
            labels = _row_label([parts for parts, _, _ in entries])
            dots = [Dot(label, series, interval) for label, (_, series, interval) in zip(labels, entries, strict=True)]
            plots.append(dots_plot(dots, f"Rate ({unit.name})", line))
    return plots


def ratio_plot(comparisons: list[Comparison]) -> str | None:
    usable = [comparison for comparison in comparisons if comparison.observed and comparison.is_largest]
    if not usable:
        return None
    labels = _row_label([[c.observed_environment, _period(c), case_of(c.subject), str(c.device)] for c in usable])
    kept = list(dict.fromkeys(labels))[:_MOST_DOT_ROWS]
    dots = [
        Dot(
            label,
            f"{c.method} (in-sample)" if c.in_sample else c.method,
            c.ratio_interval if c.value else c.interval.scaled(1 / c.observed),
        )
        for label, c in zip(labels, usable, strict=True)
        if label in kept and c.observed
    ]
    return dots_plot(dots, "Estimate over observation", (1.0, "agreement"))


def comparisons_table(comparisons: list[Comparison], constant: tuple[str, ...] = ()) -> Grid:
    """A smaller part of a sum shows only in the row of its largest part, if that is here."""
    added = {(c.uid, c.row, estimate) for c in comparisons if c.is_largest for estimate in c.added_estimates}
    comparisons = [c for c in comparisons if c.is_largest or (c.uid, c.row, c.estimate) not in added]
    rows = [
        {
            "Device": comparison.device,
            "Case": case_of(comparison.subject),
            "Observed in": f"{comparison.observed_environment} {_period(comparison)}".strip(),
            "Method": _method(comparison),
            "Estimate": value_text(shown(comparison)[0]),
            "With": mechanism_names(comparison.summed[1:]),
            "Sum": comparison.total / unit_of_rate(comparison).per_day
            if comparison.total and comparison.summed[1:]
            else None,
            "Observed": value_text(comparison.observed_interval.scaled(1 / unit_of_rate(comparison).per_day)),
            "Unit": unit_of_rate(comparison).name,
            "Ratio": comparison.total_ratio,
            "95% interval": bounds_text(comparison.ratio_interval),
            "Lacks": mechanism_names(comparison.lacking),
            "marks": comparison.marks,
            TRACE: [comparison.estimate, *comparison.added_estimates],
        }
        for comparison in comparisons[:MOST_ROWS]
    ]
    return grid(varying(rows, constant), total=len(comparisons))


def band_table(evidence: Evidence) -> Grid:
    """Each folded rate by energy band. A rate's shares follow it in its run."""
    rows: list[dict[str, object]] = []
    for before, estimate in zip(evidence.estimates, evidence.estimates[1:], strict=False):
        if estimate.quantity == "band_share":
            if before.quantity != "band_share":
                rows.append(
                    {
                        "Device": estimate.device,
                        "Case": estimate.subject.conditions,
                        "Environment": estimate.environment,
                        "Method": _method(before),
                    }
                )
            rows[-1][str(estimate.label)] = f"{estimate.value:.1%}"
    return grid(varying(rows, ["Device", "Method"]))
