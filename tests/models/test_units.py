import pytest

from sercat import InputError
from sercat.models.units import rate_unit


@pytest.mark.parametrize(
    ("text", "per_day", "per_bit"),  # from the definitions: FIT is per 1e9 hours, and Mbit is 1e6 bits
    [
        ("FIT/Mbit", 24e-15, True),
        ("fit per Mb", 24e-15, True),
        ("FIT", 24e-9, False),
        ("1/bit/day", 1, True),
        ("errors/bit-day", 1, True),
        ("upsets/device/year", 1 / 365.25, False),
        ("/s", 86400, False),
    ],
)
def test_rate_units(text, per_day, per_bit):
    unit = rate_unit(text)
    assert (unit.per_day, unit.per_bit) == (pytest.approx(per_day, abs=0), per_bit)


@pytest.mark.parametrize("text", ["", "bit", "FIT/day", "FIT/furlong", "cm2/bit/day", "FIT/Mbyte"])
def test_other_text_is_refused(text):
    with pytest.raises(InputError, match="not a unit of rate"):
        rate_unit(text)
