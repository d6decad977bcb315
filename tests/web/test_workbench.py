"""`sercat serve`, as a process of its own: its guards over HTTP, and the journeys in Chromium."""

import http.client
import re
import shlex
import subprocess
import sys
from dataclasses import dataclass
from urllib.parse import urlencode, urlsplit

import pytest
from pypdf import PdfReader

import sercat

pytestmark = pytest.mark.slow

# Made up. It lacks the device, has a cell that is no number, and a column that may count an effect.
SHEET = """Run,particle,LET,Fluence,Upsets,bits,Resets,<b>Who</b>
1,ion,1.2,1e6,0,1e6,0,=1+1
2,ion,3.5,1e6,305,1e6,2,
3,ion,8,2e5,452,1e6,0,
4,ion,16,1e5,lost,1e6,1,
5,ion,32,1e5,951,1e6,3,
6,ion,60,1e5,992,1e6,2,
"""
ENDLESS = "SELECT sum(hash(range)) FROM range(1000000000000)"


@dataclass
class Served:
    address: str
    catalog: sercat.Catalog

    def ask(self, page="", form=None, token=True, **headers):
        """The status and text of the last page, once any work is done."""
        url = urlsplit(self.address)
        connection = http.client.HTTPConnection(url.netloc, timeout=120)
        headers = {"Content-Type": "application/x-www-form-urlencoded"} | {
            k.replace("_", "-"): v for k, v in headers.items()
        }
        connection.request(
            "POST" if form else "GET", (url.path if token else "/") + page, form and urlencode(form), headers
        )
        response = connection.getresponse()
        text = response.read().decode()
        if response.status == 303:
            return self.ask(response.getheader("Location"))
        if waiting := re.search(r'data-progress="progress-(\w+)"', text):
            self.ask(f"progress-{waiting[1]}")
            return self.ask(f"work-{waiting[1]}")
        return response.status, text


@pytest.fixture(scope="module")
def served(tmp_path_factory):
    folder = tmp_path_factory.mktemp("served")
    (folder / "secret.csv").write_text(SHEET)
    command = [sys.executable, "-m", "sercat", "serve", "--no-browser"]
    with subprocess.Popen(command, cwd=folder, stdout=subprocess.PIPE, text=True) as process:
        yield Served(process.stdout.readline().strip(), sercat.Catalog(folder / "sercat.duckdb"))
        process.terminate()
        assert process.wait(30) == 0


@pytest.fixture
def page(browser, served):
    page, faults = browser.new_page(), []
    page.set_default_timeout(40_000)
    page.on("console", lambda message: "status of 422" in message.text or faults.append(message.text))
    page.on("pageerror", faults.append)
    page.on("dialog", faults.append)
    page.on("request", lambda request: request.url.startswith((served.address, "data:")) or faults.append(request.url))
    page.goto(served.address)
    page.locator("#qualify").wait_for()
    yield page
    page.close()
    assert faults == []


def submitted(page, act, until="#qualify"):
    page.evaluate("document.body.dataset.old = 1")
    act()
    page.locator(f"body:not([data-old]) {until}").first.wait_for()
    page.wait_for_load_state()


def press(page, name, until="#qualify"):
    submitted(page, page.get_by_role("button", name=name, exact=True).click, until)


def drop(page, name, text):
    files = page.evaluate_handle(
        "([name, text]) => { const t = new DataTransfer(); t.items.add(new File([text], name)); return t }",
        [name, text],
    )
    submitted(page, lambda: page.dispatch_event("h1", "drop", {"dataTransfer": files}))


def download(page, name, path):
    with page.expect_download() as waiting:
        page.get_by_role("button", name=name).click()
    waiting.value.save_as(path)
    if page.locator("#work").count():
        submitted(page, page.get_by_text("Go back").click, "#result")
    return path


def test_it_answers_only_its_own_user(served):
    assert served.address.startswith("http://127.0.0.1:") and served.ask()[0] == 200
    assert served.ask(token=False)[0] == served.ask("0" * 32 + "/", token=False)[0] == 403
    assert served.ask(Host="rebound.example")[0] == 403
    query = {"query": "SELECT 1", "action": "run"}
    assert [served.ask("query", query, Origin=origin)[0] for origin in ("http://other.example", "null")] == [403, 403]
    assert served.ask("", {"action": "read"}, Content_Length=str(60 * 10**6))[0] == 413


@pytest.mark.parametrize(
    "form",
    [
        {"source": "secret.csv"},
        {"source": "sheet:../secret.csv"},
        {"source": "versal-heavy-ions", "place": "spectrum:secret.csv"},
        {"source": "versal-heavy-ions", "answered": "versal-heavy-ions", "answer": "--cells secret.csv"},
        {"action": "pdf", "counts": "secret.csv"},
    ],
)
def test_it_takes_no_path(served, form):
    status, text = served.ask("", {"action": "qualify", "place": "spectrum:geo-solar-min"} | form)
    assert status == 422 and "Upsets" not in text
    assert not served.catalog.sql("FROM datasets WHERE name LIKE 'secret%'")


def test_from_an_untidy_sheet_to_the_report(page, served, tmp_path):
    drop(page, "../runs.csv", SHEET)
    assert page.locator("td.asked").all_inner_texts() == ["lost"]
    page.get_by_label("Settle it with").select_option(label="leave out line 5")
    press(page, "Read again")
    page.get_by_label("every row the device").fill("Part <7>")
    submitted(page, lambda: page.keyboard.press("Enter"))
    assert page.locator("th.asked").inner_text().startswith("Resets") and "<b>Who</b>" in page.inner_text(".sheet")
    page.get_by_label("Settle it with").select_option(label='"Resets" as counts of SEFI')
    page.get_by_label("Orbit or site").select_option("spectrum:geo-solar-min")
    page.get_by_label("Limit", exact=True).fill("1e-9 furlongs")
    press(page, "Qualify")
    assert "furlongs" in page.inner_text("#limit-note") and page.input_value("#limit") == "1e-9 furlongs"
    assert page.evaluate("document.activeElement.id") == "limit"
    for limit, status in (("1e-9 /bit/day", "FAIL"), ("1e-5 /bit/day", "PARTIAL PASS")):
        page.get_by_label("Limit", exact=True).fill(limit)
        press(page, "Qualify", "#result")
        assert page.locator("#result .status").first.inner_text() == status
    assert page.locator("#result img").first.evaluate("picture => picture.naturalWidth") > 0

    # The command that it shows gives the same verdicts in another catalog, and so does the bundle.
    (tmp_path / "runs.csv").write_text(SHEET)
    words = shlex.split(page.inner_text("#command"))[:-2]
    subprocess.run([sys.executable, "-m", *words], check=True, capture_output=True)
    figures = "SELECT device, effect, upper, status FROM verdicts WHERE status IS DISTINCT FROM 'fail' ORDER BY ALL"
    other = sercat.Catalog(tmp_path / "other.duckdb")
    bundle = download(page, "Download the bundle", tmp_path / "b.zip")
    other.bundle_import(bundle)
    assert other.sql(figures) == sercat.Catalog().sql(figures) and len(other.sql(figures)) == 2
    assert "Part <7>" in PdfReader(download(page, "Download the PDF", tmp_path / "r.pdf")).pages[0].extract_text()

    # The command line works beside it, and what it retracts shows.
    served.catalog.retract("runs", "the dosimetry was off")
    submitted(page, page.locator(".results td.figure a").first.click, ".tree .tree .tree")
    assert "the dosimetry was off" in page.inner_text("body") and "Line 5 of runs.csv is no row" in page.inner_text(
        "body"
    )
    assert page.get_by_role("cell", name="951", exact=True).count() > 0
    submitted(page, page.get_by_role("link", name="Browse").click, "#verdicts")
    page.get_by_label("Search verdicts").fill("part <7> fail")
    assert page.locator("#verdicts tbody tr:visible").count() == 1 and "retracted" in page.inner_text("#verdicts")
    submitted(page, page.locator("#datasets").get_by_role("link", name="runs@1").click, ".alert")
    assert page.get_by_role("cell", name="992", exact=True).count() == 1


def test_a_corrected_file_gets_its_lines_back(page):
    drop(page, "again.csv", SHEET)
    page.get_by_label("Settle it with").select_option(label="leave out line 5")
    press(page, "Read again")
    page.get_by_label("every row the device").fill("A")
    drop(page, "again.csv", SHEET.replace("lost", "590"))
    assert "As understood: 6 rows" in page.inner_text("#understood")


def test_with_the_keyboard_alone_in_a_narrow_window(page):
    def tab_to(selector):
        for _ in range(60):
            page.keyboard.press("Tab")
            if page.evaluate("selector => document.activeElement.matches(selector)", selector):
                return
        pytest.fail(f"Tab never reaches {selector}")

    def assert_it_fits():
        assert page.evaluate("document.documentElement.scrollWidth") <= 360

    page.set_viewport_size({"width": 360, "height": 700})
    for field, keys in {"#source": "xilinx-pro", "#place": "New Y", "#limit": "200 FIT/Mbit"}.items():
        tab_to(field)
        page.keyboard.type(keys)
    assert page.locator("#shield").is_hidden()
    submitted(page, lambda: page.keyboard.press("Enter"), "#result")
    assert "Kintex-7 CRAM" in page.inner_text(".results") and "--site new-york" in page.inner_text("#command")
    assert_it_fits()
    for link, until in ((".results a", ".tree .tree"), ("[href=browse]", "#devices"), ("[href=query]", "#query")):
        tab_to(link)
        submitted(page, lambda: page.keyboard.press("Enter"), until)
        assert_it_fits()
    page.goto(page.url.removesuffix("query"))
    drop(page, "narrow.csv", SHEET)
    assert_it_fits()


def test_queries_are_read_only_and_can_be_cancelled(page, served, tmp_path):
    submitted(page, page.get_by_role("link", name="Query").click, "#query")
    submitted(page, page.get_by_role("link", name="closest-method").click, "#query")
    example = page.input_value("#query")
    press(page, "Run", "#rows")
    assert "FROM comparisons\n" in example and page.input_value("#query") == example
    for query, message in (("DROP VIEW runs", "read-only"), ("FROM 'secret.csv'", "no access to files")):
        page.fill("#query", query)
        press(page, "Run", "#query")
        assert message in page.inner_text("#query-note") and page.input_value("#query") == query
    page.fill("#query", ENDLESS)
    press(page, "Run", "#work")
    page.get_by_text(re.compile(r"Working \(\d+ s\)")).wait_for()
    press(page, "Cancel", "#query")
    assert "Cancelled" in page.inner_text("body") and page.input_value("#query") == ENDLESS
    page.fill("#query", "SELECT $text AS text, NULL AS nothing")
    page.fill("#parameters", "text==1+<i>")
    press(page, "Run", "#rows")
    assert page.locator("#rows th").count() == 2 and page.locator("#rows td").first.inner_text() == "=1+<i>"
    assert download(page, "Download CSV", tmp_path / "q.csv").read_text() == "text,nothing\n'=1+<i>,\n"
