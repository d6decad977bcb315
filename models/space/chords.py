"""Chord lengths through a box in an isotropic flux."""

import numpy as np
from numpy.typing import ArrayLike

from sercat.models.arrays import Floats

_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(10)
# The substitution smooths the square-root ends of each stretch of polar angle.
_POSITIONS = (1 - np.cos((_NODES + 1) * np.pi / 2)) / 2
_SHARES = _WEIGHTS * np.sin((_NODES + 1) * np.pi / 2) * np.pi / 4


def box_surface_um2(x_um: ArrayLike, y_um: ArrayLike, z_um: ArrayLike) -> Floats:
    x, y, z = np.asarray(x_um, float), np.asarray(y_um, float), np.asarray(z_um, float)
    return np.asarray(2 * (x * y + y * z + z * x))


def _area_over_azimuth(s: Floats, polar: Floats, x: float, y: float, z: float) -> Floats:
    """The projected area with a chord above s, integrated over a quarter turn of azimuth.

    For direction (u, v, w) that area is u(y-sv)(z-sw) + v(x-su)(z-sw) + w(x-su)(y-sv).
    """
    sine, w = np.sin(polar), np.cos(polar)
    run = np.maximum(s * sine, 1e-300)
    cos_first, sin_last = np.minimum(x / run, 1), np.minimum(y / run, 1)
    sin_first, cos_last = np.sqrt(1 - cos_first**2), np.sqrt(1 - sin_last**2)
    angle = np.arcsin(sin_last) - np.arccos(cos_first)
    sides = y * (sin_last - sin_first) + x * (cos_first - cos_last)
    mixed = (sin_last**2 - sin_first**2) / 2
    area = sine * (z - s * w) * (sides - 2 * run * mixed) + w * (x * y * angle - run * sides + run**2 * mixed)
    return np.asarray(area * sine)


def _steep_area(s: Floats, polar: Floats, x: float, y: float, z: float) -> Floats:
    """The antiderivative in polar angle of `_area_over_azimuth`, where s sin(polar) is within both sides."""
    sine, w = np.sin(polar), np.cos(polar)
    walls = (x + y) * z * (polar - sine * w) / 2 + s * z * w * (1 - w * w / 3)
    return np.asarray(walls + sine**2 * (np.pi * x * y / 4 - s * sine * (2 * (x + y) / 3 - 3 * s * sine / 8)))


def chord_share_above(chord_um: ArrayLike, x_um: float, y_um: float, z_um: float) -> Floats:
    """The share of the chords through an x by y by z box that are longer than each given length.

    >>> float(chord_share_above([0.0], 1, 2, 3).round(6)[0])
    1.0
    """
    chord = np.maximum(np.asarray(chord_um, float), 1e-12 * min(x_um, y_um, z_um))
    first = np.arccos(np.minimum(z_um / chord, 1))
    # Steep chords miss the walls at every azimuth, and their integral is closed. The rest need quadrature.
    start = np.maximum(np.arcsin(np.minimum(min(x_um, y_um) / chord, 1)), first)
    total = _steep_area(chord, start, x_um, y_um, z_um) - _steep_area(chord, first, x_um, y_um, z_um)
    for end_um in (max(x_um, y_um), np.hypot(x_um, y_um)):
        stop = np.maximum(np.arcsin(np.minimum(end_um / chord, 1)), first)
        wide = stop > start
        span = (stop - start)[wide, None]
        area = _area_over_azimuth(chord[wide, None], start[wide, None] + span * _POSITIONS, x_um, y_um, z_um)
        total[wide] += (area * span) @ _SHARES
        start = stop
    # Over an octant, the whole projected area integrates to pi S / 8.
    return np.clip(total / (np.pi * box_surface_um2(x_um, y_um, z_um) / 8), 0, 1)
