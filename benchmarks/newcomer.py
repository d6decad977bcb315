"""What a new user waits for, beside the last release. All inputs but the Versal seed are synthetic."""

import contextlib
import re
import subprocess
import sys
import time
import urllib.parse
import urllib.request
from pathlib import Path

import numpy as np
from main_job import new_catalog
from measuring import Cost, call, command, process, release, row

LETS = (1.2, 3.5, 8, 16, 32, 60, 80)


def write_devices(file: str, count: int, seed: int = 0) -> None:
    rng, lines = np.random.default_rng(seed), ["device,particle,let_MeV_cm2_mg,fluence_per_cm2,events,bits"]
    for device in range(count):
        plateau, onset, width = 10 ** rng.uniform(2, 3.5), rng.uniform(0.5, 3), rng.uniform(8, 25)
        events = rng.poisson(plateau * -np.expm1(-((np.maximum(np.array(LETS) - onset, 0) / width) ** 1.5)))
        lines += [f"D{device},heavy-ion,{let},1e5,{n},1000000" for let, n in zip(LETS, events, strict=True)]
    Path(file).write_text("\n".join(lines))


def qualify(counts: str, output: str, repeats: int = 1, is_new: bool = True) -> Cost:
    words = ("qualify", counts, "--spectrum", "geo-solar-min", "-o", output)
    return command(*words, repeats=repeats, before=new_catalog if is_new else lambda: None)


def jobs() -> dict[str, Cost]:
    costs = {"pdf": qualify("versal-heavy-ions", "one.pdf", repeats=3)}
    write_devices("hundred.csv", 100)
    costs["hundred"] = qualify("hundred.csv", "hundred.html")
    costs["catalog"] = command("report", "catalog", "-o", "index.html", repeats=1)
    write_devices("retest.csv", 1, seed=1)
    qualify("retest.csv", "retest.html", is_new=False)
    return costs | {"again": command("report", "catalog", "-o", "index.html", repeats=1)}


def workbench() -> None:
    """From the press of a button to the page, without the browser's own drawing."""
    opener = urllib.request.build_opener(urllib.request.ProxyHandler({}))

    def page(address: str, data: bytes | None = None, **headers: str) -> None:
        with opener.open(urllib.request.Request(address, data, headers)) as response:
            if waiting := re.search(r'data-progress="progress-(\w+)"', response.read().decode()):
                opener.open(urllib.parse.urljoin(address, f"progress-{waiting[1]}")).close()
                page(urllib.parse.urljoin(address, f"work-{waiting[1]}"))

    def qualified(shield_mm: float, limit: float) -> None:
        form = {"action": "qualify", "source": "sheet:one.csv", "place": "orbit:iss", "shield": shield_mm}
        page(address, urllib.parse.urlencode(form | {"limit": f"{limit} /bit/day"}).encode())

    new_catalog()
    write_devices("one.csv", 1)
    upload = (
        f'--b\r\nContent-Disposition: form-data; name="sheet"; filename="one.csv"\r\n\r\n{Path("one.csv").read_text()}'
    )
    served = subprocess.Popen(
        [sys.executable, "-m", "sercat", "serve", "--no-browser"], stdout=subprocess.PIPE, text=True
    )
    with served, contextlib.ExitStack() as ending:
        ending.callback(served.terminate)
        page(address := served.stdout.readline().strip())
        time.sleep(3)  # as the user finds the file
        header = {"Content-Type": "multipart/form-data; boundary=b"}
        read = call(lambda: page(address, f"{upload}\r\n--b--\r\n".encode(), **header))
        first, shields, limits = call(lambda: qualified(3, 1e-6), 1), iter((4, 5, 6)), iter((1e-5, 1e-7, 1e-8))
        shield, limit = call(lambda: qualified(next(shields), 1e-6)), call(lambda: qualified(6, next(limits)))
    whole = command("qualify", "one.csv", "--orbit", "iss", "--shield-mm", "7", repeats=1)
    work = "The workbench, for the ISS: reading a sheet; the first verdict; another shield; another limit"
    row(work, f"{read}; {first}; {shield}; {limit}", "1 s; none; 2 s; 2 s", f"Another shield by command: {whole}")


def run() -> None:
    own = jobs()
    with release():
        released = jobs()
    libraries = process("-c", "import sqlmodel, duckdb, scipy.special, matplotlib.figure, weasyprint")
    ratios = [f"{cost['pdf']}, {cost['pdf'].seconds / libraries.seconds:.2g} times" for cost in (own, released)]
    work = f"`qualify` with one spectrum to PDF, over importing its libraries ({libraries})"
    row(work, ratios[0], "2 times", f"Release 0.1.0: {ratios[1]}")
    for name, work, target in (
        ("hundred", "`qualify` on 100 devices, to HTML", "7 s"),
        ("catalog", "`report catalog` of those", "15 s"),
        ("again", "The same again, with one device changed", "3 s"),
    ):
        row(work, own[name], target, f"Release 0.1.0: {released[name]}")
    write_devices("thousand.csv", 1000)
    row("`qualify` on 1,000 devices", qualify("thousand.csv", "thousand.html"), "60 s", "")
    workbench()
