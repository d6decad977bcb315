"""The kind `counts`: one row a beam run."""

import json

import numpy as np

from sercat.catalog.common.findings import Code, Finding
from sercat.catalog.kinds import dimensions as unit
from sercat.catalog.kinds import fields
from sercat.catalog.kinds.draft import Draft
from sercat.catalog.kinds.fields import Field, Kind
from sercat.catalog.kinds.table import Table, texts

MAX_MULTIPLICITY = 32
_COUNTED = (("events", "fluence_per_cm2"), ("events", "flux_per_cm2_s", "duration_s"))
_FLUENCE_GIVEN = (("fluence_per_cm2",), ("fluence_eff_per_cm2",))
_FLUENCE_ERROR = "fluence error|fluence err|fluence uncertainty|fluence unc|dosimetry error"
_SIGMA = "sigma|cross section|xs|xsec|x section|seu cross section"
_SIGMA_ERROR = "sigma error|sigma err|sigma uncertainty|cross section error|cross section uncertainty"


def _multiplicity(size: int) -> Field:
    names = {1: "sbu|scu|single bit upsets", 2: "mcu 2|mbu 2|dbu"}.get(size, f"mcu {size}|mbu {size}")
    aliases = f"events {size} bit|{size} bit events|{size} bit upsets|{size} bit|{names}"
    return Field(f"events_{size}bit", "count", aliases, sign="not negative", stored=False)


_FIELDS = (
    fields.DEVICE,
    fields.PARTICLE,
    *fields.TEST_CONDITIONS,
    Field(
        "let_MeV_cm2_mg",
        "number",
        "let|linear energy transfer",
        unit.LET,
        "MeV cm2/mg",
        "positive",
        yields_to=(("let_eff_MeV_cm2_mg",),),
    ),
    Field(
        "let_eff_MeV_cm2_mg",
        "number",
        "let eff|effective let|eff let|let effective",
        unit.LET,
        "MeV cm2/mg",
        "positive",
        stored=False,
    ),
    Field("energy_MeV", "number", "energy|beam energy|proton energy|neutron energy|e?", unit.ENERGY, "MeV", "positive"),
    Field("beam", "text", "beam|beam spectrum|spectrum"),
    Field("fluence_above_MeV", "number", "fluence above|peak lo|peak low|peak min", unit.ENERGY, "MeV", "not negative"),
    Field("fluence_below_MeV", "number", "fluence below|peak hi|peak high|peak max", unit.ENERGY, "MeV", "positive"),
    Field(
        "fluence_per_cm2",
        "number",
        "fluence|beam fluence|ion fluence|proton fluence|neutron fluence",
        unit.FLUENCE,
        "/cm2",
        "positive",
        yields_to=(("fluence_eff_per_cm2",),),
    ),
    Field(
        "fluence_eff_per_cm2",
        "number",
        "fluence eff|effective fluence|eff fluence|fluence effective",
        unit.FLUENCE,
        "/cm2",
        "positive",
        stored=False,
    ),
    Field(
        "flux_per_cm2_s",
        "number",
        "flux|mean flux|average flux|avg flux|beam flux",
        unit.FLUX,
        "/cm2/s",
        "positive",
        stored=False,
        yields_to=_FLUENCE_GIVEN,
    ),
    Field(
        "duration_s",
        "number",
        "duration|run time|exposure time|beam time|irradiation time|time?",
        unit.SECONDS,
        "s",
        "positive",
        stored=False,
        yields_to=_FLUENCE_GIVEN,
    ),
    Field(
        "fluence_error_percent",
        "number",
        _FLUENCE_ERROR,
        unit.PERCENT,
        None,
        "not negative",
    ),
    Field("fluence_error_per_cm2", "number", _FLUENCE_ERROR, unit.FLUENCE, None, "not negative", stored=False),
    fields.EVENTS,
    fields.BITS,
    *fields.cross_section_fields("sigma", _SIGMA, _COUNTED),
    Field("sigma_error_percent", "number", _SIGMA_ERROR, unit.PERCENT, None, "positive", yields_to=_COUNTED),
    Field(
        "sigma_error_cm2_per_bit",
        "number",
        f"{_SIGMA_ERROR}|error|uncertainty",
        unit.AREA_PER_BIT,
        None,
        "positive",
        stored=False,
        yields_to=_COUNTED,
    ),
    Field(
        "angle_deg",
        "number",
        "angle|tilt|tilt angle|theta|incidence angle|angle of incidence|incidence|inclination",
        unit.ANGLE,
        "deg",
    ),
    Field(
        "already_effective",
        "text",
        "already effective",
        choices=fields.spellings(let="let", fluence="fluence", both="both"),
    ),
    *(_multiplicity(size) for size in range(1, MAX_MULTIPLICITY + 1)),
    Field("events_by_multiplicity", "json", "events by multiplicity"),
    Field(
        "flipped_bits",
        "count",
        "flipped bits|bit flips|bits flipped|upset bits|bits upset|bits in error",
        sign="not negative",
    ),
    Field(
        "multiple_cell_events",
        "count",
        "multiple cell events|mcu events|mcu|mcus|mbu|mbus|multiple bit upsets",
        sign="not negative",
    ),
    Field("ion", "text", "ion|ion species|species|ion type"),
    Field("facility", "text", "facility|test facility"),
    Field("run", "text", "run"),
    Field("date", "date", "date|test date|run date"),
    fields.own_field("gate_side_um", "number", "positive"),
    fields.CAVEATS,
)


def _add_up_multiplicities(draft: Draft) -> None:
    names = [f"events_{size}bit" for size in range(1, MAX_MULTIPLICITY + 1)]
    present = [name for name in names if name in draft.columns]
    if present == ["events_1bit"]:  # the other events are in one column, or not told
        total = draft.numbers("events_1bit") + np.nan_to_num(draft.numbers("multiple_cell_events"))
        if "events" not in draft.columns and "multiple_cell_events" not in draft.columns:
            draft.warnings.append(
                Finding(
                    Code.SINGLE_BIT_ONLY,
                    f"{draft.file}: only single-bit events are given, and they are taken as all events",
                )
            )
        draft.fill("events", total, "events_1bit")
        differs = draft.has("multiple_cell_events") & draft.has("events_1bit") & (draft.numbers("events") != total)
        draft.refuse(
            differs, "events", "{value} is not the single- and multiple-bit events together. Correct it, or use --note"
        )
    elif present:
        if "events_1bit" not in present and "events" not in draft.columns:
            draft.missing("events_1bit", ": counts by multiplicity need the single-bit events too")
        given = np.any([draft.has(name) for name in present], axis=0)
        by_size = np.nan_to_num(np.column_stack([draft.numbers(n) for n in names[: names.index(present[-1]) + 1]]))
        if "events_1bit" not in present:
            by_size[:, 0] = np.maximum(np.nan_to_num(draft.numbers("events")) - by_size.sum(axis=1), 0)
        totals = {
            "events": by_size.sum(axis=1),
            "flipped_bits": by_size @ np.arange(1.0, by_size.shape[1] + 1),
            "multiple_cell_events": by_size[:, 1:].sum(axis=1),
        }
        for name, total in totals.items():
            draft.fill(name, np.where(given, total, np.nan), present[0])
            problem = "{value} is not what the columns by multiplicity add up to. Correct it, or use --note"
            draft.refuse(given & (draft.numbers(name) != total), name, problem)
        draft.columns["events_by_multiplicity"] = texts(
            json.dumps(np.trim_zeros(row, "b") or [0], separators=(",", ":")) if known else ""
            for row, known in zip(by_size.astype(np.int64).tolist(), given, strict=True)
        )
    events = draft.numbers("events")
    draft.refuse(draft.numbers("flipped_bits") < events, "flipped_bits", "{value} is fewer than the events")
    draft.refuse(draft.numbers("multiple_cell_events") > events, "multiple_cell_events", "{value} exceeds the events")


def _settle_tilt(draft: Draft) -> None:
    """Effective columns take the place of plain ones, and tilted rows remember which were effective."""
    tilted = (draft.text("particle") == "heavy-ion") & (np.nan_to_num(draft.numbers("angle_deg")) != 0)
    problem = "{value} degrees does not enter the face. Tilt is from the normal; use the column side for the back"
    draft.refuse(tilted & (np.abs(draft.numbers("angle_deg")) >= 90), "angle_deg", problem)
    let, fluence = draft.has("let_eff_MeV_cm2_mg"), draft.has("fluence_eff_per_cm2")
    for plain, effective in (("let_MeV_cm2_mg", "let_eff_MeV_cm2_mg"), ("fluence_per_cm2", "fluence_eff_per_cm2")):
        if effective in draft.columns:
            draft.columns[plain] = np.where(draft.has(effective), np.nan, draft.numbers(plain))
            draft.fill(plain, draft.numbers(effective), effective)
    found = texts(["", "let", "fluence", "both"])[let + 2 * fluence]
    stated = draft.has("already_effective")
    draft.columns["already_effective"] = np.where(tilted, np.where(stated, draft.text("already_effective"), found), "")
    draft.warn(
        Code.HALF_EFFECTIVE,
        tilted & (let != fluence) & ~stated & draft.has("fluence_per_cm2"),
        "angle_deg",
        "only one of LET and fluence is headed as effective, so the other is corrected for the tilt."
        " If both are effective, give --set already_effective=both",
    )


def _check_beam(draft: Draft) -> None:
    particle = draft.text("particle")
    nucleon = (particle == "proton") | (particle == "neutron")
    draft.require("let_MeV_cm2_mg", particle == "heavy-ion")
    draft.require("energy_MeV", nucleon & ~draft.has("beam"), ", or name the spectrum of a broad beam as `beam`")
    if "fluence_below_MeV" in draft.columns:
        draft.fill("fluence_above_MeV", np.where(draft.has("fluence_below_MeV"), 0.0, np.nan), "fluence_below_MeV")
    thermal = np.strings.lower(draft.text("beam")) == "thermal" if "beam" in draft.columns else False
    draft.require(
        "fluence_above_MeV",
        nucleon & ~draft.has("energy_MeV") & ~np.asarray(thermal),
        ": facilities count a broad beam's fluence above 1 MeV, above 10 MeV or in a peak (add fluence_below_MeV)",
    )
    unsure = (
        nucleon & draft.has("beam") & draft.has("energy_MeV") & ~draft.has("fluence_above_MeV") & ~np.asarray(thermal)
    )
    draft.warn(
        Code.ONE_ENERGY_ASSUMED,
        unsure,
        "beam",
        "{value} is taken as a beam of one energy. If it is broad, give fluence_above_MeV",
    )
    crossed = draft.numbers("fluence_below_MeV") <= draft.numbers("fluence_above_MeV")
    draft.refuse(crossed, "fluence_below_MeV", "{value} is not above fluence_above_MeV")


def _check_one_basis(draft: Draft) -> None:
    """Runs that may be pooled are all per bit, or all per device."""
    per_bit = draft.has("bits") | draft.has("sigma_cm2_per_bit")
    if per_bit.any() and not per_bit.all():
        mixed = np.zeros(per_bit.size, bool)
        for rows in Table(draft.columns, per_bit.size).groups(("device", "particle", "effect")):
            mixed[rows] = per_bit[rows].any()
        draft.refuse(
            mixed & ~per_bit, "bits", "the cell is empty, but other runs of this device are per bit. Fill it in"
        )


def _warn_of_slips(draft: Draft) -> None:
    ion = draft.text("particle") == "heavy-ion"
    let = 'MeV cm2/mg is far from any ion beam. Is it in another unit? Give --unit let="MeV cm2/g" or let=pC/um'
    draft.warn_outside("let_MeV_cm2_mg", ion, 0.01, 200, let)
    fluence = '/cm2 is far from the usual. Is it in another unit? Give --unit fluence=/m2 or fluence="1e6/cm2"'
    draft.warn_outside("fluence_per_cm2", ion, 1e2, 1e10, fluence)
    draft.warn_outside("fluence_per_cm2", ~ion, 1e4, 1e15, fluence)
    draft.warn_outside("energy_MeV", ~ion, 0, 1e6, "MeV is far from the usual. Is it in eV? Give --unit energy=eV")
    small = (draft.numbers("fluence_error_percent") > 0) & (draft.numbers("fluence_error_percent") < 0.5)
    draft.warn(
        Code.UNUSUAL_VALUE,
        small,
        "fluence_error_percent",
        "{value}% is very small. Is it --unit fluence_error=fraction?",
    )
    draft.refuse(draft.numbers("fluence_error_percent") > 100, "fluence_error_percent", "{value} is above 100%")
    piled_up = (draft.numbers("events") > 0.1 * draft.numbers("bits")) & (draft.numbers("bits") > 1)
    problem = "{value} is over a tenth of the bits: unless they were rewritten during the run, some flipped back"
    draft.warn(Code.PILE_UP, piled_up, "events", problem)


def _finish(draft: Draft) -> None:
    draft.require("device")
    draft.require("particle", advice=" (heavy-ion, proton, neutron or alpha)")
    draft.settle_conditions()
    if "flux_per_cm2_s" in draft.columns and "duration_s" in draft.columns:
        draft.fill("fluence_per_cm2", draft.numbers("flux_per_cm2_s") * draft.numbers("duration_s"), "flux_per_cm2_s")
        if unit.names_no_unit(draft.header_units.get("duration_s", "s")):
            draft.warnings.append(
                Finding(
                    Code.UNIT_ASSUMED, f"{draft.file}: the duration has no unit and is taken as seconds; see --unit"
                )
            )
    _settle_tilt(draft)
    if "fluence_error_per_cm2" in draft.columns:
        percent = 100 * draft.numbers("fluence_error_per_cm2") / draft.numbers("fluence_per_cm2")
        draft.fill("fluence_error_percent", percent, "fluence_error_per_cm2")
    _add_up_multiplicities(draft)
    draft.settle_cross_section("sigma")
    if "sigma_error_cm2_per_bit" in draft.columns:
        sigma = draft.numbers("sigma_cm2_per_bit")
        percent = 100 * draft.numbers("sigma_error_cm2_per_bit") / np.where(sigma > 0, sigma, np.nan)
        draft.fill("sigma_error_percent", percent, "sigma_error_cm2_per_bit")
    has_sigma = draft.has("sigma_cm2_per_bit") | draft.has("sigma_cm2_per_device")
    draft.require("events", ~has_sigma)
    draft.require("fluence_per_cm2", ~has_sigma, ", or give flux and duration")
    _check_beam(draft)
    _check_one_basis(draft)
    _warn_of_slips(draft)
    for condition in fields.TEST_CONDITIONS:
        stated = draft.has(condition.name)
        if stated.any() and not stated.all():
            mixed = ~stated & np.isin(draft.text("device"), np.unique(draft.text("device")[stated]))
            draft.warn(
                Code.EMPTY_CONDITION,
                mixed,
                condition.name,
                "the cell is empty, so this run is fitted apart from the others",
            )


COUNTS = Kind("counts", "counts_rows", _FIELDS, _finish, usual_origin="measured")
