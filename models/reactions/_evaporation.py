"""Private. Weisskopf's evaporation of n, p, d, t, He-3 and alphas, which also breaks up light and unbound nuclei.

A state of the daughter at excitation U is reached at the rate `strength * (reach - U)`, where `reach` is the parent's
excitation less the separation energy and the barrier. The running sums of the chart add that up in one step.
"""

import math

from numpy.random import Generator

from sercat.models.arrays import Floats
from sercat.models.compiled import kernel, kernel_part
from sercat.models.reactions._chart import BINS, BINS_PER_ROOT_MEV, EJECTILE_N, EJECTILE_Z, EJECTILES, Chart, Records
from sercat.models.reactions._kinematics import Body, eject, isotropic, record, record_recoil

NONE = -1


@kernel_part
def draw_barrier_share(rng: Generator) -> float:
    """From 0.5 to 1.5 (assumed), anew at each step: it rounds off the sharp edge that one barrier gives a spectrum."""
    return 0.5 + rng.random()


@kernel_part
def last_below(states: Records, z: int, n: int, excitation_MeV: float) -> int:
    """The last bin whose level is below the excitation, or -1."""
    if excitation_MeV <= 0:
        return NONE
    place = min(int(math.sqrt(excitation_MeV) * BINS_PER_ROOT_MEV), BINS - 1)
    return place if states[z, n, place]["level_MeV"] < excitation_MeV else place - 1


@kernel_part
def rate_up_to(states: Records, z: int, n: int, place: int, reach_MeV: float) -> float:
    if place < 0:
        return 0.0
    state = states[z, n, place]
    return float(reach_MeV * state["count"] - state["moment_MeV"])


@kernel
def draw_excitation_MeV(
    states: Records, z: int, n: int, reach_MeV: float, low_MeV: float, high_MeV: float, uniform: float
) -> float:
    """A state of the daughter (z, n), from `low_MeV` up to `high_MeV`. Negative if there is none in reach."""
    top_MeV = min(high_MeV, reach_MeV)
    before, last = last_below(states, z, n, low_MeV), last_below(states, z, n, top_MeV)
    below, above = rate_up_to(states, z, n, before, reach_MeV), rate_up_to(states, z, n, last, reach_MeV)
    if last <= before or above <= below:
        return -1.0
    wanted = below + uniform * (above - below)
    while last - before > 1:
        middle = (before + last) // 2
        rate = rate_up_to(states, z, n, middle, reach_MeV)
        if rate > wanted:
            last, above = middle, rate
        else:
            before, below = middle, rate
    state = states[z, n, last]
    level_MeV, half_MeV = state["level_MeV"], state["spread_MeV"] / 2
    start_MeV, end_MeV = max(level_MeV - half_MeV, low_MeV), min(level_MeV + half_MeV, top_MeV)
    return float(start_MeV + (end_MeV - start_MeV) * (wanted - below) / (above - below))


@kernel_part
def _reach_MeV(nuclides: Records, nucleus: Body, ejectile: int, barrier_share: float) -> float:
    nuclide = nuclides[nucleus.z, nucleus.n]
    needed_MeV = nuclide["separation_MeV"][ejectile] + barrier_share * nuclide["barrier_MeV"][ejectile]
    return float(nucleus.mass_MeV - nuclide["mass_MeV"] - needed_MeV)


@kernel
def _choose_ejectile(chart: Chart, nucleus: Body, barrier_share: float, projectile: int, uniform: float) -> int:
    """In proportion to the rates, in one pass: each takes the place of those before it with its share of the sum."""
    nuclides, states = chart
    chosen, total = NONE, 0.0
    for ejectile in range(EJECTILES):
        reach_MeV = _reach_MeV(nuclides, nucleus, ejectile, barrier_share)
        if reach_MeV <= 0:
            continue
        z, n = nucleus.z - EJECTILE_Z[ejectile], nucleus.n - EJECTILE_N[ejectile]
        rate = rate_up_to(states, z, n, last_below(states, z, n, reach_MeV), reach_MeV)
        if ejectile == projectile:
            rate -= reach_MeV * states[z, n, 0]["count"]
        if rate <= 1e-9:
            continue
        rate *= nuclides[nucleus.z, nucleus.n]["strength"][ejectile]
        total += rate
        share = rate / total
        if uniform < share:  # and what is left of the draw is uniform again
            chosen, uniform = ejectile, uniform / share
        else:
            uniform = (uniform - share) / (1 - share)
        uniform = min(uniform, 1 - 1e-15)
    return chosen


@kernel_part
def evaporate(chart: Chart, nucleus: Body, projectile: int, rows: Floats, row: int, rng: Generator) -> int:
    """Write all that the nucleus decays into, and give the next free row.

    `projectile` is the ejectile that would undo the reaction by leaving the ground state behind, or `NONE`.
    """
    nuclides, states = chart
    while True:
        nuclide, barrier_share = nuclides[nucleus.z, nucleus.n], draw_barrier_share(rng)
        ejectile = _choose_ejectile(chart, nucleus, barrier_share, projectile, rng.random())
        if ejectile == NONE:  # nothing gets over its barrier, but something may get through
            barrier_share = nuclide["tunnelling"]
            ejectile = _choose_ejectile(chart, nucleus, barrier_share, projectile, rng.random())
        if ejectile == NONE:
            return record_recoil(nucleus, nuclide["mass_MeV"], rows, row, rng)
        z, n = nucleus.z - EJECTILE_Z[ejectile], nucleus.n - EJECTILE_N[ejectile]
        reach_MeV = _reach_MeV(nuclides, nucleus, ejectile, barrier_share)
        low_MeV = 1e-6 if ejectile == projectile else 0.0
        excitation_MeV = max(draw_excitation_MeV(states, z, n, reach_MeV, low_MeV, reach_MeV, rng.random()), 0.0)
        particle, nucleus = eject(nucleus, ejectile, nuclides[z, n]["mass_MeV"] + excitation_MeV, isotropic(rng))
        row = record(particle, rows, row)
        projectile = NONE
