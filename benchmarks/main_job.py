"""Start-up and heavy-ion rates. All inputs are synthetic."""

import math
import warnings
from pathlib import Path

import numpy as np
from measuring import call, command, process, row
from scipy.integrate import quad

from sercat.models.space.chords import box_surface_um2, chord_share_above
from sercat.models.space.irpp import Volume, irpp_rate_per_day
from sercat.models.spectra import LetSpectrum
from sercat.models.statistics.weibull import Weibull

LET = np.geomspace(1e-3, 110, 1000)
FLUX = 0.3 / (1 + (LET / 0.05) ** 1.6) / (1 + (LET / 27) ** 12)


def new_catalog() -> None:
    Path("sercat.duckdb").unlink(missing_ok=True)


def write_spectrum() -> None:
    header = "let_MeV_cm2_mg,integral_flux_per_cm2_s"
    np.savetxt("orbit.csv", np.column_stack([LET, FLUX]), delimiter=",", header=header, comments="")


def nested_quad_rate_per_day(curve: Weibull, depth_um: float) -> float:
    """Over chords outside and thresholds inside, to 0.1%. The chord distribution is handed to it as a table."""
    side_um = math.sqrt(curve.sigma_sat_cm2) * 1e4
    chords = np.linspace(0, math.hypot(side_um, side_um, depth_um), 4000)
    density = -np.gradient(chord_share_above(chords, side_um, side_um, depth_um), chords)
    log_let, log_flux = np.log(LET), np.log(FLUX)

    def upsetting_flux(chord_um: float) -> float:
        def at_hazard(hazard: float) -> float:
            let = (curve.onset + curve.width * hazard ** (1 / curve.shape)) * depth_um / chord_um
            return math.exp(float(np.interp(math.log(let), log_let, log_flux, right=-700)) - hazard)

        return quad(at_hazard, 0, 30, points=[1e-3, 0.1, 1], epsabs=0, epsrel=1e-3)[0]

    def over_chords(chord_um: float) -> float:
        return float(np.interp(chord_um, chords, density)) * upsetting_flux(chord_um)

    with warnings.catch_warnings(action="ignore"):
        flux = quad(over_chords, 0, chords[-1], points=[depth_um, side_um], epsabs=0, epsrel=1e-3)[0]
    return flux * float(box_surface_um2(side_um, side_um, depth_um)) / 4e8 * 86400


def run() -> None:
    write_spectrum()
    command("show", "jesd89", repeats=1)
    row("`sercat --help`", command("--help", repeats=7), "0.35 s", f"`import typer`: {process('-c', 'import typer')}")
    plain = process("-c", "import duckdb; duckdb.connect('sercat.duckdb').sql('FROM datasets').fetchall()")
    row("A small `sercat sql`", command("sql", "FROM datasets", repeats=5), "0.8 s", f"Plain DuckDB: {plain}")

    rng = np.random.default_rng(1)
    curves = rng.uniform([-9, 0.2, 5, 0.8], [-5, 8, 50, 3], (1000, 4))
    curves[:, 0] = 10 ** curves[:, 0]
    lines = (f"D{n},heavy-ion,{','.join(map(str, curve))}\n" for n, curve in enumerate(curves.tolist()))
    Path("fits.csv").write_text("device,particle,sigma_sat_cm2_per_bit,onset,width,shape\n" + "".join(lines))
    whole = command("run", "irpp", "--fits", "fits.csv", "--spectrum", "orbit.csv", before=new_catalog)
    row("`irpp` on 1,000 fits, the whole command", whole, "5 s", "")
    sample, ions = [Weibull(*curve) for curve in curves[:10].tolist()], LetSpectrum(LET, FLUX)
    ours = call(lambda: [irpp_rate_per_day(curve, ions, Volume()) for curve in sample], 9).seconds / len(sample)
    theirs = call(lambda: [nested_quad_rate_per_day(curve, 1.0) for curve in sample], 1).seconds / len(sample)
    apart = max(abs(nested_quad_rate_per_day(c, 1.0) / irpp_rate_per_day(c, ions, Volume()) - 1) for c in sample)
    measured = f"{ours * 1e3:.2g} ms, {theirs / ours:.0f} times faster"
    row("`irpp` for one device", measured, "200 times", f"Nested `quad`: {theirs * 1e3:.0f} ms, within {apart:.1%}")
