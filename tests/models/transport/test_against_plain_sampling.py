"""The weighted kernels against an unweighted simulation in numpy, which shares only the events and stopping powers."""

from dataclasses import replace

import numpy as np
import pytest

from sercat.models.reactions.cross_sections import cross_section_b
from sercat.models.reactions.generator import generate
from sercat.models.stopping.materials import Ion, material
from sercat.models.stopping.power import electronic_stopping_MeV_cm2_g, nuclear_stopping_MeV_cm2_g, range_table
from sercat.models.transport.neutrons import simulate_response
from sercat.models.transport.stack import Box, Cell, Layer, Stack, Volume
from sercat.models.transport.targets import targets_per_cm3

CHARGES_FC = np.array([0.3, 1.0, 3.0, 10.0])
STEP_UM, PITCH_UM = 0.02, (1.0, 0.8)
INNER, OUTER = Box((0.2, 0.7), (0.1, 0.5), (0.0, 0.4)), Box((0.1, 0.9), (0.0, 0.7), (0.0, 0.8))
LAYERS = (
    Layer("package", material("polyethylene"), 8.0),
    Layer("metal", material("copper"), 0.5),
    Layer("oxide", material("silicon-dioxide"), 1.0),
    Layer("silicon", material("silicon"), 5.0),
)
ARRAY = Stack(LAYERS, Cell(3, (Volume(INNER), Volume(OUTER, 0.3)), PITCH_UM, overlap="highest"))


def inside(box, x, y, depth):
    return np.all([(low <= v) & (v < high) for v, (low, high) in zip((x, y, depth), box.spans, strict=True)], axis=0)


def march(ion, energy, start, direction):
    """Each ion in short steps through the plane of the volumes: its index, the cell, and the charge of each step."""
    edges, (top, bottom), down = np.array(ARRAY.boundaries_um), (9.5, 10.3), direction[:, 2]
    entry = np.clip(start[:, 2], top, bottom)
    toward = (entry - start[:, 2]) * down >= 0
    for order, going in ((range(4), down > 0), (range(3, -1, -1), down < 0)):
        for layer in order:
            crossed = np.abs(np.diff(np.clip([start[:, 2], entry], *edges[layer : layer + 2]), axis=0)[0] / down)
            matter = LAYERS[layer].material
            left = range_table(ion, matter).energy_after_MeV(energy, crossed * 1e-4 * matter.density_g_cm3)
            energy = np.where(going, left, energy)
    index = np.flatnonzero(toward & (energy > 0))
    silicon, step_g_cm2 = material("silicon"), STEP_UM * 1e-4 * 2.33
    place = (start + direction * ((entry - start[:, 2]) / down)[:, None])[index]
    grid = np.geomspace(1e-5, 200, 400)
    electronic = electronic_stopping_MeV_cm2_g(ion, silicon, grid)
    ionising_share = electronic / (electronic + nuclear_stopping_MeV_cm2_g(ion, silicon, grid))
    energy, rng = energy[index], np.random.default_rng(1)
    for _ in range(round(40 / STEP_UM)):
        after = range_table(ion, silicon).energy_after_MeV(energy, step_g_cm2)
        x, y, depth = (place + direction[index] * STEP_UM * rng.random((index.size, 1))).T
        (column, x), (row, y) = np.divmod(x, PITCH_UM[0]), np.divmod(y, PITCH_UM[1])
        efficiency = np.where(inside(INNER, x, y, depth - top), 1.0, 0.3 * inside(OUTER, x, y, depth - top))
        charge = 44.5 * (energy - after) * np.interp((energy + after) / 2, grid, ionising_share) * efficiency
        yield index, (column + 500) * 1000 + row + 500, charge
        place = place + direction[index] * STEP_UM
        alive = (after > 0) & (place[:, 2] >= top) & (place[:, 2] <= bottom)
        index, place, energy = index[alive], place[alive], after[alive]
        if not index.size:
            return


def plain_sampling(energy_MeV, heading, count=120_000):
    """Cross sections of events, of multiple-cell events and of flipped cells, and that which one history stands for."""
    rng, edges = np.random.default_rng(7), ARRAY.boundaries_um
    strata = [
        (layer, target, component, nuclei * 1e-28 * LAYERS[layer].thickness_um * sigma_b)
        for layer in range(4)
        for target, nuclei in targets_per_cm3(LAYERS[layer].material).items()
        for component in ("elastic", "nonelastic")
        if (sigma_b := cross_section_b("neutron", target, energy_MeV, component))
    ]
    chance = np.array([stratum[-1] for stratum in strata])
    parts, done = [], 0
    for (layer, target, component, _), size in zip(strata, rng.multinomial(count, chance / chance.sum()), strict=True):
        if size:
            events = generate("neutron", target, energy_MeV, component, int(size), rng)
            event = np.arange(size).repeat(np.diff(events.first))
            vertex = rng.uniform([0, 0, edges[layer]], [*PITCH_UM, edges[layer + 1]], (size, 3))[event]
            parts.append(
                (event + done, events.z, events.a, events.energy_MeV, vertex, events.direction * [1, 1, heading])
            )
            done += size
    event, z, a, energy, vertex, direction = map(np.concatenate, zip(*parts, strict=True))
    keys, charges = [], []
    for charge, mass in {pair for pair in zip(z.tolist(), a.tolist(), strict=True) if pair[0]}:
        rows = np.flatnonzero((z == charge) & (a == mass))
        for index, cell, charge_fC in march(Ion(charge, mass), energy[rows], vertex[rows], direction[rows]):
            keys.append(event[rows[index]] * 1e6 + cell)
            charges.append(charge_fC)
    cells, which = np.unique(np.concatenate(keys), return_inverse=True)
    collected = np.bincount(which, np.concatenate(charges))
    flips = np.array([np.bincount((cells // 1e6).astype(int), collected >= q) for q in CHARGES_FC])
    return flips, chance.sum() * PITCH_UM[0] * PITCH_UM[1] * 1e-8 / count


@pytest.mark.parametrize(("energy_MeV", "side"), [(2.0, "front"), (14.0, "back"), (60.0, "front")])
@pytest.mark.slow
def test_weighted_and_plain_sampling_agree(energy_MeV, side):
    flips, history_cm2 = plain_sampling(energy_MeV, 1 if side == "front" else -1)
    found = simulate_response(ARRAY, [energy_MeV], CHARGES_FC, side, histories=60_000)
    weighted = {"events": found.response.sigma_cm2, "multiple": found.multiple_cm2, "flips": found.flips_cm2}
    events, events_error = found.response.sigma_cm2[0] / history_cm2, found.response.error_cm2[0] / history_cm2
    for name, scores in {"events": flips >= 1, "multiple": flips >= 2, "flips": flips}.items():
        plain, ours = scores.sum(axis=1), weighted[name][0] / history_cm2
        squares = (scores**2).sum(axis=1) + 1  # the plain variance, which weighting changes as it does for events
        error = np.sqrt(squares * (1 + events_error**2 / (events + 1)))
        print(f"{energy_MeV} MeV {name}: {plain} plain, {ours.round()} weighted")
        assert np.all(np.abs(plain - ours) < 4 * error)
    assert (flips[1] >= 1).sum() > 500  # enough for the comparison to mean something
    assert found.element_cm2.sum(axis=0) == pytest.approx(found.response.sigma_cm2, rel=1e-9, abs=0)


def test_a_lone_cell_is_flipped_as_often_as_one_of_an_array():
    array, lone = (
        simulate_response(
            replace(ARRAY, cell=replace(ARRAY.cell, pitch_um=pitch)), [14], CHARGES_FC[:3], histories=100_000
        )
        for pitch in (PITCH_UM, None)
    )
    error = np.hypot(lone.response.error_cm2, 2 * array.response.error_cm2)  # flips scatter more than events
    assert np.all(np.abs(lone.response.sigma_cm2 - array.flips_cm2) < 4 * error)
    assert np.all(error < 0.05 * lone.response.sigma_cm2) and not lone.multiple_cm2.any()


def test_the_stated_error_is_the_scatter_between_seeds():
    found = [simulate_response(ARRAY, [14], [1.0], histories=2000, seed=seed).response for seed in range(60)]
    scatter = np.std([response.sigma_cm2 for response in found], ddof=1)
    assert scatter / np.mean([response.error_cm2 for response in found]) == pytest.approx(1, abs=0.3)  # 3 sigma of 60


def test_one_seed_gives_one_result_on_one_thread_or_two(monkeypatch):
    found = []
    for threads, energies in (("1", [30]), ("2", [5, 30])):
        monkeypatch.setenv("SERCAT_THREADS", threads)
        found.append(simulate_response(ARRAY, energies, CHARGES_FC, histories=25_000, seed=3).response.sigma_cm2[-1])
    assert found[0].tolist() == found[1].tolist()
