import numpy as np
import pytest

from sercat.models.collection import mesh
from sercat.models.collection.walk import free_carriers, walk

from .fixed_step import fixed_step_walk


def outcomes(owner, time_ns, place_um):
    in_own_cell = np.all((place_um[:, :2] > 0) & (place_um[:, :2] < (3, 2)), axis=1)
    fates = [owner == fate for fate in (0, 1, mesh.RECOMBINED, mesh.LOST)]
    return np.array([*fates, (owner >= 0) & in_own_cell, *((owner >= 0) & (time_ns < t) for t in (0.1, 0.5, 2))])


@pytest.mark.parametrize("start_um", [(1.5, 1.0, 1.2), (0.15, 0.3, 0.3), (2.0, 1.1, 0.15)])
@pytest.mark.slow
def test_long_jumps_end_as_the_papers_walk_does(cell, start_um):
    """Each fate, the struck cell's share and three times, within four standard errors."""
    rng = np.random.default_rng(2)
    carriers = free_carriers(np.tile(start_um, (40_000, 1)))
    walk(mesh.mesh_of(cell, cell.usual_step_um), carriers, rng)
    scattered_um = start_um + rng.uniform(-0.0125, 0.0125, (8000, 3))  # off the lattice of the steps
    ours = outcomes(carriers.owner, carriers.time_ns, carriers.place_um).mean(axis=1)
    plain = outcomes(*fixed_step_walk(cell, scattered_um, 0.025, rng)).mean(axis=1)
    assert np.all(np.abs(ours - plain) <= 4 * np.sqrt(ours * (1 - ours) * (1 / 8000 + 1 / 40_000)) + 1e-4)
