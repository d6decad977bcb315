import numpy as np
import pytest

from sercat import InputError

FITS = "device,particle,sigma_sat_cm2_per_bit,onset,width,shape,bits\n"


@pytest.mark.slow
def test_mission_adds_up_phases_parts_and_mechanisms(catalog, write, cli, tmp_path):
    fits = write("fits.csv", FITS + "A,ion,1e-7,3,20,1.5,1000\nA,p,1e-13,10,20,1,1000")
    catalog.run("solar-protons", orbit="geo", name="flare")

    def per_bit(method, spectrum):
        return catalog.run(method, fits=fits, spectrum=spectrum)["estimates"][0]["value"]

    expected = (
        3
        * 200
        * (
            10 * (per_bit("irpp", "geo-solar-min") + per_bit("fold", "geo-solar-min-protons"))
            + per_bit("fold", "flare")
        )
    )
    phases = ("--phase", "cruise=10:geo-solar-min", "--phase", "storm=flare")
    run = cli("run", "mission", "--fits", fits, *phases, "--part", "A=3x200", "--json").json
    assert [e["value"] for e in run["estimates"][:2]] == pytest.approx([expected, 1 - np.exp(-expected)])
    catalog.report("run", run["run"], output="m.html")
    assert "Solar heavy ions are not included" in (tmp_path / "m.html").read_text()
    assert [checked["status"] for checked in catalog.verify(run["run"])["runs"]] == ["identical"] * 2


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"phase": "cruise=geo-solar-min"}, "needs its length"),
        ({"phase": "cruise"}, "NAME=DAYS:SPECTRUM"),
        ({"phase": "a=1:jesd89"}, "not of heavy ions or protons"),
        ({"phase": "a=1:geo-solar-min", "part": "Z80=1"}, 'no curve for "Z80"'),
        ({"phase": "a=1:geo-solar-min", "fits": "polarfire-fits"}, "gives no bits"),
    ],
)
def test_mission_refusals(catalog, options, message):
    with pytest.raises(InputError, match=message):
        catalog.run("mission", **{"fits": "geng-table-1"} | options)


def test_mission_asks_for_bits_and_names_what_it_lacks(catalog, write):
    rows = "A,ion,1e-7,3,20,1.5,1000,SEU\nA,p,1e-13,10,20,1,4000,SEU\nA,ion,1e-9,30,20,1,1000,SEL"
    options = {"fits": write("fits.csv", FITS.replace("bits", "bits,effect") + rows), "phase": "a=1:geo-solar-min"}
    with pytest.raises(InputError, match="tested with different bits"):
        catalog.run("mission", **options)
    assert "no proton curve for SEL" in str(catalog.run("mission", **options, part="A=1x4000")["warnings"])
