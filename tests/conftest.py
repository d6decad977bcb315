import json
import os
import shutil
import subprocess
import sys
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pytest
from hypothesis import Phase, settings

import sercat
from sercat import cli as sercat_command
from sercat.catalog.common.garbage import tidy_less_often
from sercat.catalog.store import schema
from sercat.models.ground import jesd89
from sercat.models.spectra import EnergySpectrum, LetSpectrum

settings.register_profile(
    "seeded", derandomize=True, database=None, deadline=None, max_examples=60, phases=[Phase.generate]
)
settings.load_profile("seeded")
tidy_less_often()

ROOT = Path(__file__).resolve().parents[1]

# Synthetic: near 1e-8 cm2/bit (1 - exp(-((LET - 2) / 15)^1.5)), with one run below the onset.
ION_RUNS = """device,particle,let_MeV_cm2_mg,fluence_per_cm2,events,bits
SRAM,heavy-ion,1.2,1000000,0,1000000
SRAM,heavy-ion,3.5,1000000,305,1000000
SRAM,heavy-ion,8,200000,452,1000000
SRAM,heavy-ion,16,100000,590,1000000
SRAM,heavy-ion,32,100000,951,1000000
SRAM,heavy-ion,60,100000,992,1000000
SRAM,heavy-ion,80,100000,1009,1000000
"""
# Synthetic: near 2e-14 cm2/bit (1 - exp(-((E - 3) / 12)^1.2)).
NUCLEON_RUNS = """device,particle,energy_MeV,fluence_per_cm2,events,bits
SRAM,{particle},2,1e10,0,1000000
SRAM,{particle},6,1e10,36,1000000
SRAM,{particle},14,1e10,115,1000000
SRAM,{particle},30,1e10,190,1000000
SRAM,{particle},70,1e10,195,1000000
SRAM,{particle},200,1e10,204,1000000
"""
# Synthetic: a power law with a knee, roughly as cosmic rays have.
LET_TABLE = "let_MeV_cm2_mg,integral_flux_per_cm2_s\n0.001,0.5\n0.01,0.3\n1,0.003\n25,3e-6\n35,1e-9\n100,1e-12\n"
PROTON_TABLE = "particle,energy_MeV,flux_per_cm2_s_MeV\nproton,0.1,1\nproton,100,1\nproton,1000,0.001\n"


@pytest.fixture(autouse=True)
def _work_in_a_folder_of_its_own(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.delenv("SERCAT_CATALOG", raising=False)


@pytest.fixture(scope="session")
def empty_catalog(tmp_path_factory):
    schema.create(path := tmp_path_factory.mktemp("empty") / "sercat.duckdb", print)
    return path


@pytest.fixture(autouse=True)
def _copy_new_catalogs(request, monkeypatch, empty_catalog):
    """Making one takes a third of a second. The tests of the store, and all commands in a process of their own, do."""
    create = schema.create

    def copy(path, notify):
        return shutil.copy(empty_catalog, path) if path.parent.is_dir() else create(path, notify)

    if request.path.parent.name != "store":
        monkeypatch.setattr(schema, "create", copy)


@pytest.fixture(scope="session")
def root():
    return ROOT


@pytest.fixture(scope="session")
def shared():
    """Other people's files, which the project may not hold."""
    folder = ROOT.parent / "shared"
    if not folder.is_dir():
        (pytest.fail if os.environ.get("CI") == "true" else pytest.skip)("the folder ../shared is not there")
    return folder


def _installed(*names):
    if not (program := next(filter(None, map(shutil.which, names)), None)):
        (pytest.fail if os.environ.get("CI") == "true" else pytest.skip)(f"{names[0]} is not installed")
    return program


@pytest.fixture(scope="session")
def ngspice():
    return _installed("ngspice")


@pytest.fixture(scope="session")
def yosys():
    _installed("iverilog")
    return _installed("yosys")


@pytest.fixture(scope="session")
def chromium():
    return _installed("chromium", "chromium-browser")


@pytest.fixture(scope="module")
def browser(chromium):
    from playwright.sync_api import sync_playwright

    with sync_playwright() as driver:
        yield driver.chromium.launch(executable_path=chromium)


@pytest.fixture
def write(tmp_path):
    def write(name, content):
        path = tmp_path / name
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return path

    return write


@pytest.fixture
def files(write):
    """Small synthetic inputs, by their names in the working folder."""
    contents = {"ions.csv": ION_RUNS, "orbit.csv": LET_TABLE, "belt.csv": PROTON_TABLE}
    contents |= {f"{particle}s.csv": NUCLEON_RUNS.format(particle=particle) for particle in ("neutron", "proton")}
    return {name: write(name, text) for name, text in contents.items()}


@pytest.fixture
def catalog(tmp_path):
    return sercat.Catalog(tmp_path / "sercat.duckdb")


@pytest.fixture
def chain(catalog, files):
    """Counts, their fit and a rate from it: the answers of the two runs."""
    fit = catalog.run("weibull-fit", counts="neutrons.csv")
    return fit, catalog.run("fold", fits="neutrons-fit", spectrum="jesd89")


@dataclass
class Finished:
    code: int
    out: str
    err: str

    @property
    def json(self):
        return json.loads(self.out)


@pytest.fixture
def cli(capsys, monkeypatch):
    """The command, run in this process."""

    def cli(*arguments):
        monkeypatch.setattr(sys, "argv", ["sercat", *map(str, arguments)])
        capsys.readouterr()
        with pytest.raises(SystemExit) as ended:
            sercat_command.main()
        return Finished(ended.value.code or 0, *capsys.readouterr())

    return cli


@pytest.fixture
def start():
    """The command, or a script, as a process of its own."""
    processes = []

    def start(*arguments, script=None, **options):
        program = ["-c", script] if script else ["-m", "sercat"]
        pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True}
        processes.append(subprocess.Popen([sys.executable, *program, *map(str, arguments)], **pipes, **options))
        return processes[-1]

    yield start
    for process in processes:
        process.kill()
        process.wait()


@pytest.fixture(scope="session")
def new_york():
    energy = jesd89.ENERGY_GRID_MEV
    return EnergySpectrum.from_points(energy, jesd89.reference_flux_per_cm2_s_MeV(energy))


@pytest.fixture(scope="session")
def cosmic_rays():
    return LetSpectrum(*np.loadtxt(LET_TABLE.splitlines(), delimiter=",", skiprows=1).T)
