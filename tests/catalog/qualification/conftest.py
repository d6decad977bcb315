from pathlib import Path

import pytest


@pytest.fixture
def campaign():
    """The path of a synthetic campaign."""
    return lambda name: Path(__file__).parent / "campaigns" / f"{name}.csv"


@pytest.fixture
def fluxes():
    return {"alpha_flux_per_cm2_h": 0.001, "thermal_flux_per_cm2_h": 6.5}
