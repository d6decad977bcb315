import math

import pytest

from sercat.models.collection.device import Device, Region, rectangle
from sercat.models.collection.silicon import Doping
from sercat.models.stopping.materials import material
from sercat.models.transport.stack import Layer


@pytest.fixture(scope="session")
def plane():
    """A slab under one junction, which ends 1 um down. D is 2 um2/ns."""

    def plane(thickness_um=1e4, pitch_um=10.0, lifetime_ns=math.inf, doping=(), above=(), funnel_um=0.0, **options):
        junction = Region("all", "junction", rectangle((0, pitch_um), (0, pitch_um)), (0, 1), "n", funnel_um)
        layers = (*above, Layer("silicon", material("silicon"), thickness_um))
        profile = Doping(*doping, diffusivity_cm2_s=20.0, lifetime_ns=lifetime_ns)
        return Device(layers, len(above), (pitch_um, pitch_um), (junction,), ("n",), doping=profile, **options)

    return plane


@pytest.fixture(scope="session")
def cell():
    """Synthetic, with every kind of region, a slanting wall, and doping that changes diffusivity and makes a field."""
    regions = (
        Region("a", "junction", rectangle((0.4, 1.2), (0.4, 1.6)), (0, 0.4), "a", 1.0),
        Region("b", "junction", ((1.8, 0.4), (2.8, 0.4), (2.8, 1.4)), (0, 0.3), "b", 1.0),
        Region("trench", "insulator", rectangle((1.3, 1.7), (0, 2)), (0, 0.8)),
        Region("tap", "contact", rectangle((1.9, 2.3), (1.4, 1.8)), (0, 0.2)),
        Region("field", "passive", rectangle((0, 0.3), (0, 2)), (0, 0.5)),
    )
    doping = Doping((0, 1, 2.5, 3.5), (2e17, 1e16, 1e16, 3e17), lifetime_ns=20.0)
    return Device((Layer("silicon", material("silicon"), 5.0),), 0, (3.0, 2.0), regions, ("a", "b"), doping=doping)
