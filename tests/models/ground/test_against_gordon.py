import numpy as np
import pytest

from sercat.models.ground import jesd89, sites


def test_cutoff_factor_matches_table_a1(shared):
    table = np.loadtxt(shared / "checks/ground/gordon2004_tableA1.csv", delimiter=",", skiprows=1)
    assert [jesd89.site_factor(1033.2, cutoff) for cutoff in table[:, 0]] == pytest.approx(table[:, 1], abs=0.002)


@pytest.mark.parametrize(("cutoff_GV", "printed"), [(0, 1.019), (5, 0.873), (17, 0.518)])  # Gordon 2004, Table A1
def test_cutoff_factor_at_three_rows(cutoff_GV, printed):
    assert jesd89.site_factor(1033.2, cutoff_GV) == pytest.approx(printed, abs=0.002)


def test_flux_above_10_MeV(new_york):
    assert new_york.flux_per_cm2_s(10) * 3600 == pytest.approx(12.7401, rel=1e-4)  # the formula's own integral


def test_quiet_sun_and_thin_air_give_more_neutrons():
    assert jesd89.site_factor(1033.2, 2, "min") > jesd89.site_factor(1033.2, 2) > jesd89.site_factor(1033.2, 2, "max")
    assert jesd89.site_factor(1033.2 - 131.3, 0, "min") == pytest.approx(1.098 * np.e)  # one attenuation length up


@pytest.mark.parametrize(("altitude_m", "depth"), [(3000, 715.035), (12_000, 197.815)])  # as PARMA computes them
def test_standard_atmosphere(altitude_m, depth):
    assert sites.depth_g_cm2(sites.pressure_hPa(altitude_m)) == pytest.approx(depth, rel=0.005)


# New York from JESD89; Tokyo and Geneva from PARMA's own cutoff map.
@pytest.mark.parametrize(("place", "cutoff_GV"), [((40.7, -74), 2.08), ((35.7, 139.7), 11.17), ((46.2, 6.1), 4.64)])
def test_world_grid_of_cutoffs(place, cutoff_GV):
    assert sites.vertical_cutoff_GV(*place) == pytest.approx(cutoff_GV, rel=0.04)
