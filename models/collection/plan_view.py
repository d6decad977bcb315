"""Where a point lies among the shapes of one slab, and what a straight move meets. Private."""

import math

from sercat.models.arrays import Floats
from sercat.models.collection.mesh import BUCKETS, FUNNEL_UM, INSULATOR, OWNER, Plan
from sercat.models.compiled import inner_kernel, kernel_step

NONE = -1


@kernel_step
def bucket_of(plan: Plan, slab: int, x: float, y: float) -> int:
    column = min(max(int(x * plan.per_pitch_x * BUCKETS), 0), BUCKETS - 1)
    return (slab * BUCKETS + column) * BUCKETS + min(max(int(y * plan.per_pitch_y * BUCKETS), 0), BUCKETS - 1)


@inner_kernel
def outside_um(shapes: Floats, shape: int, x: float, y: float) -> float:
    """Negative inside. Past a corner it is less than the true distance, and never more."""
    distance = -math.inf
    for side in range(0, 12, 3):
        distance = max(distance, shapes[shape, side] * x + shapes[shape, side + 1] * y - shapes[shape, side + 2])
    return distance


@inner_kernel
def nearest(plan: Plan, slab: int, x: float, y: float) -> tuple[int, float]:
    """The shape that is nearest to a point of the cell, or holds it deepest, and how far outside it the point is."""
    found, least_um, bucket = NONE, math.inf, bucket_of(plan, slab, x, y)
    for entry in range(plan.first[bucket], plan.first[bucket + 1]):
        distance_um = outside_um(plan.shapes, plan.listed[entry], x, y)
        if distance_um < least_um:
            found, least_um = plan.listed[entry], distance_um
    return found, least_um


@kernel_step
def longest_funnel_at(plan: Plan, slab: int, x: float, y: float) -> int:
    """Of the shapes that hold a point of the cell, that with the longest funnel; or NONE."""
    found, bucket = NONE, bucket_of(plan, slab, x, y)
    for entry in range(plan.first[bucket], plan.first[bucket + 1]):
        shape = plan.listed[entry]
        is_longer = found == NONE or plan.shapes[shape, FUNNEL_UM] > plan.shapes[found, FUNNEL_UM]
        if is_longer and outside_um(plan.shapes, shape, x, y) <= 0:
            found = shape
    return found


@kernel_step
def clear_um(plan: Plan, slab: int, x: float, y: float, wall: int, wall_um: float) -> float:
    """How far a move can go and meet nothing but one flat face of an insulator, which mirrors it exactly."""
    if wall == NONE or plan.shapes[wall, OWNER] != INSULATOR:
        return wall_um
    least_um, bucket = wall_um + plan.margin_um, bucket_of(plan, slab, x, y)
    for entry in range(plan.first[bucket], plan.first[bucket + 1]):
        if plan.listed[entry] != wall:
            least_um = min(least_um, outside_um(plan.shapes, plan.listed[entry], x, y))
    faces = 0
    for side in range(0, 12, 3):
        gap_um = plan.shapes[wall, side] * x + plan.shapes[wall, side + 1] * y - plan.shapes[wall, side + 2]
        faces, least_um = (faces + 1, least_um) if gap_um > 0 else (faces, min(least_um, -gap_um))
    return max(least_um, wall_um) if faces == 1 else wall_um


@kernel_step
def first_met(plan: Plan, bucket: int, x: float, y: float, dx: float, dy: float) -> tuple[int, int, float]:
    """The shape that a move enters first, the column of the side that it crosses, and the share of the move by then."""
    found, found_side, soonest, shapes = NONE, 0, 1.0, plan.shapes
    for entry in range(plan.first[bucket], plan.first[bucket + 1]):
        shape, enters, leaves, entered_side = plan.listed[entry], -math.inf, soonest, 0
        for side in range(0, 12, 3):
            gap = shapes[shape, side] * x + shapes[shape, side + 1] * y - shapes[shape, side + 2]
            closing = -(shapes[shape, side] * dx + shapes[shape, side + 1] * dy)
            if closing > 0 and gap / closing > enters:
                enters, entered_side = gap / closing, side
            elif closing < 0:
                leaves = min(leaves, gap / closing)
            elif closing == 0 and gap > 0:
                leaves = -math.inf
        if -1e-9 < enters < leaves:
            found, found_side, soonest = shape, entered_side, enters
    return found, found_side, soonest
