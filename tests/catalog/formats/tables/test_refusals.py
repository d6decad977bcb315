"""What is ambiguous or impossible gets a message with its place and its remedy."""

import io
import zipfile

import pytest

from sercat import InputError
from sercat.catalog.common import limits

HEAD = "device,particle,let_MeV_cm2_mg,fluence_per_cm2,events\n"
GOOD = "A,heavy-ion,2.8,1e6,5\n"
LET = "let (MeV cm2/mg),integral flux (/cm2/s)\n"


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (HEAD + GOOD * 3 + "A,heavy-ion,9,1e6,-53", 'runs.csv, line 5, column "events": -53 is negative'),
        (HEAD + "A,heavy-ion,9,1e6,2.6", 'line 2, column "events": 2.6 is not a whole number'),
        (HEAD + 'A,heavy-ion,9.5,1e6,"1,234"', '"1,234" could be 1.234 or 1234. Say which with --decimal'),
        (HEAD + "A,heavy-ion,9,1e6,1.000", "could be 1.000 or 1000"),
        (HEAD.replace(",", ";") + "A;heavy-ion;9;200.000;5", "could be 200.000 or 200000"),
        (HEAD + "A,heavy-ion,9,#DIV/0!,5", '"#DIV/0!" is a spreadsheet\'s error'),
        (HEAD + GOOD + "#REF!,heavy-ion,9,1e6,5", 'line 3, column "device"'),
        (HEAD + "A,heavy-ion,9,1e999,5", "too large"),
        (HEAD + "A,heavy-ion,9,1_000,5", "is not a number"),
        (HEAD + "A,heavy-ion,9,1.2x107,5", "is not a number"),
        (HEAD + "A,heavy-ion,9,0,5", "must be above zero"),
        (HEAD + "A,heavy-ion,9,1e6,<1", "is a limit, not a value"),
        (HEAD + "A,muon,9,1e6,5", "one of heavy-ion, proton, neutron, alpha"),
        (HEAD + "A,heavy-ion,9,1e6,", 'column "events": the cell has no value'),
        (HEAD + GOOD + "A,heavy-ion,2,8,1e6,5", "line 3: more cells than the header's 5.*--skip-lines 3"),
        (HEAD + GOOD + "A,heavy-ion,1e6,5", "line 3: fewer cells"),
        (HEAD + GOOD + "Vdd low\n" + GOOD, "line 3: one cell of text among the rows"),
        (HEAD + '"A,heavy-ion,2.8,1e6,5\n' + GOOD, "line 2: a quote opens here"),
        (HEAD.strip() + ",errors\n" + GOOD.strip() + ",6", "duplicate column.*--column events=5"),
        (HEAD.strip() + ",who,Who\n" + GOOD.strip() + ",a,b", 'duplicate column "Who"'),
        (HEAD.strip() + ",tilt\n" + GOOD.strip() + ",90", "does not enter the face"),
        (HEAD.strip() + ",date\n" + GOOD.strip() + ",01/02/2024", "--date-order"),
        (HEAD.strip() + ",bits\n" + GOOD.strip() + ",8\n" + GOOD.strip() + ",", 'line 3, column "bits"'),
        (HEAD.strip() + ",sbu,mcu2\n" + GOOD.strip() + ",3,1", "not what the columns by multiplicity add up to"),
        (HEAD.replace("fluence_per_cm2", "fluence (rad)") + GOOD, '"rad" is not a known unit.*--unit fluence='),
        (HEAD + ",,keV,,\n" + GOOD, "is not a known unit"),
        (HEAD.replace("events", "hits") + GOOD, 'no column "events".*--column events=HEADER.*"hits"'),
        ("device,particle,beam,fluence,events\nA,n,lansce-wnr,1e9,4", "--set fluence_above_MeV="),
        ("device,particle,energy,bits,sigma (cm2)\nA,p,60,8,1e-9", "per bit or per device"),
        (",,Effective,Effective,\n" + HEAD + GOOD, "line 1: this seems to be the upper half of the header"),
        ("device,particle,energy,sigma (cm2/MB)\nA,p,60,1e-9", "not a known unit"),
        (HEAD.replace(",", "\t") + "A\theavy-ion\t9\t500.000\t5", "could be 500.000 or 500000"),
        (HEAD, "no rows of data"),
        ("", "no rows"),
        (b"\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1", r"old \.xls workbook.*save the table as XLSX"),
        ("\ufeff<!DOCTYPE html><html><table>", "saved web page"),
        (b"PK\x03\x04 and nothing more", "damaged"),
        (b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR", "not plain text"),
        ((HEAD + GOOD.replace("A", "試作品")).encode("gbk"), "line 2.*--encoding"),
        ((HEAD + GOOD.replace("A", "Zoë")).encode() + GOOD.replace("A", "Zoë").encode("cp1252"), "line 3.*--encoding"),
        (HEAD.strip() + ",x" * 1000 + "\n" + GOOD, "limit of 1,000 columns"),
    ],
    ids=lambda value: value[-30:] if isinstance(value, str) else "bytes",
)
def test_counts(read, content, message):
    with pytest.raises(InputError, match=message):
        read(content)


@pytest.mark.parametrize(
    ("kind", "content", "message"),
    [
        ("spectrum", "LET,integral flux (/cm2/s)\n1,2\n3,1", "has no unit.*--unit let="),
        ("spectrum", LET + "1,2\n3,5", "rises with LET"),
        ("spectrum", LET + "1,3\n3,2\n2,1", "line 4.*out of order"),
        ("spectrum", "energy_MeV,flux_per_cm2_s_MeV\n1,2\n3,1", "--set particle="),
        ("spectrum", "particle,energy_MeV,flux (/cm2/s/octave)\nn,1,2\nn,3,1", "not a known unit"),
        ("spectrum", "particle,E_lo_MeV,E_hi_MeV,fraction\nn,1,3,1\nn,2,4,1", "inside the bin before"),
        ("fits", "device,particle,sigma_sat_cm2_per_bit,onset,width,shape\nA,ion,1e-8,-1,9,1", "only a nucleon's"),
        ("fits", "device,particle,sigma_sat,onset,width,shape\nA,ion,1e-8,1,9,1", "--unit sigma_sat=cm2/bit"),
        ("observations", "device,environment,rate\nA,geo,3", 'no column "unit"'),
        ("observations", "device,environment,rate,unit\nA,geo,3,often", "not a unit of rate"),
    ],
)
def test_other_kinds(read, kind, content, message):
    with pytest.raises(InputError, match=message):
        read(content, kind)


@pytest.mark.parametrize(("decimal", "fluence"), [("point", 1234), ("comma", 1.234)])
def test_decimal_option_settles_a_lone_comma(read, decimal, fluence):
    assert read(HEAD + 'A,heavy-ion,9,"1,234",5', decimal=decimal).table.cell("fluence_per_cm2", 0) == fluence


@pytest.mark.parametrize(
    ("content", "hint"),
    [
        (HEAD + "A,heavy-ion,28000,1e6,5", "MeV cm2/g"),
        (HEAD + "A,heavy-ion,28,1.2,5", "--unit fluence"),
        (HEAD + "A,heavy-ion,28,1e11,5", "/m2"),
        (HEAD.strip() + ",board tilt\n" + GOOD.strip() + ",45", '--column "angle_deg=board tilt"'),
        (HEAD + GOOD + GOOD.lower(), "another device"),
    ],
)
def test_likely_slips_are_warned_of(read, content, hint):
    (warning,) = read(content).reading.draft.warnings
    assert hint in warning.text


def test_set_may_not_contradict_the_file(read):
    with pytest.raises(InputError, match='"A" differs from --set device=B'):
        read(HEAD + GOOD, set={"device": "B"})


def test_workbooks(read, workbook):
    rows = [HEAD.strip().split(","), ["A", "heavy-ion", 2.8, 1e6, 5]]
    with pytest.raises(InputError, match='--sheet: "One" and "Two"'):
        read(workbook(One=rows, Two=rows))
    assert read(workbook(One=rows, Two=[*rows, rows[1]]), sheet="two").table.size == 2
    with pytest.raises(InputError, match="a formula with no saved result"):
        read(workbook(One=[[*rows[0], "tilt"], [*rows[1], "=15*2"]]))


def test_limits_refuse_before_reading(read, write):
    with (huge := write("huge.csv", b"")).open("wb") as sparse:
        sparse.truncate(limits.MAX_FILE_BYTES + 1)
    with pytest.raises(InputError, match="limit of 500,000,000 bytes"):
        limits.read_file(huge)
    with pytest.raises(InputError, match="limit of 5,000,000 lines"):
        read(HEAD + "\n" * limits.MAX_ROWS)
    with pytest.raises(InputError, match="limit of 1,000,000 characters"):
        read(HEAD + "," * 2_000_000)
    with zipfile.ZipFile(packed := io.BytesIO(), "w") as archive:
        archive.writestr("xl/workbook.xml", "")
        archive.infolist()[0].file_size = limits.MAX_UNPACKED_BYTES + 1
    with pytest.raises(InputError, match="bytes when unpacked"):
        read(packed.getvalue())
