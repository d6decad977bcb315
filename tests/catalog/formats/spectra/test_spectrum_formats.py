import numpy as np
import pytest

from sercat import InputError
from sercat.catalog.kinds.dataset import Dataset
from sercat.catalog.kinds.measured import spectra

PER_M2_SR = 4 * np.pi / 1e4


def creme96(code, axis, values):
    header = (
        f"  1 made.up{' ' * 40}200 {code}\n %Created by CREME96:TRANSPORT_DRIVER Version  200 on 01-Jan-20"
        " at 00:00:00\n"
    )
    return f"{header} {axis}  SILICON\n\n {'  '.join(f'{value:.4E}' for value in values)}\n"


def test_creme96_integral_and_differential_let(read):
    integral = read(creme96(5, "1.0E+01 1.0E+03 3 2 92", [300, 20, 1]), "spectrum").table
    assert integral.numbers("let_MeV_cm2_mg").tolist() == [0.01, 0.1, 1]
    assert integral.numbers("integral_flux_per_cm2_s") == pytest.approx(np.array([300, 20, 1]) * PER_M2_SR)
    flat = read(creme96(6, "1.0E+01 1.0E+03 3 2 92", [1, 1, 1]), "spectrum").table
    assert flat.numbers("integral_flux_per_cm2_s") == pytest.approx(np.array([990, 900, 0]) * PER_M2_SR)
    assert (flat.cell("z_min", 0), flat.cell("particle", 0)) == (2, "heavy-ion")


def test_creme96_flux_file_gives_its_protons(read):
    table = read(creme96(4, "1.0E+00 1.0E+02 2 1 2", [5, 4, 3, 2]), "spectrum").table
    assert table.numbers("flux_per_cm2_s_MeV") == pytest.approx(np.array([5, 4]) * PER_M2_SR)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (creme96(5, "1.0E+01 1.0E+03 4 2 92", [3, 2, 1]), "3 values where the header promises 4"),
        (creme96(10, "", []), "from CREME96, but is no spectrum"),
        (creme96(4, "1.0E+00 1.0E+02 2 2 2", [5, 4]), "holds no protons"),
        (creme96(5, "nonsense", [1]), "line 3: expected"),
    ],
)
def test_creme96_refusals(read, text, message):
    with pytest.raises(InputError, match=message):
        read(text, "spectrum")


def test_creme96_differential_file_integrates_to_its_integral_twin(read, shared):
    from_dlt, from_let = (
        spectra.let_spectrum(
            Dataset(None, read((shared / f"samples/space/creme96/q800a90i100.{end}").read_bytes(), "spectrum").table)
        )
        for end in ("DLT", "LET")
    )
    lets = [0.01, 1, 10]  # at the iron edge, a DLT file samples the slope too coarsely: see docs/formats.md
    assert from_dlt.flux_above_per_cm2_s(lets) == pytest.approx(from_let.flux_above_per_cm2_s(lets), rel=0.005)


def test_omere(read, shared):
    table = read((shared / "samples/space/omere/LET2020.let").read_bytes(), "spectrum").table
    first = [table.cell(name, 0) for name in ("let_MeV_cm2_mg", "integral_flux_per_cm2_s", "z_min")]
    assert (first, table.size) == ([1.60896e-3, 150.166, 1], 1000)  # the file's first row, which is per gram


@pytest.mark.parametrize(("encoding", "line_end"), [("cp1252", "\r\n"), ("utf-16", "\r")])
def test_omere_in_small(read, encoding, line_end):
    text = "%===\n% OMERE 5.6 - LET SPECTRUM\n% 2.7 g/cm³\n%MeV.cm2.g-1  cm-2.s-1  cm-2.s-1.MeV-1\n10 4 0\n2000 1 0\n"
    assert read(text.replace("\n", line_end).encode(encoding), "spectrum").table.numbers("let_MeV_cm2_mg").tolist() == [
        0.01,
        2,
    ]


def test_spenvis_table_needs_its_units(read, shared):
    data = (shared / "samples/space/spenvis/worst_week_let.csv").read_bytes()
    with pytest.raises(InputError, match="units are not known"):
        read(data, "spectrum")
    table = read(data, "spectrum", unit={"let": "MeV cm2/g", "integral_flux": "/m2/s/sr"}).table
    assert table.cell("let_MeV_cm2_mg", 0) == 1.609e-3  # the file's first row
    assert table.cell("integral_flux_per_cm2_s", 0) == pytest.approx(6.0858e6 * PER_M2_SR)
    wrong = read(data, "spectrum", unit={"let": "MeV cm2/mg", "integral_flux": "/m2/s/sr"})
    assert "per gram" in wrong.reading.draft.warnings[0].text


def test_any_other_web_page_is_refused(read):
    with pytest.raises(InputError, match="saved web page"):
        read("<html><body><table><tr><td>1</td></tr></table>", "spectrum")


def test_parma_takes_the_particle_from_the_column(read):
    text = "# PARMA 4.10. Point values, 1/(cm2 s MeV)\nenergy_MeV,home,PROTON_home\n1,4,0\n10,2,1\n"
    with pytest.raises(InputError, match="holds 2 spectra.*home, PROTON_home"):
        read(text, "spectrum")
    chosen = (read(text, "spectrum", column={"flux_per_cm2_s_MeV": site}).table for site in ("home", "PROTON_home"))
    assert [(t.cell("particle", 0), t.cell("flux_per_cm2_s_MeV", 1)) for t in chosen] == [("neutron", 2), ("proton", 1)]


def test_experimenters_file_with_shifted_rows(cli, shared):
    command = ["import", "counts", shared / "samples/counts/cic2_Results.txt", "--name", "cic2"]
    command += ["--column", "device=Name", "--column", "events=Stubs", "--set", "particle=heavy-ion"]
    refused = cli(*command)
    assert refused.code == 2 and "lines 4 and 14" in refused.err and "--skip-lines 4,14" in refused.err
    assert cli(*command, "--skip-lines", "4,14", "--json").json["rows"] == 18
    assert cli("sql", "SELECT list(line) AS l FROM lines_set_aside", "--format", "json").json == [{"l": [4, 14]}]
    first = cli("sql", 'SELECT fluence_per_cm2, events FROM counts WHERE "row" = 1', "--format", "json").json
    assert first == [{"fluence_per_cm2": 15243 * 300, "events": 2}]  # flux times duration, from line 2
