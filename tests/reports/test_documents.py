import base64
import re
import shlex
from html import unescape
from xml.etree import ElementTree

import pypdf
import pytest

from sercat import Catalog
from sercat.reports import document

AWKWARD = '<img src="ions.csv">$x^$ [bold]{{7*7}} \x1b[31m\'); DROP TABLE counts_rows; --'


@pytest.fixture
def named(catalog, files, write):
    def named(device):
        quoted = '"' + device.replace('"', '""') + '"'
        runs = write("named.csv", files["neutrons.csv"].read_text().replace("SRAM", quoted))
        catalog.import_("counts", runs, set={"source": device})
        seen = write("seen.csv", f"device,environment,rate,unit\n{quoted},jesd89,200,FIT/Mbit")
        catalog.import_("observations", seen)
        return "named"

    return named


@pytest.mark.slow
def test_users_text_stays_text(catalog, named, cli, tmp_path):
    catalog.qualify(named(AWKWARD), "jesd89", "r.html")
    html = (tmp_path / "r.html").read_text()
    assert "&lt;img src=" in html and "{{7*7}}" in html and "\x1b" not in html
    sources = re.findall(r'(?:src|href)="([^"]*)"', html)
    assert all(source.startswith("data:") for source in sources)
    drawn = [ElementTree.fromstring(base64.b64decode(s.partition(",")[2])) for s in sources if "svg" in s[:20]]
    assert any("$x^$" in "".join(svg.itertext()) for svg in drawn)
    printed = cli("show", "named").out + cli("sql", "SELECT device FROM counts").out
    assert "[bold]{{7*7}} \\x1b[31m" in printed and "\x1b" not in printed


def test_a_pdf_takes_in_no_local_file(files):
    pdf = document._pdf_of(f'<link rel="attachment" href="{files["ions.csv"].as_uri()}">', [])
    assert b"EmbeddedFile" not in pdf and b"ions.csv" not in pdf


@pytest.mark.slow
def test_chinese_and_japanese_names_print_or_the_font_is_named(catalog, named):
    result = catalog.qualify(named("存储器メモリ"), "jesd89", "r.pdf")
    printed = "存储器メモリ" in pypdf.PdfReader("r.pdf").pages[0].extract_text()
    assert printed != any("fonts-wqy-microhei" in warning for warning in result["warnings"])
    notes = []
    document._pdf_of("<p>\U0010fffd</p>", notes)  # a private-use character, which no font has
    assert "fonts-wqy-microhei" in notes[0]


@pytest.mark.slow
def test_the_commands_in_a_report_give_the_same_runs(catalog, files, cli, tmp_path):
    result = catalog.qualify("ions.csv", "orbit.csv", "r.html", set={"lot": "A 7"}, fluence_error_percent=5)
    for command in re.findall("<pre>(.*?)</pre>", (tmp_path / "r.html").read_text()):
        assert cli("--catalog", "again.duckdb", *shlex.split(unescape(command))[1:]).code == 0
    assert {row["run"] for row in Catalog("again.duckdb").sql("FROM runs")} == set(result["runs"])


@pytest.mark.slow
def test_demo_writes_linked_reports_that_verify(catalog, cli, tmp_path):
    result = cli("demo", "--out", "out", "--json").json
    links = re.findall('<a href="([^"#]+)"', (tmp_path / result["index"]).read_text())
    assert {*result["reports"]} < {f"out/{link}" for link in links} and result["warnings"] == []
    assert all((tmp_path / "out" / link).stat().st_size for link in links)
    assert "at its quick size" in (tmp_path / "out/index-pages/study-song-bpnn.html").read_text()
    assert catalog.verify()["ok"] and catalog.stale() == {"runs": []}
    for method in catalog.sql("SELECT method, min(run) AS run FROM runs GROUP BY method"):
        catalog.report("run", method["run"], output="run.html")
        assert f"<code>{method['method']}</code>" in (tmp_path / "run.html").read_text()
