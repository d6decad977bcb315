"""Expected values are solutions of the diffusion equation. Each share must lie within four standard errors."""

import math

import numpy as np
import pytest
from scipy.special import erfc, ndtr

from sercat.models.collection import mesh
from sercat.models.collection.device import Device, Region, rectangle
from sercat.models.collection.walk import free_carriers, walk

CARRIERS = 200_000
D = 2.0  # um2/ns, as in the fixture


def walked(device, start_um, step_um=0.05):
    carriers = free_carriers(np.tile(np.array(start_um, float), (CARRIERS, 1)))
    walk(mesh.mesh_of(device, step_um), carriers, np.random.default_rng(1))
    return carriers


def assert_share(happened, expected):
    assert happened.mean() == pytest.approx(expected, abs=4 * math.sqrt(expected * (1 - expected) / happened.size))


@pytest.mark.parametrize("depth_um", [0.5, 3, 12])
def test_collection_falls_with_depth_over_the_diffusion_length(plane, depth_um):
    carriers = walked(plane(lifetime_ns=18.0), (5, 5, 1 + depth_um))
    assert_share(carriers.owner == 0, math.exp(-depth_um / math.sqrt(D * 18)))
    assert set(carriers.owner) == {0, mesh.RECOMBINED}


def test_the_share_collected_by_a_time(plane):
    carriers = walked(plane(), (5, 5, 4))
    for time_ns in (0.3, 1, 3, 10, 100, 1000):
        assert_share((carriers.owner == 0) & (carriers.time_ns < time_ns), erfc(3 / math.sqrt(4 * D * time_ns)))


def test_a_patch_takes_its_solid_angle(plane):
    carriers = walked(plane(), (5, 5, 4))
    for half_x, half_y in ((0.5, 0.5), (2, 6), (30, 30)):
        solid_angle = 4 * math.atan(half_x * half_y / (3 * math.hypot(half_x, half_y, 3)))
        inside = np.all(np.abs(carriers.place_um[:, :2] - 5) < (half_x, half_y), axis=1)
        assert_share((carriers.owner == 0) & inside, solid_angle / (2 * math.pi))
    own_cell = 4 * math.atan(25 / (3 * math.hypot(5, 5, 3)))
    assert_share((carriers.owner == 0) & ~carriers.cell.any(axis=1), own_cell / (2 * math.pi))


@pytest.mark.parametrize("log_change", [12.0, -12.0])
def test_a_uniform_drift_field(plane, log_change):
    """Exponential doping. The first-passage time is then Wald's, and drift away from the plane leaves exp(-v z / D)."""
    device = plane(thickness_um=60, doping=((0, 60), (1e16, 1e16 * math.exp(log_change))))
    carriers, upward = walked(device, (5, 5, 4)), D * log_change / 60
    for time_ns in (0.5, 2, 10, 50):
        spread = math.sqrt(2 * D * time_ns)
        mirrored = math.exp(upward * 3 / D) * ndtr((-upward * time_ns - 3) / spread)
        assert_share(
            (carriers.owner == 0) & (carriers.time_ns < time_ns), ndtr((upward * time_ns - 3) / spread) + mirrored
        )


def test_the_back_takes_its_share_or_reflects(plane):
    assert_share(walked(plane(thickness_um=11), (5, 5, 4)).owner == mesh.LOST, 0.3)
    carriers = walked(plane(thickness_um=11, reflecting_back=True, lifetime_ns=50.0), (5, 5, 4))
    assert_share(carriers.owner == 0, math.cosh(7 / 10) / math.cosh(10 / 10))


@pytest.mark.parametrize(("kind", "expected"), [("contact", 2 / 3), ("insulator", math.cosh(1) / math.cosh(1.5))])
def test_upright_walls(plane, kind, expected):
    """A junction and another wall stand 3 um apart through the whole slab, and the carrier 1 um from the junction."""
    slab = plane(thickness_um=4, lifetime_ns=2.0 if kind == "insulator" else math.inf)
    walls = (
        Region("left", "junction", rectangle((0, 1), (0, 10)), (0, 4), "n"),
        Region("right", kind, rectangle((4, 5), (0, 10)), (0, 4)),
    )
    device = Device(slab.layers, 0, (10, 10), walls, ("n",), doping=slab.doping, reflecting_back=True)
    assert_share(walked(device, (2, 5, 2), device.usual_step_um).owner == 0, expected)
