"""What fitting methods share: which runs a curve can take, and how a fit becomes a row of `fits`."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from sercat.catalog.hashing import canonical_json
from sercat.catalog.inputs.beam_runs import BeamRuns
from sercat.catalog.inputs.nucleons import fast_runs
from sercat.catalog.kinds.fits import FITS
from sercat.catalog.kinds.table import Table, rounded, texts
from sercat.models.arrays import Floats

DIRECT_IONISATION = (
    "the runs below 10 MeV show a direct-ionisation peak, which no rising curve follows. They are set aside,"
    " and upsets by low-energy protons are not in the rate"
)


def fittable(runs: BeamRuns, min_points: int, min_energy_MeV: float | None) -> tuple[BeamRuns, list[str]]:
    """The runs that belong on one curve, and warnings about the others."""
    runs, warnings = fast_runs(runs), []
    runs = runs.keep(~np.isnan(runs.x), "a broad beam, with no single energy")
    if min_energy_MeV is not None and runs.subject.particle != "heavy-ion":
        runs = runs.keep(runs.x >= min_energy_MeV, f"below --min-energy-mev {min_energy_MeV:g}")
    if runs.subject.particle == "proton":
        x, sigma = runs.x, runs.sigma_cm2
        plateau = sigma[x >= 20].max(initial=0.0)
        if 0 < 3 * plateau < sigma[x <= 5].max(initial=0.0):
            runs = runs.keep((x >= 10) | (sigma <= plateau), "in the direct-ionisation peak of low-energy protons")
            warnings.append(DIRECT_IONISATION)
    if np.unique(runs.x[runs.has_counts]).size >= min_points or runs.has_counts.all():
        return runs.keep(runs.has_counts, "a cross section without counts, beside runs that have them"), warnings
    return runs.keep(runs.sigma_cm2 > 0, "a cross section of zero, which cannot be weighed without counts"), warnings


def region_text(region: Floats) -> str | None:
    return (
        canonical_json([[float(f"{value:.7g}") for value in curve] for curve in region.tolist()])
        if region.size
        else None
    )


def fits_table(rows: Sequence[Mapping[str, Any]]) -> Table:
    return Table.of(
        {
            field.name: rounded(np.array([row.get(field.name) for row in rows], float))
            if field.numeric
            else texts(row.get(field.name) or "" for row in rows)
            for field in FITS.stored_fields
        }
    )
