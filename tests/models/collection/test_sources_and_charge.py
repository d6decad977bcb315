"""Expected values are closed forms of geometry, or follow from the stopping tables, which have their own tests."""

import math
from dataclasses import replace

import numpy as np
import pytest

from sercat.models.collection.device import Region, rectangle
from sercat.models.collection.emitters import Body, Package, alpha_lines
from sercat.models.collection.failures import Circuit, Terminal, ranked_charges
from sercat.models.collection.history import TIME_EDGES_NS
from sercat.models.collection.strikes import Beam, Film, Fineness, OnChip, collect
from sercat.models.stopping.materials import ALPHA, material
from sercat.models.stopping.power import range_table
from sercat.models.transport.stack import Layer

COARSE = Fineness(packet_fC=20.0)
CHIP_UM = (1e6, 1e6)


def range_um(name, energy_MeV):
    return float(range_table(ALPHA, material(name)).range_g_cm2(energy_MeV)) / material(name).density_g_cm3 * 1e4


def body(shape, size_um, bottom_um=0.0, name="it", **options):
    middle_um = (5e5, 5e5, bottom_um + size_um[2] / 2)
    return Body(name, shape, material("tin"), (middle_um,), size_um, (("po-210", 1.0),), 2.0, **options)


def arrivals_per_h(device, *bodies, events=20_000):
    source = OnChip(Package(CHIP_UM, bodies), bodies[0])
    history = collect(device, source, events, fineness=Fineness(packet_fC=100.0))
    return source.trials_per_h * history.events / history.trials


@pytest.mark.parametrize("source", [Film("th-232"), Beam("neutron", 100.0), Beam("proton", 50.0, "back")])
def test_every_events_charge_is_accounted_for(cell, source):
    history = collect(cell, source, 150, fineness=Fineness(2.0, least_charge_fC=0.0))
    balance, pulses = history.balance, history.pulses
    assert balance.collected_fC + balance.recombined_fC + balance.lost_fC == pytest.approx(balance.made_fC, abs=1e-9)
    assert np.bincount(pulses.event, pulses.charge_fC.sum(axis=1), 150) == pytest.approx(balance.collected_fC)
    assert min(part.sum() for part in balance) > 0


def test_one_seed_gives_one_history_on_any_number_of_threads(cell, monkeypatch):
    found = []
    for threads, seed in ((1, 3), (2, 3), (2, 4)):
        monkeypatch.setenv("SERCAT_THREADS", str(threads))
        found.append(collect(cell, Film("po-210"), 500, seed, COARSE).pulses.charge_fC.tobytes())
    assert found[0] == found[1] != found[2]


@pytest.mark.parametrize("halved", ["packet_fC", "step_um"])
@pytest.mark.slow
def test_halving_the_packet_or_the_step_changes_nothing(cell, halved):
    """The same tracks in both runs, so the errors are those of their differences."""
    usual, charges = Fineness(step_um=cell.usual_step_um), []
    small = replace(cell, layers=(Layer("silicon", material("silicon"), 1.5),))
    for fineness in (usual, replace(usual, **{halved: getattr(usual, halved) / 2})):
        history = collect(small, Film("po-210"), 1500, fineness=fineness)
        (worst_fC,) = ranked_charges(history, Circuit((Terminal(), Terminal(0.0))), [1])
        charges.append(np.array([history.balance.collected_fC, worst_fC > 6, worst_fC > 12]))
    difference = charges[0] - charges[1]
    assert np.all(np.abs(difference.mean(axis=1)) < 4 * difference.std(axis=1) / math.sqrt(1500))
    assert charges[0][2].sum() > 30


def test_a_funnel_drains_its_length_of_track_promptly(plane):
    """With a lifetime too short for diffusion, a funnel as long as the range collects all, in its own time."""
    history = collect(plane(lifetime_ns=1e-6, funnel_um=30.0, funnel_ns=0.5, prompt_ns=0.5), Film("po-210"), 200)
    assert history.balance.collected_fC == pytest.approx(history.balance.made_fC)
    arrived = np.cumsum(history.pulses.charge_fC.sum(axis=0))[:-1] / history.balance.made_fC.sum()
    assert arrived == pytest.approx(1 - np.exp(-np.array(TIME_EDGES_NS) / 0.5), abs=0.005)
    short, none = (collect(plane(lifetime_ns=1e-6, funnel_um=um), Film("po-210"), 200).balance for um in (1.0, 0.0))
    steep = none.collected_fC < 8  # under 1.3 um of track, where an alpha of 5.3 MeV gives 6.2 fC a um (NIST)
    assert (short.collected_fC - none.collected_fC)[steep].mean() == pytest.approx(6.4, rel=0.05)


def test_no_charge_is_made_in_an_insulator(plane):
    slab = plane(thickness_um=40)
    under = Region("oxide", "insulator", rectangle((0, 10), (0, 10)), (1, 40))
    balance = collect(replace(slab, regions=(*slab.regions, under)), Film("po-210"), 200).balance
    assert balance.made_fC == pytest.approx(balance.collected_fC) and np.median(balance.made_fC) < 20


def test_a_layer_stops_the_alphas_of_a_film_that_cross_it_at_a_slant(plane):
    history = collect(plane(above=[Layer("oxide", material("polyimide"), 12.0)]), Film("po-210"), 20_000, 0, COARSE)
    assert history.events / history.trials == pytest.approx(1 - 12 / range_um("polyimide", 5.304), rel=0.02)


@pytest.mark.parametrize("threshold_MeV", [0.0, 2.0])
def test_a_thick_sample_gives_its_emission_and_what_the_detector_missed(plane, threshold_MeV):
    slab = body("bar", (1e4, 1e4, 100.0), detector_threshold_MeV=threshold_MeV)
    seen = 1 - range_um("tin", threshold_MeV) / range_um("tin", 5.304) if threshold_MeV else 1.0
    sides = 4 * 1e4 * 100 / 2  # half of what leaves them goes down
    assert arrivals_per_h(plane(), slab) == pytest.approx(2.0 * (1e8 + sides) / 1e8 / seen, rel=0.03)


@pytest.mark.parametrize(
    ("shape", "size_um", "wall_um", "volume_um3"),
    [
        ("sphere", (0.2, 0.2, 0.2), None, math.pi / 6 * 0.2**3),
        ("sphere", (0.4, 0.4, 0.4), 0.1, math.pi / 6 * (0.4**3 - 0.2**3)),
        ("cylinder", (0.2, 0.2, 0.4), None, math.pi / 4 * 0.2**2 * 0.4),
        ("cylinder", (0.4, 0.4, 0.2), 0.1, math.pi / 4 * (0.4**2 - 0.2**2) * 0.2),
        ("bar", (0.3, 0.4, 0.5), 0.1, 0.3 * 0.4 * 0.5 - 0.1 * 0.2 * 0.3),
    ],
)
def test_a_tiny_body_sends_down_half_of_what_its_volume_gives_off(plane, shape, size_um, wall_um, volume_um3):
    alphas_per_um3_h = 4 * 2.0e-8 / range_um("tin", 5.304)
    found = arrivals_per_h(plane(), body(shape, size_um, wall_um=wall_um), events=8000)
    assert found == pytest.approx(alphas_per_um3_h * volume_um3 / 2, rel=0.045)


def test_a_large_ball_absorbs_its_own_alphas(plane):
    """From a sphere of radius a, 3/4 (R/a) - (R/a)^3 / 16 of the alphas escape."""
    reach = range_um("tin", 5.304) / 15
    born_per_h = 4 * 2.0e-8 / range_um("tin", 5.304) * 4 / 3 * math.pi * 15**3
    expected = born_per_h * (0.75 * reach - reach**3 / 16) / 2
    assert arrivals_per_h(plane(), body("sphere", (30.0,) * 3)) == pytest.approx(expected, rel=0.03)


def test_one_body_shades_another(plane):
    """A sheet of thickness t passes (1 - t/R)^2 of a thick source of its own material."""
    source, sheet = body("bar", (1e5, 1e5, 50.0), 10.0), body("bar", (2e5, 2e5, 5.0), name="sheet")
    expected = 2.0 * 100 * (1 - 5 / range_um("tin", 5.304)) ** 2
    assert arrivals_per_h(plane(), source, sheet) == pytest.approx(expected, rel=0.03)


def test_the_chains_have_their_alphas():
    """Six and eight a decay, up to 8.785 and 7.687 MeV (ENSDF), so equal activities give them as 6 to 8."""
    energy_MeV, share = alpha_lines({"th-232": 1, "u-238": 1})
    thorium_MeV = alpha_lines({"th-232": 1})[0]
    assert (thorium_MeV.max(), energy_MeV[thorium_MeV.size :].max()) == pytest.approx((8.785, 7.687), abs=0.002)
    assert share[: thorium_MeV.size].sum() == pytest.approx(6 / 14, abs=0.005)
