"""A file as people save it gives the hash of the clean file."""

import datetime
import re

import pytest

from sercat import InputError

CLEAN = {
    "counts": "device,particle,let_MeV_cm2_mg,fluence_per_cm2,events,bits,operator\n"
    "A,heavy-ion,2.8,12000000,0,4096,Zoë\nA,heavy-ion,32.125,550000,153,4096,Al\n",
    "fits": "device,particle,sigma_sat_cm2_per_bit,onset,width,shape\nA,neutron,5.06e-14,-28.4,37.9,11.4\n",
    "observations": "device,environment,events,bits,hours,start\nA,geo,551,4096,8760.5,1987-01-31\n",
    "spectrum": "particle,energy_MeV,flux_per_cm2_s_MeV\nneutron,0.1,0.00053\nneutron,14.5,2.7e-05\n",
}


def each_line(text, change):
    return "".join(change(line) + "\n" for line in text.splitlines())


def under_header(text, line):
    return text.replace("\n", f"\n{line}\n", 1)


FORMS = {
    "byte-order mark": lambda t: t.encode("utf-8-sig"),
    "UTF-16": lambda t: t.encode("utf-16"),
    "UTF-16 without a mark": lambda t: t.encode("utf-16-be"),
    "Windows": lambda t: t.replace("\n", "\r\n").encode("cp1252"),
    "old Mac line ends": lambda t: t.replace("\n", "\r"),
    "no last line end": str.rstrip,
    "tabs": lambda t: t.replace(",", "\t"),
    "bars": lambda t: t.replace(",", " | "),
    "spaces": lambda t: t.replace(",", "   "),
    "decimal commas": lambda t: t.replace(",", ";").replace(".", ","),
    "quoted decimal commas": lambda t: each_line(
        t, lambda s: ",".join(f'"{c.replace(".", ",")}"' for c in s.split(","))
    ),
    "padded": lambda t: t.replace(",", " , "),
    "titles": lambda t: f'Beam test, March\nDevice: A, the 5" board\n\n# fluence, LET and events\n{t}',
    "comments": lambda t: under_header(t, '# retuned, "twice') + "# end\n",
    "separator line": lambda t: "sep=;\n" + t.replace(",", ";"),
    "empty rows": lambda t: "\n" + under_header(t, ",,\n\n") + ",,,\n",
    "trailing delimiters": lambda t: each_line(t, lambda s: s + ",,"),
    "indented": lambda t: each_line(t, lambda s: "," + s),
    "capital headers": lambda t: t.replace(t.splitlines()[0], t.splitlines()[0].upper()),
    "commented header": lambda t: "# " + t,
    "header twice": lambda t: t + t.splitlines()[0],
    "columns reversed": lambda t: each_line(t, lambda s: ",".join(s.split(",")[::-1])),
    "footer": lambda t: t + "\nExported by the tester\n",
    "powers of ten": lambda t: re.sub(r"e(-\d+)", r"x10^\1", t.replace("12000000", "1.2×10⁷")),
}


@pytest.mark.parametrize("kind", CLEAN)
@pytest.mark.parametrize("form", FORMS)
def test_text_forms(read, kind, form):
    assert read(FORMS[form](CLEAN[kind]), kind).sha256 == read(CLEAN[kind], kind).sha256


@pytest.mark.parametrize("kind", CLEAN)
def test_workbook_with_a_cover_sheet(read, workbook, kind):
    def typed(cell):
        if re.fullmatch(r"\d{4}-\d\d-\d\d", cell):
            return datetime.date.fromisoformat(cell)
        return float(cell) if re.fullmatch(r"[-\d.e]+", cell) else cell

    rows = [["Campaign 3"], [], *([None, *map(typed, line.split(","))] for line in CLEAN[kind].splitlines())]
    assert read(workbook(Cover=[["Test report"]], Data=rows), kind).sha256 == read(CLEAN[kind], kind).sha256


ONE_RUN = "device,particle,let_MeV_cm2_mg,fluence_per_cm2,events,bits\nA,heavy-ion,2.33,12000000,53,2000000\n"


@pytest.mark.parametrize(
    "text",
    [
        "Device,Particle,LET (MeV·cm²/mg),Fluence [ions/cm2],# errors,# bits\nA,Heavy Ion,2.33,1.2x10^7,53,2e6",
        "DUT,Particle,LET [MeV/(mg/cm2)],Fluence (cm-2),No. of upsets,Bits (Mbit)\nA,HI,2.33,12 000 000,53,2",
        "device,particle,LET (MeV cm2/g),fluence (1/m2),SEU,bits\nA,ions,2330,1.2E+11,53.0,2000000",
        "device,particle,LET (keV/µm),Fluence (×10⁶ cm⁻²),events,bits\nA,heavy_ion,542.89,12,53,2000000",
        "device,particle,LET,Fluence,Events,Bits\n,,MeV cm2/g,1/cm2,-,\nA,heavy-ion,2330,1.2e7,53,2000000",
        "device,particle,let,flux (/cm2/s),duration (min),events,bits\nA,heavy-ion,2.33,1e5,2,53,2000000",
        'device,particle,let,fluence,events,bits\nA,heavy-ion,2.33,"12,000,000",53,"2,000,000"',
        "device;particle;let;fluence;events;bits\nA;heavy-ion;2,330;12.000.000;53;2 Mbit",
        "device,particle,effective LET,Eff. fluence,events,bits\nA,heavy-ion,2.33,1.2e7,53,2000000",
        'device,particle,"LET\n(MeV cm2/mg)",fluence,events,bits\nA,heavy-ion,2.33,1.2e7,53,2000000\nTotal,,,,53,',
    ],
)
def test_headers_and_units(read, text):
    assert read(text).sha256 == read(ONE_RUN).sha256


@pytest.mark.parametrize(
    ("header", "value"),
    [
        ("sigma (cm2/Mbit)", "2.5e-8"),
        ("Cross section [µm²/bit]", "2.5e-6"),
        ("sigma_cm2_per_device", "1e-10"),
        ("σ (1e-14 cm2/bit)", "2.5"),
    ],
)
def test_cross_section_units(read, header, value):
    table = read(f"device,particle,energy (keV),bits,{header}\nA,p+,60000,4000,{value}").table
    assert [table.cell(name, 0) for name in ("particle", "energy_MeV", "sigma_cm2_per_bit")] == ["proton", 60, 2.5e-14]


@pytest.mark.parametrize(
    "spelled",
    [
        "2024-03-14",
        "2024/3/14",
        "14.03.2024",
        "14/03/24",
        "3/14/2024",
        "14-Mar-24",
        "March 14th, 2024",
        "20240314",
        "2024-03-14T08:30:00Z",
        "45365",
    ],
)
def test_dates(read, spelled):
    assert read(ONE_RUN, set={"date": spelled}).table.cell("date", 0) == "2024-03-14"


def test_conditions_in_other_units(read):
    table = read("device,particle,energy (meV),fluence,events,Vdd (mV),Temp (K)\nA,n,25.3,1e9,3,900,298.15").table
    assert [table.cell(name, 0) for name in ("energy_MeV", "vdd_V", "temperature_C")] == [2.53e-8, 0.9, 25]


def test_a_cell_shown_as_percent_is_not_taken_as_a_fraction(read, workbook):
    rows = [["device", "particle", "energy", "fluence", "events", "fluence error (%)"], ["A", "p", 60, 1e9, 3, 0.1]]
    assert read(workbook({"F2": "0%"}, Runs=rows)).table.cell("fluence_error_percent", 0) == 10


def test_rates_in_a_header_or_a_column(read):
    in_column = read("device,environment,rate,unit\nA,nyc,67,FIT/Mbit", "observations")
    assert read("device,environment,Rate (FIT/Gbit)\nA,nyc,67000", "observations").sha256 == in_column.sha256


def test_a_run_called_number_one_is_no_comment(read):
    assert read("run,device,particle,energy,fluence,events\n#1,A,p,60,1e9,3\n2,A,p,90,1e9,4").table.size == 2


def test_every_line_is_a_row_or_is_accounted_for(read):
    file = read("Title\n" + under_header(CLEAN["counts"], "#A,heavy-ion,9,1e6,7,4096,Al\n# tuned") + "The end\n")
    assert file.reading.draft.lines.tolist() == [5, 6]
    assert [(line.line, line.is_data) for line in file.reading.set_aside] == [
        (1, False),
        (3, True),
        (4, False),
        (7, False),
    ]
    assert "line 3: set aside (a row commented out)" in file.reading.draft.warnings[0].text


def test_multiplicities_add_up(read):
    table = read("device,particle,let,fluence,SBU,MCU2,mcu3_count\nA,ion,9,1e6,10,3,1").table
    assert [table.cell(name, 0) for name in ("events", "flipped_bits", "multiple_cell_events")] == [14, 19, 4]


def test_options_settle_what_the_file_leaves_open(read):
    text = "Teil;Linear [MeV cm2/g];Dosis;Fehler\nA;2330;1,2e7;53"
    names = {"device": "Teil", "let_MeV_cm2_mg": "Linear [MeV cm2/g]", "fluence_per_cm2": "dosis", "events": "4"}
    assert read(text, column=names, set={"particle": "heavy-ion", "bits": "2e6"}).sha256 == read(ONE_RUN).sha256


def test_japanese_text_needs_its_encoding_named(read):
    text = ONE_RUN.replace("A,", "試作品,")
    assert read(text.encode("shift_jis"), encoding="shift_jis").sha256 == read(text).sha256


@pytest.mark.parametrize(
    ("columns", "cells", "expected"),
    [
        ("fluence,SBU,MBU", "1e6,100,80", {"events": 180, "multiple_cell_events": 80}),
        (
            "flux,duration,Fluence error (ions/cm2),errors",
            "1e4,00:01:40,1e5,9",
            {"fluence_per_cm2": 1e6, "fluence_error_percent": 10},
        ),
        ("fluence,Fluence error,LET error,errors", "1e6,10%,0.1,9", {"fluence_error_percent": 10}),
        ("Fluence (part/cm2),events,Bits in error,Capacity (Mbit)", "1e6,9,12,4", {"bits": 4e6, "flipped_bits": 12}),
        (
            "Fluence (1.0E+07 /cm2),events,T (°C),V_DD,Incidence (deg)",
            "2,9,85,1.1,30",
            {"fluence_per_cm2": 2e7, "temperature_C": 85, "vdd_V": 1.1, "angle_deg": 30},
        ),
        ("fluence,events\n,,,1e6,", "2,9", {"fluence_per_cm2": 2e6}),
        ("fluence,events", "1e6,9\nTotal,ion,20,1e6,9", {"events": 9}),
    ],
)
def test_columns_that_look_like_others(read, columns, cells, expected):
    table = read(f"device,particle,LET,{columns}\nA,ion,20,{cells}").table
    assert table.size == 1 and {name: table.cell(name, 0) for name in expected} == expected


def test_a_merged_cell_holds_for_each_of_its_rows(read, workbook):
    rows = [
        ["device", "particle", "let", "tilt", "fluence", "events"],
        ["A", "ion", 9, 60, 1e6, 5],
        [None, "ion", 20, None, 1e6, 7],
    ]
    table = read(workbook(merged=["A2:A3", "D2:D3"], Runs=rows)).table
    assert (table.cell("device", 1), table.cell("angle_deg", 1)) == ("A", 60)


def test_a_first_row_whose_only_number_is_1_is_no_row_of_units(read):
    file = read("device,environment,rate,unit\nA,geo,1,1/day\nB,geo,2,1/day\n", "observations")
    assert file.table.numbers("rate").tolist() == [1, 2]
    with pytest.raises(InputError, match="events"):
        read("device,environment,rate,unit\nA,geo,,1/day\nB,geo,2,1/day\n", "observations")
