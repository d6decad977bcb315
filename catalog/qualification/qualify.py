"""`qualify` from start to finish: import the runs, rate them, and judge the rates."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from sercat.catalog.intake.parsing import READ_OPTIONS, read_options
from sercat.catalog.intake.references import resolve
from sercat.catalog.kinds.draft import ColumnReading
from sercat.catalog.qualification.assessment import Assessment, assess
from sercat.catalog.qualification.rating import Rating
from sercat.catalog.qualification.requirement import Requirement
from sercat.catalog.qualification.settings import Settings
from sercat.catalog.runs.running import warnings_of
from sercat.catalog.store.database import Database
from sercat.catalog.store.views import EstimateView
from sercat.catalog.store.workspace import Workspace
from sercat.models.errors import InputError


@dataclass(frozen=True)
class Qualified:
    """`counts` and `spectra` are references, and `refusals` say why a method gave nothing."""

    assessment: Assessment
    counts: str
    spectra: list[str]
    settings: Settings
    refusals: list[str]
    rates: list[EstimateView]
    warnings: list[str]
    columns_read: dict[str, list[ColumnReading]]


def qualify(
    database: Database,
    counts: str | Path,
    spectra: Sequence[str | Path],
    requirement: Requirement,
    options: Mapping[str, Any],
) -> Qualified:
    """`options` are the settings, and those for reading the counts."""
    if not spectra:
        raise InputError("qualify needs an environment: give --spectrum, such as jesd89 or a CREME96 file")
    settings = Settings.of({name: value for name, value in options.items() if name not in READ_OPTIONS})
    reading = read_options({name: value for name, value in options.items() if name in READ_OPTIONS})
    workspace = Workspace(database)
    rating = Rating(workspace, resolve(workspace, counts, "counts", reading), settings)
    found = (resolve(workspace, spectrum, "spectrum") for spectrum in spectra)
    given = list({spectrum.record.uid: spectrum for spectrum in found}.values())
    environments = rating.with_companions(given, requirement.environment is not None)
    rating.rate(environments, requirement)
    workspace.commit()

    runs = list(dict.fromkeys(rating.runs))
    assessment = assess(database, rating.devices, runs, requirement)
    rates = [e for e in assessment.evidence.estimates if e.run in runs and e.quantity.endswith("rate")]
    return Qualified(
        assessment,
        rating.counts.record.ref,
        [spectrum.record.ref for spectrum in environments],
        settings,
        rating.refusals,
        sorted(rates, key=lambda rate: rate.run),
        [*workspace.warnings, *rating.refusals, *warnings_of(database, runs)],
        workspace.columns_read,
    )
