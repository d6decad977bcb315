"""Sheets as test engineers keep them. All are synthetic, and each right value follows by hand from its file."""

import re
import shlex
from pathlib import Path

import pytest

from sercat.catalog.common.findings import Code
from sercat.catalog.kinds.dataset import Dataset
from sercat.catalog.kinds.measured.beam_runs import beam_run_groups
from sercat.models.errors import InputError

SHEETS = Path(__file__).with_name("sheets")
IONS = {"device": "D", "particle": "heavy-ion"}
BASE = [12e-6, 950e-6, 3100e-6, 5200e-6, 6900e-6]  # cm2: the events of base.csv over their fluence
LATCH_UPS = [0, 3e-6, 80e-6, 300e-6, 700e-6]


@pytest.fixture
def sheet(read):
    def sheet(name, kind="counts", **options):
        data = (SHEETS / name).read_bytes()
        is_named = kind != "counts" or data.startswith((b"device,", b"Device:"))
        stated = {"particle": "heavy-ion"} if data.startswith(b"Device:") else {} if is_named else IONS
        return read(data, kind, **options | {"set": stated | options.get("set", {})})

    return sheet


def cross_sections(file):
    groups = beam_run_groups(Dataset(None, file.table))
    return {(runs.subject.effect, runs.subject.conditions): pytest.approx(runs.sigma_cm2.tolist()) for runs in groups}


def codes(file):
    return {warning.code for warning in file.reading.draft.warnings}


def with_column(header, cells):
    rows = ["2.5,1e6,12", "9,1e6,950", "32,1e6,5200"]
    return f"LET,Fluence,SEU,{header}\n" + "".join(f"{row},{cell}\n" for row, cell in zip(rows, cells, strict=True))


@pytest.mark.parametrize(
    ("name", "code"),
    [
        ("base.csv", None),
        ("n_is_run_number.csv", Code.FIELD_ASSUMED),
        ("hidden_row.xlsx", Code.LINES_SET_ASIDE),
        ("struck_row.xlsx", Code.LINES_SET_ASIDE),
        ("invalid_run.csv", Code.LINES_SET_ASIDE),
        ("pasted_twice.csv", Code.LINES_SET_ASIDE),
        ("measured_temp.csv", Code.POOLED),
        ("serials.csv", Code.POOLED),
        ("sheet_per_day.xlsx", Code.SHEETS_JOINED),
    ],
)
def test_untidy_sheets_give_the_clean_table_and_say_how(sheet, name, code):
    file = sheet(name)
    assert list(cross_sections(file).values()) == [BASE]
    assert codes(file) == {code} - {None}


@pytest.mark.parametrize(
    ("name", "expected"),
    [
        ("latchups.csv", {("SEU", ""): BASE, ("SEL", ""): LATCH_UPS}),
        ("sel_only.csv", {("SEL", ""): [sigma / 10 for sigma in LATCH_UPS]}),
        ("xs_effects.csv", {("SEU", ""): [1e-3, 3e-3], ("SEL", ""): [1e-6, 5e-5]}),
        ("ecc.csv", {(None, "ecc off"): BASE, (None, "ecc on"): [0, 1e-7, 4e-7, 9e-7, 15e-7]}),
        ("section.csv", {(None, "3.3 V"): [12e-6], (None, "1.8 V"): [45e-6]}),
        ("preamble.csv", {(None, ""): [24e-6, 1900e-6]}),
        ("mcu_words.csv", {(None, ""): [950e-6, 2300e-6]}),
        ("mcu_tail2.csv", {(None, ""): [950e-6, 3200e-6]}),
        ("eff_no_angle.csv", {(None, ""): [9.5e-4, 3e-3, 5.2e-3, 7e-3]}),
        ("eff_with_angle.csv", {(None, ""): [9.5e-4, 3e-3, 5.2e-3, 7e-3]}),
        ("tamu_like.csv", {(None, ""): [9.5e-4, 2.8e-3]}),
    ],
)
def test_effects_conditions_and_tilts_are_applied(sheet, name, expected):
    assert cross_sections(sheet(name)) == expected


def test_a_facilitys_log_reads_without_a_warning(sheet):
    assert codes(sheet("tamu_like.csv")) == set()


def test_every_column_of_counts_is_read_or_warned_of(sheet):
    file = sheet("effects.csv")
    assert {effect for effect, _ in cross_sections(file)} == {"SEU", "SET", "SEL", "SEFI"}
    assert [warning.code for warning in file.reading.draft.warnings if "Resets" in warning.text] == [
        Code.COLUMN_NOT_READ
    ]
    assert len(cross_sections(sheet("two_row_header.xlsx"))) == 3
    with pytest.raises(InputError, match='no column "beam"'):
        sheet("chipir.csv")
    assert cross_sections(sheet("chipir.csv", set={"beam": "chipir"})) == {("SDC", ""): [4e-10], ("DUE", ""): [1.2e-10]}


@pytest.mark.parametrize(
    ("header", "cells"),
    [("No. of latch-ups", "014"), ("SEL count", "014"), ("Single Event Latchup", "014"), ("Latchup (Y/N)", "NNY")],
)
def test_latch_up_as_people_spell_it(read, header, cells):
    assert ("SEL", "") in cross_sections(read(with_column(header, cells), set=IONS))


@pytest.mark.parametrize(
    "header", ["High current events", "Micro-latch", "Current trips", "SET (pos)", "Config errors"]
)
def test_other_counts_are_never_a_silent_note(read, header):
    assert codes(read(with_column(header, "012"), set=IONS)) == {Code.COLUMN_NOT_READ}


@pytest.mark.parametrize(
    ("name", "kind", "said"),
    [
        ("sigma_disagrees.csv", "counts", "line 4.*10 times"),
        ("total_errors.csv", "counts", "line 2.*cumulative"),
        ("obs_days_mismatch.csv", "observations", "line 2.*0.0417 times what the dates give"),
    ],
)
def test_what_a_sheet_says_twice_is_compared(sheet, name, kind, said):
    (warning,) = sheet(name, kind).reading.draft.warnings
    assert re.search(said, warning.text)


def test_running_totals_are_differenced_when_told(sheet):
    assert cross_sections(sheet("total_errors.csv", set={"cumulative": "both"})) == {(None, ""): [95e-5, 96e-5, 93e-5]}


def test_an_integral_flux_that_rises_is_refused(sheet):
    with pytest.raises(InputError, match="line 3.*rises with energy"):
        sheet("swapped.csv", "spectrum", set={"particle": "proton"})


def test_exposure_is_applied_or_asked_about(sheet, read):
    assert sheet("fleet.csv", "observations").table.cell("hours", 0) == 1000 * 8760
    assert sheet("obs_dates.csv", "observations").table.cell("hours", 0) == 365 * 24
    dead = read(with_column("Dead time (%)", [10, 20, 30]), set=IONS)
    assert dead.table.numbers("fluence_per_cm2").tolist() == [9e5, 8e5, 7e5]
    with pytest.raises(InputError, match="may scale the fluence"):
        read(with_column("Distance factor", [0.8] * 3), set=IONS)


@pytest.mark.parametrize("remark", ["All runs at 60 degrees tilt", "Note: multiply all by 1000"])
def test_a_remark_that_is_not_understood_is_not_dropped(read, remark):
    with pytest.raises(InputError, match="line 1.*may bear on the rate"):
        read(f"{remark}\nLET,Fluence,SEU\n9,1e6,950\n", set=IONS)


def test_other_forms_of_a_spectrum(sheet):
    protons = {"set": {"particle": "proton"}}
    assert sheet("integral_protons.csv", "spectrum", **protons).table.numbers("flux_per_cm2_s").sum() == pytest.approx(
        300
    )
    assert sheet("lethargy.csv", "spectrum", **protons).table.cell("flux_per_cm2_s_MeV", 1) == 5e-4 / 10
    assert "fluence_per_cm2" in sheet("event_fluence.csv", "spectrum", **protons).table.columns


def test_a_limit_is_no_value(sheet):
    (runs,) = beam_run_groups(Dataset(None, sheet("xs_limit.csv").table))
    assert (runs.cross_sections(0.95)[0].value, runs.cross_sections(0.95)[0].upper) == (None, 1e-7)


def test_the_user_parts_and_pools(sheet):
    assert len(cross_sections(sheet("serials.csv", condition=["DUT"]))) == 3
    assert len(cross_sections(sheet("measured_temp.csv", condition=["Temp (C)"]))) == 5
    assert len(cross_sections(sheet("ecc.csv", pool=["ECC"]))) == 1


OFFERED = re.compile(r"--(?:column|note|pool|condition|(?:skip|keep)-lines|set) (?:\"[^\"]+\"|[\w=,-]*\w)")


@pytest.mark.parametrize(
    "name",
    [
        "effects.csv",
        "eff_no_angle.csv",
        "hidden_row.xlsx",
        "long_skip.csv",
        "measured_temp.csv",
        "n_is_run_number.csv",
        "pasted_twice.csv",
        "serials.csv",
        "sigma_disagrees.csv",
        "total_errors.csv",
    ],
)
def test_each_option_that_a_message_offers_settles_it(cli, name):
    command = ["import", "counts", SHEETS / name, "--dry-run", "--json", "--set=device=D", "--set=particle=heavy-ion"]
    first = cli(*command)
    message = first.err if first.code else first.json["warnings"][0]
    offers = OFFERED.findall(message)
    assert offers
    for offer in offers:
        settled = cli(*command, *shlex.split(offer))
        assert settled.code == 0 and message not in settled.json["warnings"], offer


def test_the_terminal_shows_how_the_columns_were_read(cli):
    options = [SHEETS / "n_is_run_number.csv", "--set=device=D", "--set=particle=heavy-ion"]
    for said in (
        cli("import", "counts", *options),
        cli("qualify", *options, "--spectrum=geo-solar-min", "-o", "a.html"),
    ):
        assert '"Bit errors" as flipped_bits' in said.err and 'Changing no rate: "N"' in said.err


@pytest.mark.slow
def test_conditions_reach_estimates_comparisons_reports_and_bundles(catalog, write, tmp_path):
    catalog.qualify(SHEETS / "ecc.csv", "geo-solar-min", "ecc.html", set=IONS)
    assert "ecc on" in Path("ecc.html").read_text()
    catalog.import_(
        "observations", write("seen.csv", "device,environment,ECC,events,hours\nD,geo-solar-min,ON,1,1e5\n")
    )
    compared = "SELECT DISTINCT other_conditions FROM comparisons"
    assert catalog.sql(compared) == [{"other_conditions": "ecc=on"}]
    catalog.bundle_export([row["run"] for row in catalog.sql("FROM runs")], "all.zip")
    other = type(catalog)(tmp_path / "other.duckdb")
    other.bundle_import("all.zip")
    conditions = "SELECT DISTINCT other_conditions FROM estimates ORDER BY 1"
    assert other.sql(conditions) == [{"other_conditions": "ecc=off"}, {"other_conditions": "ecc=on"}]
