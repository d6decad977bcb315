"""The paper's walk, as the reference: a step of +-S on each axis, which takes S^2 / (2 D). It shares no kernel."""

import math

import numba
import numpy as np

RECOMBINED, INSULATOR, LOST, PLAIN = -1, -2, -3, -4


@numba.njit(inline="always")
def _owner(prisms, x, y, depth, step):
    """What collects is widened by half a step, which is how far a walk overshoots a face on average."""
    for prism in range(len(prisms)):
        margin = 0.0 if prisms[prism, 14] == INSULATOR else step / 2
        if prisms[prism, 12] - margin < depth < prisms[prism, 13] + margin:
            for side in range(0, 12, 3):
                if prisms[prism, side] * x + prisms[prism, side + 1] * y - prisms[prism, side + 2] >= margin:
                    break
            else:
                return int(prisms[prism, 14])
    return PLAIN


@numba.njit
def _within(place, pitch):
    return place - math.floor(place / pitch) * pitch


@numba.njit
def _walk(prisms, profile, pitch, reflecting_back, step, place, rng):
    thickness, deepest = profile[0, -1], prisms[:, 13].max() + step
    owners, times = np.full(len(place), PLAIN), np.zeros(len(place))
    for carrier in range(len(place)):
        (x, y, depth), lives = place[carrier], -math.log(1 - rng.random())
        while owners[carrier] == PLAIN:
            row = int(depth / thickness * (profile.shape[1] - 1) + 0.5)
            took, signs = step**2 / (2 * profile[1, row]), int(rng.random() * 4)
            times[carrier] += took
            lives -= took * profile[3, row]
            moves = (
                (step if signs & 1 else -step, 0.0, 0.0),
                (0.0, step if signs & 2 else -step, 0.0),
                (0.0, 0.0, step if 2 * rng.random() < 1 + profile[2, row] * took / step else -step),
            )
            for dx, dy, down in moves:  # one axis at a time, so that a wall stops only the move across it
                met = INSULATOR if depth + down < 0 or (depth + down > thickness and reflecting_back) else PLAIN
                if met == PLAIN and depth + down < deepest:
                    met = _owner(prisms, _within(x + dx, pitch[0]), _within(y + dy, pitch[1]), depth + down, step)
                if met != INSULATOR:
                    x, y, depth = x + dx, y + dy, depth + down
                    if met != PLAIN or (depth > thickness - step / 2 and not reflecting_back):
                        owners[carrier] = LOST if met == PLAIN else met
                        break
            if lives < 0:
                owners[carrier] = RECOMBINED
        place[carrier] = x, y, depth
    return owners, times


def fixed_step_walk(device, place_um, step_um, rng):
    """Each carrier's terminal or other fate, its time in ns, and its last place."""
    prisms = []
    for region in sorted(device.regions, key=lambda region: region.kind != "insulator"):
        if region.kind != "passive":
            owner = device.terminals.index(region.terminal) if region.terminal else RECOMBINED
            sides = np.vstack([region.sides, region.sides[:1]])[:4].ravel()
            prisms.append([*sides, *region.depth_um, INSULATOR if region.kind == "insulator" else owner])
    depth, doping = np.linspace(0, device.thickness_um, 20_001), device.doping
    diffusivity = doping.diffusivity_um2_ns(depth)
    drift = np.gradient(diffusivity, depth) - diffusivity * np.gradient(doping.log_at(depth), depth)
    profile = np.array([depth, diffusivity, drift, doping.recombination_per_ns(depth)])
    place, pitch = np.array(place_um, float), np.array(device.pitch_um, float)
    return *_walk(np.array(prisms), profile, pitch, device.reflecting_back, float(step_um), place, rng), place
