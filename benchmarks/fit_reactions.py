"""Fit the event generator's free parameters to LA150's n + Si-28, and print them for `reactions/_parameters.py`.

    python benchmarks/fit_reactions.py ../shared/figures/nuclear

It takes about two minutes on one core, and exits with 1 if the result is not what sercat ships.
It reads no measured yields or deposits and nothing of Geant4's: those are the checks.
"""

import csv
import sys
from pathlib import Path

import numpy as np

from sercat.models.reactions._batches import nonelastic_events
from sercat.models.reactions._entrance import entrance_of
from sercat.models.reactions._parameters import FITTED, Parameters
from sercat.models.reactions.masses import mass_MeV

ENERGIES_MEV = (22, 26, 30, 35, 40, 50, 70, 100, 130, 150)
EVENTS = 20_000  # at each energy
EVENTS_BY_STEP = (4_000, 4_000, 4_000, 8_000, 8_000, EVENTS, EVENTS)  # few will do far from the minimum
WIDTH = 0.2  # of a difference in a logarithm: wide enough to stand above the sampling noise
WORSE = 0.1  # a parameter is free to move as far as adds this share to the misfit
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


def figures(energy_MeV: float, parameters: Parameters, count: int) -> list[float]:
    """As LA150 gives them: light particles in the centre-of-mass frame, and recoils in the laboratory."""
    events = nonelastic_events("neutron", "Si28", float(energy_MeV), count, np.random.default_rng(1), parameters)
    entrance = entrance_of("neutron", "Si28", energy_MeV)
    beta_gamma = entrance.momentum_MeV / entrance.mass_MeV
    found = {"recoil mean": events.energy_MeV[events.a > 4].mean()}
    found["Si-28 mean"] = events.energy_MeV[(events.z == 14) & (events.a == 28)].mean()
    for name, (z, a) in PARTICLES.items():
        own, mass = (events.z == z) & (events.a == a), mass_MeV(z, a)
        kinetic = events.energy_MeV[own]
        forward = np.sqrt(kinetic * (kinetic + 2 * mass)) * events.direction[own, 2]
        central = np.hypot(1, beta_gamma) * (kinetic + mass) - beta_gamma * forward - mass
        found |= {f"{name} yield": own.sum() / count, f"{name} mean": central.mean()}
        found[f"{name} 10%"], found[f"{name} median"] = np.quantile(central, [0.1, 0.5])
    return [found[key] for key in WEIGHTS]


def ratios(wanted: np.ndarray, parameters: Parameters, count: int) -> np.ndarray:
    return np.asarray([figures(energy, parameters, count) for energy in ENERGIES_MEV] / wanted)


def misses(wanted: np.ndarray, parameters: Parameters, count: int) -> np.ndarray:
    return np.ravel(np.log(ratios(wanted, parameters, count)) * list(WEIGHTS.values()))


def misfit(wanted: np.ndarray, parameters: Parameters) -> float:
    return float(np.sum(misses(wanted, parameters, EVENTS) ** 2))


def moved(parameters: Parameters, logs: np.ndarray) -> Parameters:
    """To three digits. Otherwise a last bit of the linear algebra could change one event, and so all that follow it."""
    return Parameters(*(float(f"{value:.3g}") for value in np.exp(logs) * parameters))


def slopes_at(wanted: np.ndarray, parameters: Parameters, count: int) -> np.ndarray:
    """Of each miss, against the logarithm of each parameter."""
    differences = [
        misses(wanted, moved(parameters, step), count) - misses(wanted, moved(parameters, -step), count)
        for step in WIDTH * np.eye(len(parameters))
    ]
    return np.transpose(differences) / (2 * WIDTH)


def fit(wanted: np.ndarray) -> tuple[Parameters, np.ndarray]:
    """Gauss-Newton in the logarithms. Also gives the slopes of its last step."""
    parameters = START
    for count in EVENTS_BY_STEP:
        slopes = slopes_at(wanted, parameters, count)
        pulled_slopes = np.vstack([slopes, START_PULL * np.eye(len(START))])
        # The misses cost one sample where the slopes cost sixteen, so they can have a larger one.
        pulled = np.append(misses(wanted, parameters, 4 * count), START_PULL * np.log(np.divide(parameters, START)))
        parameters = moved(parameters, -np.clip(np.linalg.lstsq(pulled_slopes, pulled)[0], -0.5, 0.5))
    return parameters, slopes


def print_freedom(fitted: Parameters, slopes: np.ndarray, least_misfit: float) -> None:
    """How far each parameter can move while the others make up for it, by LA150 alone and to second order."""
    covariance = np.linalg.inv(slopes.T @ slopes)
    spread = np.sqrt(np.diag(covariance))
    correlation = covariance / np.outer(spread, spread) - np.eye(len(fitted))
    print(f"{'Parameter':20}{'Value':>8}{'Free by a factor':>18}  Most correlated with")
    for name, value, own_spread, row in zip(fitted._fields, fitted, spread, correlation, strict=True):
        factor, partner = np.exp(own_spread * np.sqrt(WORSE * least_misfit)), int(np.abs(row).argmax())
        print(f"{name:20}{value:8g}{factor:18.2f}  {fitted._fields[partner]} ({row[partner]:+.2f})")


def main(folder: Path) -> None:
    wanted = la150(folder)
    fitted, slopes = fit(wanted)
    least_misfit = misfit(wanted, fitted)
    print(f"{fitted}\nMisfit {least_misfit:.6f}")
    print_freedom(fitted, slopes, least_misfit)
    print("Ratios to LA150\nMeV" + "".join(f"{key:>13}" for key in WEIGHTS))
    for energy, row in zip(ENERGIES_MEV, ratios(wanted, fitted, EVENTS), strict=True):
        print(f"{energy:3}" + "".join(f"{ratio:13.2f}" for ratio in row))
    if fitted != FITTED:
        sys.exit("sercat ships other parameters: put these in models/reactions/_parameters.py")


if __name__ == "__main__":
    main(Path(sys.argv[1]))
