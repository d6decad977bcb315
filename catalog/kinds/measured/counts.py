"""The kind `counts`: one row a beam run."""

from dataclasses import replace

import numpy as np

from sercat.catalog.common.findings import Code
from sercat.catalog.kinds import dimensions as unit
from sercat.catalog.kinds import fields
from sercat.catalog.kinds.draft import Draft
from sercat.catalog.kinds.effects import OF_DEVICE, usual_name
from sercat.catalog.kinds.fields import Field, Kind
from sercat.catalog.kinds.measured import cross_checks
from sercat.catalog.kinds.measured.exposure import scale_exposure
from sercat.catalog.kinds.measured.multiplicities import MAX_MULTIPLICITY, add_up_multiplicities, multiplicity_field
from sercat.catalog.kinds.table import Column, Table, texts

_COUNTED = (("events", "fluence_per_cm2"), ("events", "flux_per_cm2_s", "duration_s"))
_FLUENCE_GIVEN = (("fluence_per_cm2",), ("fluence_eff_per_cm2",))
_FLUENCE_ERROR = "fluence error|fluence err|fluence uncertainty|fluence unc|dosimetry error"
_SIGMA = "sigma|cross section|xs|xsec|x section"
_SIGMA_ERROR = "sigma error|sigma err|sigma uncertainty|cross section error|cross section uncertainty"


_FIELDS = (
    fields.DEVICE,
    fields.PARTICLE,
    *fields.TEST_CONDITIONS,
    Field(
        "let_MeV_cm2_mg",
        "number",
        "let|linear energy transfer|nominal let?",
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
        "flux|mean flux|average flux|avg flux|aver flux|ave flux|beam flux",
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
    Field("sigma_limit_cm2", "number", "sigma limit", unit.AREA, "cm2", "positive", per_effect=True),
    Field(
        "sigma_error_percent",
        "number",
        _SIGMA_ERROR,
        unit.PERCENT,
        None,
        "positive",
        yields_to=_COUNTED,
        per_effect=True,
    ),
    Field(
        "sigma_error_cm2_per_bit",
        "number",
        f"{_SIGMA_ERROR}|error|uncertainty",
        unit.AREA_PER_BIT,
        None,
        "positive",
        stored=False,
        yields_to=_COUNTED,
        per_effect=True,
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
    *(multiplicity_field(size) for size in range(1, MAX_MULTIPLICITY + 1)),
    Field("events_by_multiplicity", "json", "events by multiplicity"),
    Field(
        "flipped_bits",
        "count",
        "flipped bits|bit flips|bits flipped|upset bits|bits upset|bits in error|bit errors|bitflips|flips",
        sign="not negative",
        per_effect=True,
    ),
    Field(
        "multiple_cell_events",
        "count",
        "multiple cell events|mcu events|mcu|mcus|mbu|mbus|multiple bit upsets|multiple cell upsets|multi "
        "bit|multiples|multiple",
        sign="not negative",
        per_effect=True,
    ),
    Field("ion", "text", "ion|ion species|species|ion type"),
    Field("facility", "text", "facility|test facility"),
    Field("run", "text", "run"),
    Field("log", "text", "log|log file|error log|errors log|log name"),
    Field("date", "date", "date|test date|run date"),
    fields.own_field("gate_side_um", "number", "positive"),
    fields.CAVEATS,
    fields.DEVICES,
    fields.note_field("fluence_factor", "fluence factor"),
    fields.note_field("live_time_s", "live time", unit.SECONDS, "s"),
    fields.note_field("dead_time_s", "dead time|downtime", unit.SECONDS, None),
    replace(fields.LIVE_SHARE, aliases="live share|live fraction|live time"),
    fields.DEAD_SHARE,
    replace(fields.choice_field("cumulative", "both", "fluence", "events", "no"), stored=False),
)


def log_names(table: Table) -> Column:
    """The error log of each run, from which `group-errors` takes its events."""
    headers = ("log", "note:log", "note:file", "note:filename", "note:file_name")
    return table.text(next((name for name in headers if name in table.columns), "log"))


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
    broad = nucleon & draft.has("fluence_above_MeV") & ~draft.has("energy_MeV")
    draft.require("beam", broad, ": the name of its spectrum, imported or bundled, such as lansce-wnr")
    draft.require("energy_MeV", nucleon & ~draft.has("beam"), ", or name a broad beam's spectrum with --set beam=NAME")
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
        for rows in draft.table.groups(("device", "particle", "effect")):
            is_of_device = usual_name(draft.text("effect")[rows[0]]) in OF_DEVICE
            mixed[rows] = (draft.has("sigma_cm2_per_bit") if is_of_device else per_bit)[rows].any()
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


def _settle_limits(draft: Draft) -> None:
    """A cross section written as `<1e-7` is one of zero, with that limit."""
    if "is_limit" in draft.twins:
        is_limit = draft.twin("is_limit") == 1
        for name in draft.columns.keys() & {"sigma_cm2_per_bit", "sigma_cm2_per_device"}:
            draft.fill("sigma_limit_cm2", np.where(is_limit, draft.numbers(name), np.nan), name)
            draft.columns[name] = np.where(is_limit, 0 * draft.numbers(name), draft.numbers(name))


def _finish(draft: Draft) -> None:
    draft.require("device")
    draft.require("particle", advice=" (heavy-ion, proton, neutron or alpha)")
    draft.settle_conditions()
    if "flux_per_cm2_s" in draft.columns and "duration_s" in draft.columns:
        draft.fill("fluence_per_cm2", draft.numbers("flux_per_cm2_s") * draft.numbers("duration_s"), "flux_per_cm2_s")
        if unit.names_no_unit(draft.header_units.get("duration_s", "s")):
            draft.note(Code.UNIT_ASSUMED, "the duration has no unit and is taken as seconds; see --unit")
    elif "flux_per_cm2_s" in draft.columns and "live_time_s" in draft.twins:
        draft.fill("fluence_per_cm2", draft.numbers("flux_per_cm2_s") * draft.twin("live_time_s"), "flux_per_cm2_s")
    cross_checks.compare_tilt(draft)
    _settle_tilt(draft)
    if "fluence_error_per_cm2" in draft.columns:
        percent = 100 * draft.numbers("fluence_error_per_cm2") / draft.numbers("fluence_per_cm2")
        draft.fill("fluence_error_percent", percent, "fluence_error_per_cm2")
    add_up_multiplicities(draft)
    cross_checks.settle_running_totals(draft)
    cross_checks.compare_flux(draft)
    scale_exposure(draft, "fluence_per_cm2")
    cross_checks.compare_cross_sections(draft)
    draft.settle_cross_section("sigma")
    _settle_limits(draft)
    if "sigma_error_cm2_per_bit" in draft.columns:
        sigma = draft.numbers("sigma_cm2_per_bit")
        percent = 100 * draft.numbers("sigma_error_cm2_per_bit") / np.where(sigma > 0, sigma, np.nan)
        draft.fill("sigma_error_percent", percent, "sigma_error_cm2_per_bit")
    has_sigma = draft.has("sigma_cm2_per_bit") | draft.has("sigma_cm2_per_device")
    draft.require("events", ~has_sigma & (log_names(draft.table) == ""))
    draft.require("fluence_per_cm2", ~has_sigma, ", or give flux and duration")
    _check_beam(draft)
    _check_one_basis(draft)
    _warn_of_slips(draft)
    cross_checks.tell_of_conditions(draft)


COUNTS = Kind("counts", "counts_rows", _FIELDS, _finish, usual_origin="measured", kept_by_hand=True)
