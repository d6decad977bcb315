"""Compare what a sheet of beam runs says twice."""

import re

import numpy as np

from sercat.catalog.common.findings import Code
from sercat.catalog.common.wording import listed
from sercat.catalog.kinds.conditions import is_condition, subject_table
from sercat.catalog.kinds.draft import Draft
from sercat.catalog.kinds.fields import TEST_CONDITIONS
from sercat.catalog.kinds.table import NOTE_PREFIX, Table, rounded
from sercat.models.arrays import Floats
from sercat.models.errors import InputError

# Factors that rounding, and the usual small corrections, do not reach.
_SIGMA_TOLERANCE, _TILT_TOLERANCE, _FLUX_TOLERANCE = 1.3, 1.1, 1.5
_LEAST_TILT_RATIO = 1.03  # 14 degrees
_CORRECT = "Correct the sheet, or leave those lines out with --skip-lines"


def _nearest_to_one(*ratios: Floats) -> Floats:
    stacked = np.array(ratios)
    with np.errstate(divide="ignore", invalid="ignore"):
        distance = np.nan_to_num(np.abs(np.log(stacked)), nan=np.inf, posinf=1e9)
    return np.asarray(np.take_along_axis(stacked, distance.argmin(axis=0)[None], axis=0)[0])


def _cosine(draft: Draft) -> Floats:
    return np.cos(np.radians(np.nan_to_num(draft.numbers("angle_deg"))))


def compare_tilt(draft: Draft) -> None:
    """Effective columns beside plain ones must agree with the tilt, and give it where there is none."""
    pairs = {"let_MeV_cm2_mg": "let_eff_MeV_cm2_mg", "fluence_per_cm2": "fluence_eff_per_cm2"}
    for plain, effective in pairs.items():
        given = np.fmax(draft.twin(plain), draft.numbers(plain))
        ratio = draft.numbers(effective) / np.where(given > 0, given, np.nan)
        secant = ratio if plain.startswith("let") else 1 / ratio
        if "angle_deg" not in draft.columns and (secant > _LEAST_TILT_RATIO).any():
            tilt_deg = np.degrees(np.arccos(1 / np.where(secant > _LEAST_TILT_RATIO, secant, 1.0)))
            draft.fill("angle_deg", tilt_deg.round(3), effective)
            draft.note(
                Code.FIELD_ASSUMED,
                f'there is no tilt, so it is taken from "{draft.headers[effective]}", up to {tilt_deg.max():.0f}'
                " degrees. If the beam was normal, give --set angle_deg=0",
            )
        elif effective in draft.columns:
            to_expected = secant * _cosine(draft)
            draft.compare(
                draft.headers[effective],
                to_expected if plain.startswith("let") else 1 / to_expected,
                _TILT_TOLERANCE,
                "the plain column and the tilt",
                f"The effective value is used. {_CORRECT}",
            )
    given_names = draft.columns.keys() | draft.twins.keys()
    if given_names & {"angle_deg", *pairs, *pairs.values()} == {"let_eff_MeV_cm2_mg", "fluence_per_cm2"}:
        draft.note(
            Code.HALF_EFFECTIVE,
            "the LET is effective and there is no tilt, so the fluence is taken as effective too. If it is not, add"
            " the tilt. --set angle_deg=0 confirms it",
        )


def compare_flux(draft: Draft) -> None:
    fluence = np.fmax(draft.numbers("fluence_per_cm2"), draft.twin("fluence_per_cm2"))
    has_duration = "duration_s" in draft.twins
    if "flux_per_cm2_s" in draft.twins and (has_duration or "live_time_s" in draft.twins):
        counted = draft.twin("flux_per_cm2_s") * draft.twin("duration_s" if has_duration else "live_time_s")
        ratio = fluence / np.where(counted > 0, counted, np.nan)
        header = draft.headers.get("fluence_per_cm2", "fluence")
        ratio = _nearest_to_one(ratio, ratio / _cosine(draft))
        draft.compare(header, ratio, _FLUX_TOLERANCE, "the flux and the time", f"The fluence is used. {_CORRECT}")


def compare_cross_sections(draft: Draft) -> None:
    """The sheet's own may be corrected for the tilt or not; and, without a clear unit, per bit or per device."""
    bits, exposure = draft.numbers("bits"), draft.numbers("fluence_per_cm2")
    counted = [np.where(draft.numbers(n) > 0, draft.numbers(n), np.nan) / exposure for n in ("events", "flipped_bits")]
    for name in draft.twins.keys() & {"sigma", "sigma_cm2", "sigma_cm2_per_bit", "sigma_cm2_per_device"}:
        own, header = draft.twin(name), draft.twin_headers[name]
        ones = np.ones(bits.size)
        sizes = {"sigma_cm2_per_bit": [bits], "sigma_cm2_per_device": [ones]}.get(name, [ones, bits])
        ratios = [own * size * cosine / sigma for sigma in counted for size in sizes for cosine in (1, _cosine(draft))]
        draft.compare(
            header, _nearest_to_one(*ratios), _SIGMA_TOLERANCE, "the counts", f"The counts are used. {_CORRECT}"
        )
        implied = (counted[0] / np.where(own > 0, own, np.nan))[np.isnan(bits)]
        if name == "sigma_cm2_per_bit" and (implied > 0).any():
            draft.note(
                Code.COLUMN_NOT_READ,
                f'"{header}" is per bit, but no bits are given, so rates are per device. It implies about'
                f" {np.nanmedian(implied):.3g}: give the number with --set bits=N",
            )


def settle_running_totals(draft: Draft) -> None:
    """Take differences where --set cumulative says so. Ask where the columns look like running totals."""
    columns = {"fluence": "fluence_per_cm2", "events": "events"}
    groups = draft.table.groups(("device", "particle", "effect"))
    if "cumulative" in draft.columns:
        for name in (name for word, name in columns.items() if draft.text("cumulative")[0] in (word, "both")):
            steps = draft.numbers(name).copy()
            for rows in groups:
                steps[rows] = np.diff(steps[rows], prepend=0)
            draft.refuse(
                steps <= (-1 if name == "events" else 0), name, "{value} does not rise, so it is no running total"
            )
            draft.columns[name] = rounded(steps)
        return
    headers = {word: draft.headers.get(name, "").casefold() for word, name in columns.items()}
    remedy = "Give --set cumulative=both, fluence or events to take differences, or --set cumulative=no"
    if said := [word for word, header in headers.items() if re.search("cum", header)]:
        raise InputError(f"{draft.file}: the header of the {listed(said)} says that it is a running total. {remedy}")
    least_runs = 3 if any("total" in header for header in headers.values()) else 5
    rising = np.zeros(draft.lines.size, bool)
    for rows in (rows for rows in groups if rows.size >= least_runs):
        fluence, events = (np.diff(draft.numbers(name)[rows]) for name in columns.values())
        rising[rows] = (fluence > 0).all() and (events >= 0).all() and events.any()
    draft.warn(Code.DOUBTFUL_ROWS, rising, "events", f"fluence and events only rise, so they look cumulative. {remedy}")


def tell_of_conditions(draft: Draft) -> None:
    """Which readings are pooled, and which runs lack a condition that others of their device have."""
    table = Table.of(draft.columns)
    subjects = subject_table(table, pool_readings=True)
    for name in ("vdd_V", "temperature_C"):
        moved = draft.has(name) & (subjects.numbers(name) != draft.numbers(name))
        if moved.any() and name not in draft.named_conditions:
            readings, header = draft.numbers(name)[moved], draft.headers[name]
            settings = listed([f"{value:g}" for value in np.unique(subjects.numbers(name)[moved])])
            draft.note(
                Code.POOLED,
                f'"{header}" merely wanders ({readings.min():g} to {readings.max():g}), so its runs are pooled at'
                f' {settings}. To part them, give --condition "{header}"',
            )
    notes = [name for name in table.columns if name.startswith(NOTE_PREFIX) and is_condition(name)]
    for name in [*(condition.name for condition in TEST_CONDITIONS), *notes]:
        stated = draft.has(name)
        if stated.any() and not stated.all():
            mixed = ~stated & np.isin(draft.text("device"), np.unique(draft.text("device")[stated]))
            problem = "the cell is empty, so this run is fitted apart from the others. Fill it in, or give --pool"
            draft.warn(Code.EMPTY_CONDITION, mixed, name, f'{problem} "{draft.headers.get(name, name)}"')
