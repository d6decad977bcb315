import numpy as np
import pytest

from sercat.catalog.common.findings import Code
from sercat.models.errors import InputError

# Synthetic, in SPENVIS's layout.
BLOCK = """'*', 8, 1, 3, 0, 3, 3, 3, {more}
'SPENVIS made up'
'MOD_ABB', -1,'TRP'
'SPECIES', -1,'{species}'
'MIS_DUR', 1, 2.0,'days'
'Energy','MeV', 1,'Energy'
'IFlux','cm!u-2!n{per}', 1,'Integral'
'DFlux','cm!u-2!n{per} MeV!u-1!n', 1,'Differential'
10, 9.9, 1
100, 0.9, 0.01
1000, 0, 0.0001
'End of Block'
"""
IRENE = """# Ae9Ap9 Software Version: 1.0
# Model type: AP9
# Particle species: H+
# Flux type: 1PtDiff
# Energy levels (MeV): 10 100
# datetime(mjd),posx(km),posy(km),posz(km),{quantity}(#/cm^2/MeV)
60000,1,1,1,{0},{0}
60001,1,1,1,{1},{1}
60004,1,1,1,{2},{2}
"""


def block(species="proton", per=" s!u-1!n", more=0):
    return BLOCK.format(species=species, per=per, more=more)


@pytest.fixture
def sample(shared):
    return lambda name: next((shared / "samples/space").glob(name))


@pytest.mark.parametrize(("per", "factor"), [(" s!u-1!n", 1), (" sr!u-1!n s!u-1!n", 4 * np.pi), ("", 1 / (2 * 86400))])
def test_spenvis_units(read, per, factor):
    table = read(block(per=per, more=1) + block("e-"), "spectrum").table
    assert table.cell("flux_per_cm2_s_MeV", 0) == pytest.approx(factor)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (block(more=1) + block(), "--block 1 or --block 2"),
        (block("e-"), "1, electrons"),
        (block().replace("100, 0.9, 0.01\n", ""), "not as long as this line says"),
    ],
)
def test_spenvis_refusals(read, text, message):
    with pytest.raises(InputError, match=message):
        read(text, "spectrum")


def test_irene_flux_is_averaged_over_time_and_fluence_is_cumulative(read):
    flux = read(IRENE.format(8, 0, 0, quantity="flux"), "spectrum").table
    assert flux.cell("flux_per_cm2_s_MeV", 0) == pytest.approx(8 * 0.5 / 4)  # the trapezoid rule
    fluence = read(IRENE.format(0, 86400, 8 * 86400, quantity="fluence"), "spectrum").table
    assert fluence.cell("flux_per_cm2_s_MeV", 0) == pytest.approx(2)


def test_spenvis_let_flux_is_its_fluence_over_its_duration(read, sample):
    text = sample("spenvis/Willzyx_I.txt").read_text()
    days = float(next(line for line in text.splitlines() if line.startswith("'MIS_DUR'")).split(",")[2])
    per_m2_sr = float(text.partition("'Differential Fluence'")[2].split(",")[1])
    file = read(text, "spectrum", sheet="1")
    assert file.table.cell("integral_flux_per_cm2_s", 0) == pytest.approx(per_m2_sr * 4e-4 * np.pi / (days * 86400))
    assert {"model", "period"} <= file.labels.keys()


@pytest.mark.parametrize("name", ["spenvis/Average*", "spenvis/Cosmic*", "spenvis/P2A*", "irene/*fluxIntv*"])
def test_native_files_read_with_no_option(read, sample, name):
    table = read(sample(name).read_bytes(), "spectrum").table
    assert (table.cell("particle", 0), table.cell("shield_mil", 0)) == ("proton", 0)


def test_irenes_fluence_is_that_of_its_last_row(read, sample):
    text = sample("irene/*fluenceIntv*").read_text()
    file, per_cm2_MeV = read(text, "spectrum"), float(text.strip().splitlines()[-1].split()[4])
    seconds = float(file.labels["period"].split()[0]) * 86400
    assert file.table.cell("flux_per_cm2_s_MeV", 0) == pytest.approx(per_cm2_MeV / seconds, rel=1e-3)
    with pytest.raises(InputError, match="holds electrons"):
        read(sample("irene/*AE9*").read_bytes(), "spectrum")


def test_creme96_reports_are_computed_observations(read, sample):
    for name, particle in (("HUP", "heavy-ion"), ("PUP", "proton")):
        path = sample(f"creme96/*.{name}")
        file = read(path.read_bytes(), "observations")
        per_bit_day = float(
            next(line for line in path.read_text().splitlines() if line.split()[:1] == ["*****"]).split()[3]
        )
        assert (file.labels["origin"], file.table.cell("particle", 0)) == ("computed", particle)
        assert per_bit_day in [file.table.cell(column, 0) for column in file.table.columns]


@pytest.mark.slow
def test_our_shield_against_creme96s_own(catalog, sample):
    """Its FLX file is the outside of its TFX file, behind 100 mil."""
    ours = catalog.run("shield", spectrum=sample("creme96/*.FLX"), shield_mil=100)
    rates = [
        catalog.run(
            "fold", fits=catalog.run("weibull-fit", counts="cypress-protons")["outputs"]["fits"], spectrum=spectrum
        )
        for spectrum in (ours["outputs"]["spectrum"], sample("creme96/*.TFX"))
    ]
    print("ours over theirs:", rates[0]["estimates"][0]["value"] / rates[1]["estimates"][0]["value"])
    assert rates[0]["estimates"][0]["value"] == pytest.approx(rates[1]["estimates"][0]["value"], rel=0.05)


def test_a_rate_says_that_its_spectrum_is_unshielded_and_the_report_what_it_is(catalog, files, write):
    def unshielded(spectrum):
        answer = catalog.qualify("protons.csv", spectrum, "report.html")
        return any(Code.UNSHIELDED in rate["codes"] for rate in answer["estimates"])

    assert unshielded(write("belt.txt", block()))
    assert not unshielded(catalog.run("shield", spectrum="belt", shield_mm=3)["outputs"]["spectrum"])
    report = files["ions.csv"].with_name("report.html").read_text()
    assert "SPENVIS trapped" in report and "2 days" in report
