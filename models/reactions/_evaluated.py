"""Private. An event of an evaluated channel, as a chain of decays into two bodies."""

import math

from numpy.random import Generator

from sercat.models.arrays import Floats
from sercat.models.compiled import kernel_part
from sercat.models.reactions._channels import NO_EJECTILE
from sercat.models.reactions._chart import EJECTILE_N, EJECTILE_Z, Chart, Records
from sercat.models.reactions._evaporation import draw_barrier_share, draw_excitation_MeV
from sercat.models.reactions._kinematics import Body, about_z, eject, leaning_cosine, record, record_recoil


@kernel_part
def follow_channel(
    chart: Chart, steps: Records, nucleus: Body, lean_per_root_MeV: float, rows: Floats, row: int, rng: Generator
) -> int:
    """Write the products of the compound nucleus, and give the next free row.

    The first particle leans forward by `lean_per_root_MeV` times the root of the energy that its step frees.
    """
    nuclides, states = chart
    for index in range(len(steps)):
        step = steps[index]
        ejectile = step["ejectile"]
        if ejectile == NO_EJECTILE:
            break
        parent = nuclides[nucleus.z, nucleus.n]
        z, n = nucleus.z - EJECTILE_Z[ejectile], nucleus.n - EJECTILE_N[ejectile]
        free_MeV = nucleus.mass_MeV - parent["mass_MeV"] - parent["separation_MeV"][ejectile]
        excitation_MeV = step["least_MeV"]
        if not step["fixed"]:
            reach_MeV, uniform = free_MeV - draw_barrier_share(rng) * parent["barrier_MeV"][ejectile], rng.random()
            drawn_MeV = draw_excitation_MeV(states, z, n, reach_MeV, step["low_MeV"], step["high_MeV"], uniform)
            if drawn_MeV >= 0:
                excitation_MeV = drawn_MeV
            elif excitation_MeV > 0 and math.isinf(step["high_MeV"]):  # under a barrier: share with the next step
                excitation_MeV += uniform * max(free_MeV - excitation_MeV, 0.0)
        steepness = lean_per_root_MeV * math.sqrt(max(free_MeV - excitation_MeV, 0.0)) if index == 0 else 0.0
        direction = about_z(leaning_cosine(steepness, rng.random()), rng)
        particle, nucleus = eject(nucleus, ejectile, nuclides[z, n]["mass_MeV"] + excitation_MeV, direction)
        row = record(particle, rows, row)
    return record_recoil(nucleus, nuclides[nucleus.z, nucleus.n]["mass_MeV"], rows, row, rng)
