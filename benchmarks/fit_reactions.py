"""Fit the event generator's free parameters to LA150's n + Si-28, and print them for `reactions/_parameters.py`.

    python benchmarks/fit_reactions.py ../shared/figures/nuclear

It takes about two minutes on one core. It reads no measured yields and nothing of Geant4's: those are the checks.
"""

import csv
import sys
from pathlib import Path

import numpy as np

from sercat.models.reactions._batches import nonelastic_events
from sercat.models.reactions._entrance import entrance_of
from sercat.models.reactions._parameters import Parameters
from sercat.models.reactions.masses import mass_MeV

ENERGIES_MEV = (22, 26, 30, 35, 40, 50, 70, 100, 130, 150)
EVENTS = 20_000
START = Parameters(40.0, 0.15, 0.1, 8.0, 0.7, 0.7, 1.0, 15.0)
START_PULL = 0.1  # a factor e from the start costs as much as a 10% miss in one yield
PARTICLES = {"n": (0, 1), "p": (1, 1), "d": (1, 2), "alpha": (2, 4)}
# What soft errors depend on most has the most weight.
WEIGHTS = {"p yield": 1.3, "alpha yield": 1.0, "recoil mean": 1.0, "n yield": 0.2, "d yield": 0.2, "Si-28 mean": 0.2}
WEIGHTS |= {f"{name} {figure}": 0.25 for name in ("p", "alpha") for figure in ("mean", "10%", "median")}
WEIGHTS["alpha mean"] = 0.5


def read(path: Path) -> list[dict[str, str]]:
    return list(csv.DictReader(line for line in path.read_text().splitlines() if not line.startswith("#")))


def la150(folder: Path) -> np.ndarray:
    """By energy and figure."""
    summary = {float(row["En_MeV"]): row for row in read(folder / "la150_n_Si28_summary.csv")}
    spectra = {
        (float(row["En_MeV"]), int(row["Z"]), int(row["A"])): row
        for row in read(folder / "la150_n_Si28_secondaries.csv")
    }
    columns = {"yield": "yield", "mean": "mean_E_MeV", "10%": "Eq0.1", "median": "Eq0.5"}

    def value(energy_MeV: float, name: str, figure: str) -> str:
        if name == "recoil":
            return summary[energy_MeV]["meanE_recoil"]
        return spectra[energy_MeV, *PARTICLES.get(name, (14, 28))][columns[figure]]

    return np.array([[value(energy, *key.split()) for key in WEIGHTS] for energy in ENERGIES_MEV], float)


def figures(energy_MeV: float, parameters: Parameters) -> list[float]:
    """As LA150 gives them: light particles in the centre-of-mass frame, and recoils in the laboratory."""
    events = nonelastic_events("neutron", "Si28", float(energy_MeV), EVENTS, np.random.default_rng(1), parameters)
    entrance = entrance_of("neutron", "Si28", energy_MeV)
    beta_gamma = entrance.momentum_MeV / entrance.mass_MeV
    found = {"recoil mean": events.energy_MeV[events.a > 4].mean()}
    found["Si-28 mean"] = events.energy_MeV[(events.z == 14) & (events.a == 28)].mean()
    for name, (z, a) in PARTICLES.items():
        own, mass = (events.z == z) & (events.a == a), mass_MeV(z, a)
        kinetic = events.energy_MeV[own]
        forward = np.sqrt(kinetic * (kinetic + 2 * mass)) * events.direction[own, 2]
        central = np.hypot(1, beta_gamma) * (kinetic + mass) - beta_gamma * forward - mass
        found |= {f"{name} yield": own.sum() / EVENTS, f"{name} mean": central.mean()}
        found[f"{name} 10%"], found[f"{name} median"] = np.quantile(central, [0.1, 0.5])
    return [found[key] for key in WEIGHTS]


def fit(wanted: np.ndarray) -> Parameters:
    """Gauss-Newton in the logarithms, with differences wide enough to stand above the sampling noise."""

    def misses(logs: np.ndarray) -> np.ndarray:
        found = np.array([figures(energy, Parameters(*np.exp(logs).tolist())) for energy in ENERGIES_MEV])
        return np.append(np.log(found / wanted) * list(WEIGHTS.values()), START_PULL * (logs - np.log(START)))

    logs, width = np.log(START), 0.1
    for _ in range(6):
        slopes = [(misses(logs + step) - misses(logs - step)) / (2 * width) for step in width * np.eye(len(logs))]
        logs = logs - np.clip(np.linalg.lstsq(np.transpose(slopes), misses(logs))[0], -0.5, 0.5)
    return Parameters(*(float(f"{value:.3g}") for value in np.exp(logs)))


if __name__ == "__main__":
    wanted = la150(Path(sys.argv[1]))
    fitted = fit(wanted)
    print(fitted, "\nRatios to LA150\nMeV" + "".join(f"{key:>13}" for key in WEIGHTS))
    for energy, row in zip(ENERGIES_MEV, wanted, strict=True):
        print(f"{energy:3}" + "".join(f"{ratio:13.2f}" for ratio in figures(energy, fitted) / row))
