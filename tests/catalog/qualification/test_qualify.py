import pypdf
import pytest

from sercat import InputError


def pdf_pages(path):
    return [" ".join(page.extract_text().split()) for page in pypdf.PdfReader(path).pages]


@pytest.mark.slow
def test_versal_from_runs_to_an_audited_pdf(catalog, shared):
    spectrum = shared / "samples/space/creme96/q800a90i100Z2.DLT"
    result = catalog.qualify("versal-heavy-ions", spectrum, "versal.pdf", limit="1e-9 /bit/day")
    (verdict,) = result["verdicts"]
    # An independent trial gave about 1.4e-12 /bit/day at 1 um, and 3e-11 for a cube.
    assert sorted(e["value"] for e in result["estimates"]) == pytest.approx([1.4e-12, 3e-11], rel=0.15, abs=0)
    assert verdict["value"] == max(estimate["value"] for estimate in result["estimates"])
    (counts,) = catalog.audit(verdict["estimates"][0])["inputs"][0]["made_by"]["inputs"]
    assert (counts["ref"], counts["rows_used"]) == ("versal-heavy-ions@1", [1, 2, 3, 4, 5, 6])
    pages = pdf_pages("versal.pdf")
    for text in (
        "PARTIAL PASS",
        "irpp on the Weibull fit",
        "depth 1 um",
        "protons and alphas",
        "second-hand",
        "scatter",
    ):
        assert text in pages[0]
    assert all(f"Page {n} of {len(pages)}" in page and "Versal" in page for n, page in enumerate(pages, 1))
    assert counts["sha256"] in pages[-1] + pages[-2]


@pytest.mark.slow
def test_the_limit_is_held_against_the_upper_end(files, cli):
    command = ("qualify", "neutrons.csv", "--spectrum", "jesd89", "-o", "r.html", "--json")
    (verdict,) = cli(*command).json["verdicts"]
    assert (verdict["methods"], verdict["status"]) == (["fold"], None)
    between = cli(*command, "--limit", f"{(verdict['value'] + verdict['upper']) / 2 / 24e-15} FIT/Mbit")
    assert (between.code, between.json["status"]) == (1, "fail")
    above = cli(*command, "--limit", f"{2 * verdict['upper'] * 4e6 / 24e-9} FIT", "--bits", 4_000_000)
    assert (above.code, above.json["status"]) == (0, "partial pass")
    assert above.json["verdicts"][0]["margin"] == pytest.approx(2)
    assert above.json["verdicts"][0]["not_assessed"] == ["thermal neutrons", "alphas"]


def test_all_mechanisms_add_up_to_a_full_pass(catalog, files, write):
    runs = write("all.csv", files["neutrons.csv"].read_text() + "SRAM,alpha,5,1e6,90,1e6\nSRAM,n,2.5e-8,1e10,70,1e6\n")
    fluxes = {"alpha_flux_per_cm2_h": 0.001, "thermal_flux_per_cm2_h": 6.5}
    result = catalog.qualify(runs, "jesd89", "r.html", limit="1000 FIT/Mbit", **fluxes)
    (verdict,) = result["verdicts"]
    (fast,) = (estimate["value"] for estimate in result["estimates"] if estimate["method"] == "fold")
    assert verdict["value"] / 24e-15 == pytest.approx(fast / 24e-15 + 90 + 45.5)  # 9e-11 x 0.001 and 7e-15 x 6.5
    assert (result["status"], verdict["not_assessed"]) == ("pass", [])


def test_ions_and_protons_add_up_in_one_environment_even_under_other_conditions(catalog, files, write):
    ions = files["ions.csv"].read_text().replace("\n", ",,1.0\n").replace("bits,,1.0", "bits,energy,vdd")
    runs = write("both.csv", ions + "SRAM,proton,,1e10,204,1000000,200,1.2\n")
    apart = catalog.qualify(runs, ["orbit.csv", "belt.csv"], "r.html", depth_um=1)["verdicts"]
    (joined,) = catalog.qualify(runs, ["orbit.csv", "belt.csv"], "r.html", depth_um=1, environment="leo")["verdicts"]
    assert [verdict["not_assessed"] for verdict in apart] == [["protons", "alphas"], ["heavy ions", "alphas"]]
    assert joined["upper"] == pytest.approx(sum(verdict["upper"] for verdict in apart), abs=0)
    assert joined["methods"] == ["irpp", "step"] and "no test with protons under these conditions" in joined["notes"][0]


@pytest.mark.parametrize(("beam", "method"), [("gneis", "fold"), ("tiara-68", "step")])
def test_one_broad_beam_is_judged_by_fold_only_if_it_is_like_the_site(catalog, write, beam, method):
    runs = write("one.csv", f"device,particle,beam,fluence_above_MeV,fluence,events\nA,n,{beam},10,1e10,50")
    assert catalog.qualify(runs, "jesd89", "r.html")["verdicts"][0]["methods"] == [method]


@pytest.mark.slow
def test_many_devices_with_upper_limits(catalog, files):
    result = catalog.qualify("elmb-protons", "belt.csv", "elmb.pdf", limit="1e-6 /bit/day")
    assert len(result["verdicts"]) == 11 and result["status"] == "fail"
    assert "upper limit" in pdf_pages("elmb.pdf")[0]


def test_runs_without_a_rate_are_listed(catalog, files, write):
    runs = write("two.csv", files["neutrons.csv"].read_text() + "Other,neutron,2,1e10,3,1000000\n")
    assert catalog.qualify(runs, "jesd89", "r.html")["unrated"] == ["[Other, neutron]"]


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"spectrum": "orbit.csv"}, "no method gives a rate"),
        ({"spectrum": "gneis"}, "shape only"),
        ({"limit": "500"}, "--limit"),
        ({"limit": "1,5 FIT"}, "--limit"),
        ({"depth_um": -1}, "--depth-um"),
        ({"output": "r.docx"}, r"\.html or \.pdf"),
        ({"output": "ions.csv/r.html"}, "cannot write"),
    ],
)
def test_a_refusal_stores_nothing(catalog, files, options, message):
    with pytest.raises(InputError, match=message):
        catalog.qualify("neutrons.csv", **{"spectrum": "jesd89", "output": "r.html"} | options)
    assert not catalog.path.exists()


@pytest.mark.slow
def test_files_of_one_name_in_two_folders_each_get_a_verdict(catalog, files, write, tmp_path):
    for folder, flux in (("geo", "0.003"), ("leo", "0.0003")):
        (tmp_path / folder).mkdir()
        catalog.qualify(
            "ions.csv", write(f"{folder}/let.csv", files["orbit.csv"].read_text().replace("0.003", flux)), "r.html"
        )
    assert len(catalog.qualify("ions.csv", ["geo/let.csv", "leo/let.csv"], "r.html")["verdicts"]) == 2
    assert catalog.stale() == {"runs": []}


@pytest.mark.slow
def test_after_a_correction_and_a_rerun_the_device_report_agrees_with_qualify(catalog, files, write):
    runs = files["ions.csv"].read_text()
    catalog.qualify(write("runs.csv", runs.replace(",1000000\n", ",100000\n")), "orbit.csv", "r.html")
    catalog.import_("counts", write("runs.csv", runs.replace(",1000000\n", ",100000000\n")))  # now a narrow cell
    catalog.rerun()
    (reported,) = catalog.report("device", "SRAM", output="r.html")["verdicts"]
    assert reported["upper"] == catalog.qualify("runs", "orbit", "r.html")["verdicts"][0]["upper"]


@pytest.mark.slow
def test_retracted_data_and_a_device_without_a_rate_never_pass(catalog, files, write, cli):
    command = ("--spectrum", "jesd89", "-o", "r.html", "--limit", "1e9 FIT/Mbit", "--json")
    two = cli("qualify", write("two.csv", files["neutrons.csv"].read_text() + "B,neutron,2,1e10,3,1000000\n"), *command)
    catalog.import_("counts", "neutrons.csv")
    catalog.retract("neutrons", "wrong dosimetry")
    assert [(done.code, done.json["status"]) for done in (two, cli("qualify", "neutrons", *command))] == [
        (1, "not assessed")
    ] * 2


@pytest.mark.slow
def test_page_one_tells_of_a_run_that_contradicts_the_fit_and_of_a_likely_slip(catalog, files, write, tmp_path):
    runs = files["neutrons.csv"].read_text().replace("\n", ",,\n").replace("bits,,", "bits,beam,fluence_above_MeV")
    catalog.qualify(write("runs.csv", runs + "SRAM,n,,1e3,2,1000000,gneis,10\n"), "jesd89", "r.html")
    first_page = (tmp_path / "r.html").read_text().partition('class="signatures"')[0]
    assert "times the upper end of the one judged" in first_page and "far from the usual" in first_page
