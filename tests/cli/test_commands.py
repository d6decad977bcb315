import csv
import html
import json
import os
import re
import shlex
from pathlib import Path

import pytest

from sercat.catalog.runs.registry import method_named, method_names


def test_bad_input_exits_2_with_its_place_and_stores_nothing(files, write, start, catalog):
    write("runs.csv", files["ions.csv"].read_text().replace("590", "-53"))
    process = start("import", "counts", "runs.csv", "--name", "runs", "--json")
    out, err = process.communicate()
    assert (process.returncode, out) == (2, "") and not catalog.path.exists()
    assert err.startswith('error: runs.csv, line 5, column "events": -53 is negative')


@pytest.mark.parametrize(
    ("command", "message"),
    [
        ("import counts absent.csv", "cannot read absent.csv"),
        ("import tallies ions.csv", "not a kind of dataset"),
        ("import counts ions.csv --set colour=red", 'no field "colour"'),
        ("import counts ions.csv --set bits", "NAME=VALUE"),
        ("import counts ions.csv --name a@1", "cannot name a dataset"),
        ("import counts ions.csv --skip-lines 99", "ends at line 8"),
        ("run irp", "Did you mean irpp"),
        ("run irpp --fits geng-table-1", "irpp needs --spectrum"),
        ("run irpp --fits geng-table-1 --spectrum orbit.csv --depth-um deep", "--depth-um deep"),
        ("run fold --fits abe-table-1 --spectrum jesd98", "Did you mean jesd89"),
        ("run fold --fits jesd89 --spectrum jesd89", "of the kind spectrum, where fits is needed"),
        ("audit 0123456789abcdef", "there is no catalog"),
        ("verify", "there is no catalog"),
        ("export jesd89 -o a.pdf", ".csv or .xlsx"),
        ("report device -o a.html", "needs the device"),
    ],
)
def test_errors_name_the_remedy(files, cli, catalog, command, message):
    done = cli(*command.split())
    assert (done.code, done.out) == (2, "") and message in done.err and not catalog.path.exists()


@pytest.mark.slow
def test_json_has_the_documented_keys(files, cli):
    assert list(cli("import", "counts", "ions.csv", "--json").json) == ["ref", "sha256", "rows", "warnings", "columns"]
    run = cli("--json", "run", "weibull-fit", "--counts", "ions").json
    assert list(run) == ["run", "estimates", "outputs", "warnings"]
    assert run["estimates"] == cli("sql", "FROM estimates ORDER BY number", "--format", "json").json
    for command in (["list"], ["show", "ions"], ["show", run["run"]], ["audit", run["run"]], ["impact", "ions"]):
        assert isinstance(cli(*command, "--json").json, dict)
        assert "ions@1" in cli(*command).out


def test_where_the_catalog_is(files, cli, monkeypatch, tmp_path):
    monkeypatch.setenv("SERCAT_CATALOG", "a.duckdb")
    cli("import", "counts", "ions.csv")
    cli("--catalog", "b.duckdb", "import", "counts", "ions.csv")
    cli("run", "ground-spectrum", "--catalog", "new/c.duckdb")
    assert sorted(path.name for path in tmp_path.rglob("*.duckdb")) == ["a.duckdb", "b.duckdb", "c.duckdb"]


def test_dry_run_explains_and_stores_nothing(cli, write, catalog):
    write("a.csv", "March\ndevice,particle,LET (MeV cm2/g),Fluence,# errors,who\nA,ion,2800,1e6,5,Al\n")
    lines = [line.split() for line in cli("import", "counts", "a.csv", "--dry-run").out.splitlines()]
    assert ["LET", "(MeV", "cm2/g)", "let_MeV_cm2_mg", "mev", "cm2/g", "0.001"] in lines
    assert ["Fluence", "fluence_per_cm2", "/cm2", "(assumed)"] in lines and ["who", "note:who"] in lines
    assert ["1", "above", "the", "header", "March"] in lines and not catalog.path.exists()


@pytest.mark.parametrize("seed", ["versal-heavy-ions", "abe-table-1", "tdrs1-upsets", "jesd89", "tiara-43"])
@pytest.mark.parametrize("suffix", ["csv", "xlsx"])
def test_export_and_import_keep_hash_and_marks(catalog, seed, suffix):
    catalog.export(seed, f"copy.{suffix}")
    original = catalog.show(seed)
    catalog.import_(original["kind"], f"copy.{suffix}")
    copy = catalog.show("copy")
    assert all(copy[key] == original[key] for key in ("sha256", "source", "licence", "origin", "second_hand"))


def test_csv_output_holds_no_formula(cli):
    out = cli("sql", "SELECT '=1+1' AS text, -2 AS number, 1e-50 AS tiny", "--format", "csv").out
    assert list(csv.reader(out.splitlines())) == [["text", "number", "tiny"], ["'=1+1", "-2", "1e-50"]]


@pytest.mark.parametrize("name", method_names())
def test_every_method_explains_itself(cli, name):
    method = method_named(name)
    assert method.assumptions and all(field.description for field in method.option_fields().values())
    assert method.description().split()[0] in cli("run", name, "--help").out and name in cli("run", "--help").out


def test_help_loads_no_heavy_library(start):
    script = "import sys, sercat.cli; print({'numpy', 'duckdb', 'sqlmodel', 'scipy', 'matplotlib'} & set(sys.modules))"
    assert start(script=script).communicate()[0].strip() == "set()"


def test_the_shell_completes_commands_and_methods(start):
    for words, expected in (("sercat qua", "qualify"), ("sercat run set-m", "set-monte-carlo")):
        asked = {"_SERCAT_COMPLETE": "complete_bash", "COMP_WORDS": words, "COMP_CWORD": str(words.count(" "))}
        assert start(env=os.environ | asked).communicate()[0].split() == [expected]


@pytest.mark.slow
def test_without_pango_html_works_and_pdf_says_what_to_install(start, tmp_path):
    script = """
import cffi, sercat.__main__
def no_library(*_): raise OSError("cannot load library")
cffi.FFI.dlopen = no_library
sercat.__main__.main()
"""
    words = ("qualify", "versal-heavy-ions", "--spectrum", "geo-solar-min", "--json", "-o")
    pdf, html = (start(*words, name, script=script) for name in ("r.pdf", "r.html"))
    assert pdf.wait() == 2 and (told := pdf.communicate())[0] == "" and "apt install libpango" in told[1]
    assert json.loads(html.communicate()[0])["report"] == "r.html" and (tmp_path / "r.html").exists()


def test_whole_numbers_with_an_exponent_and_times_with_a_zone(cli, files):
    run = cli("run", "logic-masking", "--netlist", "adder-16", "--vectors", "1e3", "--json").json["run"]
    assert cli("show", run, "--json").json["parameters"]["vectors"] == 1000
    assert cli("sql", "select now()").code == 0
    refused = cli("report", "device", "S", "-o", "a.html", "--bits", "1.5")
    assert refused.code == 2 and "not a whole number" in refused.err


def test_a_reports_commands_run_for_a_name_that_starts_with_a_dash(cli, files, write, catalog):
    catalog.run(
        "step", counts=write("n.csv", files["neutrons.csv"].read_text().replace("SRAM", "-5V part")), spectrum="jesd89"
    )
    catalog.report("device", "-5V part", output="a.html")
    (command,) = re.findall(r"sercat report device[^<\n]*", html.unescape(Path("a.html").read_text()))
    assert cli(*shlex.split(command)[1:]).code == 0
