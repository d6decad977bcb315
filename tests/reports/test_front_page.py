"""The scorecard's arithmetic, and the front page in a real browser."""

from pathlib import Path
from urllib.parse import unquote, urlparse

import numpy as np
import pytest

import sercat

ODD_NAME = '<script>alert("x")</script> & Co/#1'
# Made up. In 1 /cm2/h, each device's rate by flux-rate is 1e-9 x 24 for a bit and a day.
COUNTS = "device,particle,energy_MeV,fluence_per_cm2,events,bits\n" + "".join(
    f'"{name}",alpha,5,1e6,1000,1e6\n' for name in ("A", "B", "C", "D", "E", ODD_NAME.replace('"', '""'))
)


def observations(ratios, particle="alpha"):
    rows = (f"{device},{particle},lab,{24e-9 / ratio:.15g},1/bit/day\n" for device, ratio in ratios.items())
    return "device,particle,environment,rate,unit\n" + "".join(rows)


@pytest.fixture(scope="module")
def filled(tmp_path_factory):
    folder = tmp_path_factory.mktemp("front")
    catalog = sercat.Catalog(folder / "group.duckdb")
    files = {
        "field": (observations({"A": 0.5, "B": 1.5, "C": 12}), "measured"),
        "copy": (observations({"A": 0.5}), "measured"),
        "other-tool": (observations({"D": 1}), "computed"),
        "all-causes": (observations({"D": 0.1, "Z": 1}, particle=""), "measured"),
        "made-up": (observations({"E": 1}), "synthetic"),
    }
    for name, (text, origin) in files.items():
        (folder / "rows.csv").write_text(text)
        catalog.import_("observations", folder / "rows.csv", name, set={"origin": origin})
    (folder / "alphas.csv").write_text(COUNTS)
    for options in (
        {},
        {"device": "A"},
        {"device": "B", "flux_per_cm2_h": 1 / 1.5},
        {"device": "B", "flux_per_cm2_h": 3},
    ):
        catalog.run("flux-rate", counts=folder / "alphas.csv", environment="lab", **{"flux_per_cm2_h": 1} | options)
    (folder / "orbit.toml").write_text(
        '[[run]]\nmethod = "irpp"\nfits = "polarfire-fits"\nspectrum = "geo-solar-min"\n'
    )
    catalog.study(folder / "orbit.toml")
    catalog.report("catalog", output=folder / "front page.html")
    return catalog


@pytest.mark.slow
def test_the_score_counts_each_true_observation_once_and_never_the_best_try(filled):
    rows = {(row["method"], row["standing"]): row for row in filled.sql("FROM scorecard")}
    cases = {
        ("flux-rate", "scored"): 3,
        ("flux-rate", "calculation"): 1,
        ("flux-rate", "synthetic"): 1,
        ("flux-rate", "partial"): 1,
        ("irpp", "scored"): 0,
    }
    assert {key: row["cases"] for key, row in rows.items()} == cases
    # B was tried at ratios of 1, 1.5 and 4.5.
    figures = [rows["flux-rate", "scored"][name] for name in ("median_ratio", "spread_factor", "within_factor_2")]
    assert figures == pytest.approx([1.5, np.exp(np.std(np.log([0.5, 1.5, 12]), ddof=1)), 2 / 3])


def test_proxy_and_in_sample_cases_stand_apart(catalog):
    catalog.study("geng-rpp")
    cases = {(row["method"], row["standing"]): row["cases"] for row in catalog.sql("FROM scorecard")}
    # Five memories flew in unstated orbits. One of them, on TDRS-1, has observations of its own for two years.
    assert [cases["irpp", standing] for standing in ("proxy", "scored")] == [5, 2]
    assert [cases["calibrate-volume", standing] for standing in ("in-sample", "scored")] == [6, 0]


@pytest.fixture
def page(browser, filled):
    page, faults = browser.new_page(), []
    page.on("console", lambda message: faults.append(message.text))
    page.on("pageerror", faults.append)
    page.on("dialog", faults.append)
    page.on("request", lambda request: request.url.startswith(("file:", "data:")) or faults.append(request.url))
    page.goto(filled.path.with_name("front page.html").as_uri())
    yield page
    page.close()
    assert faults == []


def column(page, section, number):
    return page.locator(f"#{section} tbody tr:visible td:nth-child({number})").all_inner_texts()


@pytest.mark.slow
def test_it_opens_with_the_scorecard(page):
    assert page.locator("h2").first.inner_text() == "Scorecard"
    assert page.locator("#scorecard img").evaluate("picture => picture.naturalWidth") > 0
    assert column(page, "unmatched", 1) == ["Z"] and column(page, "unmatched", 5) == ["this device, so spelled"]
    assert "Nothing to be scored on: irpp" in page.locator("#scorecard").inner_text()


@pytest.mark.slow
def test_sorting_and_search(page):
    for expected in (["0.1", "0.5", "1", "1", "1.5", "12"], ["12", "1.5", "1", "1", "0.5", "0.1"]):
        page.locator("#cases").get_by_role("button", name="Ratio").click()
        assert column(page, "cases", 5) == expected
    page.get_by_label("Search devices").fill("co/#1 SCRIPT")
    assert column(page, "devices", 1) == [ODD_NAME] and page.locator("#devices output").inner_text().startswith("1 of ")
    page.get_by_label("Search devices").fill("")
    assert len(column(page, "devices", 1)) > 6


@pytest.mark.slow
def test_every_row_links_to_its_page_and_back(page):
    for section, kind in {"devices": "report", "studies": "Study", "datasets": "Dataset", "runs": "Run"}.items():
        links = page.locator(f"#{section} tbody td:first-child a")
        assert links.count() == len(column(page, section, 1))
        name = links.first.inner_text()
        links.first.click()
        assert kind in page.locator(".kind").inner_text() and name in page.locator("body").inner_text()
        page.get_by_text("Back to the catalog").click()
    waiting, seen = [page.url], set()
    while waiting:
        page.goto(waiting.pop())
        for url in set(page.eval_on_selector_all("a", "links => links.map(link => link.href.split('#')[0])")) - seen:
            assert Path(unquote(urlparse(url).path)).is_file()
            seen.add(url)
            waiting.append(url)
    assert len(seen) > 20


@pytest.mark.slow
def test_a_narrow_window_scrolls_only_its_tables(page):
    page.set_viewport_size({"width": 360, "height": 700})
    for section in ("devices", "studies", "datasets", "runs"):
        assert page.evaluate("document.documentElement.scrollWidth") <= 360
        page.locator(f"#{section} tbody td:first-child a").first.click()
        assert page.evaluate("document.documentElement.scrollWidth") <= 360
        page.go_back()


@pytest.mark.slow
def test_only_the_reports_whose_evidence_changed_are_written_again(catalog, write, tmp_path):
    def written_anew():
        before = {path: path.stat().st_mtime_ns for path in tmp_path.glob("index-pages/device-*")}
        catalog.report("catalog", output="index.html")
        pages = sorted(tmp_path.glob("index-pages/device-*"))
        return [path.name for path in pages if before.get(path) != path.stat().st_mtime_ns]

    for device in "ab":
        runs = write(f"{device}.csv", f"{COUNTS.splitlines()[0]}\n{device},alpha,5,1e6,1000,1e6")
        catalog.run("flux-rate", counts=runs, flux_per_cm2_h=1, environment="lab")
    assert written_anew() == ["device-a.html", "device-b.html"] and written_anew() == []
    catalog.run("flux-rate", counts="a", flux_per_cm2_h=2)
    assert written_anew() == ["device-a.html"]
    catalog.retract("b", "the source was mislabelled")
    assert written_anew() == ["device-b.html"] and "mislabelled" in Path("index-pages/device-b.html").read_text()
    catalog.import_("observations", write("seen.csv", observations({"a": 2})), "seen")
    assert "device-a.html" in written_anew() and "Against observation" in Path("index-pages/device-a.html").read_text()
    Path("index-pages/device-b.html").write_text("damaged")
    assert written_anew() == ["device-b.html"]


@pytest.mark.slow
def test_a_listed_verdict_has_the_marks_of_its_data(catalog, files):
    catalog.import_("counts", "neutrons.csv", set={"origin": "synthetic"})
    catalog.qualify("neutrons", "jesd89", limit="1e4 FIT/Mbit")
    catalog.report("catalog", output="index.html")
    verdicts = Path("index.html").read_text().partition('id="verdicts"')[2].partition("</section>")[0]
    assert 'class="mark synthetic"' in verdicts
