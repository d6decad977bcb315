import gzip
import math

import pytest

from sercat import InputError
from sercat.models.reactions.cross_sections import cross_section_b

PER_CELL = {"energy_MeV": 14, "area_cm2": 2, "bits": 1000}
# Made up, in the layouts of the two codes.
DEPOSIT = """[ T - Deposit ]
    title = Cell
     unit =    3            # per source
   output = deposit
       ne =    3
     axis =   eng
#newpage:
#   no. =  1   reg =    7
#  e-lower      e-upper      alpha       r.err    all         r.err
   1.0000E-02   1.0000E-01   0.0000E+00  0.0000   4.0000E-03  0.1000
   1.0000E-01   1.0000E+00   1.0000E-03  0.3000   1.0000E-03  0.3000
   1.0000E+00   1.0000E+01   0.0000E+00  0.0000   0.0000E+00  0.0000

#   sum over                 1.0000E-03           5.0000E-03
"""
TRACK = """[ T - T r a c k ]
       ne =    2
     unit =    2
     axis =  eng
#newpage:
#  e-lower      e-upper      neutron     r.err    photon      r.err
   1.0000E+00   2.0000E+00   3.0000E-01  0.0100   1.0000E+00  0.0100
   2.0000E+00   6.0000E+00   2.5000E-02  0.0100   1.0000E+00  0.0100
#   sum over                 8.0000E-02           1.0000E+00
"""
HISTOGRAM = """#class tools::histo::h1d
#title Cell
#axis fixed 2 100 300
#annotation axis_x.title Edep [keV]
entries,Sw,Sw2,Sxw0,Sx2w0
50,50,50,0,0
12,12,12,0,0
3,3,3,0,0
1,1,1,0,0
"""
EVENTS = "En_MeV,event,Z,A,E_MeV,ux,uy,uz\n20,0,12,25,2,0,0,1\n20,0,2,4,9,0,0.6,-0.8\n20,1,14,28,1,0,0,1\n"


def stored(catalog, *columns, view="responses"):
    return [
        pytest.approx(list(row.values()), rel=1e-9, abs=0)
        for row in catalog.sql(f"SELECT {', '.join(columns)} FROM {view}")
    ]


def test_a_deposit_tally_is_summed_over_its_tail(catalog, write):
    catalog.import_("response", write("deposit.out", DEPOSIT.replace("\n", "\r\n")), set=PER_CELL)
    expected = [[0.445, 5e-3 * 2e-3, 5e-4 * 2e-3], [4.45, 1e-3 * 2e-3, 3e-4 * 2e-3], [44.5, 0, 0]]  # Eq. 1
    assert expected == stored(catalog, "qcrit_fC", "sigma_cm2_per_bit", "error_cm2_per_bit")


def test_a_histogram_counts_its_overflow_and_not_its_underflow(catalog, write):
    catalog.import_("response", write("h1.csv", HISTOGRAM), set=PER_CELL | {"histories": 1e4})
    expected = [[4.45, 16 * 2e-7, 4 * 2e-7], [8.9, 4 * 2e-7, 2 * 2e-7], [13.35, 2e-7, 2e-7]]
    assert expected == stored(catalog, "qcrit_fC", "sigma_cm2_per_bit", "error_cm2_per_bit")


def test_a_track_tally_is_a_shape_until_the_source_is_given(catalog, write):
    catalog.import_("spectrum", write("track.out", TRACK), name="shape")
    catalog.import_("spectrum", "track.out", name="flux", set={"source_per_s": 100})
    assert stored(catalog, "coalesce(fraction, flux_per_cm2_s)", view="spectra ORDER BY 1") == [
        [0.25],
        [0.75],
        [10],
        [30],
    ]


@pytest.mark.parametrize(
    ("kind", "text", "settings", "message"),
    [
        ("response", DEPOSIT, {}, "--set energy_MeV=NUMBER.*--set area_cm2=NUMBER.*--set bits=NUMBER"),
        ("response", DEPOSIT, PER_CELL | {"bits": "many"}, "--set bits=many"),
        ("response", DEPOSIT.replace("T - Deposit", "T - H e a t"), PER_CELL, "PHITS T-Heat tally, which is not read"),
        ("response", DEPOSIT.replace("Deposit ]", "Deposit2 ]"), PER_CELL, "T-Deposit2"),
        ("response", DEPOSIT.replace("output = deposit", "output = dose"), PER_CELL, "output = dose"),
        ("response", DEPOSIT.replace("unit =    3", "unit = 4"), PER_CELL, "unit = 4"),
        ("response", DEPOSIT.replace("all ", "28Si"), PER_CELL, "part = all"),
        ("response", DEPOSIT.replace("4.0000E-03", "3.0000E-03"), PER_CELL, "its own sum is 0.005"),
        ("response", DEPOSIT.replace("4.0000E-03", "**********"), PER_CELL, "line 10"),
        ("response", DEPOSIT[:-150], PER_CELL, "no whole table"),
        ("response", DEPOSIT + DEPOSIT[DEPOSIT.index("newpage") :], PER_CELL, r"--sheet: 1 \(reg = 7\) and 2"),
        ("response", TRACK, PER_CELL, "T-Track tally, and holds no response"),
        ("counts", DEPOSIT, {}, "T-Deposit tally, and holds no counts"),
        ("spectrum", TRACK.replace("photon", "proton"), {}, "--set particle=NAME"),
        ("response", HISTOGRAM, PER_CELL, "--set histories=NUMBER"),
        ("response", HISTOGRAM.replace("[keV]", ""), PER_CELL | {"histories": 99}, "--unit deposit=MeV"),
        ("response", HISTOGRAM[:-10], PER_CELL, "does not fit its 3 rows"),
        ("response", HISTOGRAM.replace("h1d", "h2d"), PER_CELL, "Geant4 h2d, which is not read"),
        (
            "response",
            "energy_MeV,qcrit_fC,sigma_cm2_per_bit\n5,1,1e-14\n5,2,2e-14\n",
            {},
            "line 3.*rises with the charge",
        ),
        ("response", "energy_MeV,qcrit_fC,sigma_cm2_per_bit\n5,1,1e-14\n5,1,1e-14\n", {}, "twice"),
        ("reactions", EVENTS.replace("20,1,", "20,0,"), {"target": "Si28"}, "more nucleons"),
        ("reactions", EVENTS.replace("0.6,", "6,"), {}, "line 3.*no unit vector"),
        ("reactions", EVENTS.replace(",9,", ",9000,"), {}, "more energy than came in"),
        ("reactions", gzip.compress(EVENTS.encode(), mtime=0)[:-9], {}, "damaged gzip"),
    ],
)
def test_refusals_name_the_tally_and_the_remedy(catalog, write, kind, text, settings, message):
    with pytest.raises(InputError, match=message):
        catalog.import_(kind, write("tally.out", text), set=settings)


def test_gzip_and_other_units_give_the_same_version(catalog, write):
    plain = catalog.import_("reactions", write("a.csv", EVENTS))
    assert catalog.import_("reactions", write("b.csv.gz", gzip.compress(EVENTS.encode())))["sha256"] == plain["sha256"]
    clean = write("c.csv", "energy_MeV,qcrit_fC,sigma_cm2_per_bit\n5,1,2e-14\n5,2,1e-14\n")
    other = write(
        "d.csv", "Critical charge (pC);Energy (keV);Cross section (cm2/Mbit)\n0,002;5000;1e-8\n0,001;5000;2e-8\n"
    )
    assert catalog.import_("response", clean)["sha256"] == catalog.import_("response", other)["sha256"]


def test_a_real_phits_run_has_the_collisions_that_our_cross_sections_predict(shared, catalog):
    tally = shared / "samples/tallies/phits317_tdeposit_20MeV_n_Si_sphere.out"
    catalog.import_("response", tally, set={"energy_MeV": 20, "area_cm2": 1, "bits": 1})
    (first,) = catalog.sql('FROM responses WHERE "row" = 1')
    assert first["sigma_cm2_per_bit"] == pytest.approx(0.16908, abs=1e-5)  # the file's own sum
    sigma_cm2 = 1e-24 * sum(cross_section_b("neutron", "Si28", 20, part) for part in ("elastic", "nonelastic"))
    assert -math.expm1(-2.33 / 28.0855 * 6.022e23 * sigma_cm2 * 2) == pytest.approx(0.16908, rel=0.02)


@pytest.mark.parametrize(
    ("kind", "file", "options", "rows"),
    [
        ("response", "phits_tdeposit_multipage.out", {"sheet": "2", "set": PER_CELL}, 200),
        ("response", "geant4_h1d.csv", {"set": PER_CELL | {"histories": 1e6}, "unit": {"deposit": "MeV"}}, 100),
        ("spectrum", "phits317_ttrack_20MeV_n_Si_sphere.out", {}, 200),
        ("spectrum", "phits_tcross_multipage.out", {"sheet": "3"}, 10),
        ("reactions", "geant4_bic_n_O16_events.csv.gz", {}, 15_503),
    ],
)
def test_the_sample_tallies_import(shared, catalog, kind, file, options, rows):
    assert catalog.import_(kind, shared / "samples/tallies" / file, **options)["rows"] == rows
