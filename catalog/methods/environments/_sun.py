"""The options that say how active the sun is: by name, by number or by date."""

import re
from datetime import date, datetime
from typing import Self

import numpy as np
from pydantic import Field, field_validator, model_validator

from sercat.catalog.common.findings import Code, Finding
from sercat.catalog.runs.method import Method
from sercat.models.errors import require_range
from sercat.models.solar_activity import SOLAR_ACTIVITY, Sun, recorded_years

SUN_OPTIONS = {"solar", "start", "end"}
_NAMED = SOLAR_ACTIVITY | {"mid": sum(SOLAR_ACTIVITY.values()) / 2}


def _first_and_last_day(text: str) -> tuple[date, date]:
    """Of a year, a month or a day."""
    period = np.datetime64(text)
    return period.astype("datetime64[D]").item(), ((period + 1).astype("datetime64[D]") - 1).item()


class UnderTheSun(Method):
    """A method whose spectra depend on the solar cycle."""

    solar: str | float | None = None
    start: str | None = Field(None, description="Or the sun's record from this year, month or day, as in 1989-10-19.")
    end: str | None = Field(None, description="To the end of this one.")

    @field_validator("solar", mode="before")
    @classmethod
    def _name_or_number(cls, value: str | float | None) -> str | float | None:
        names = list(dict.fromkeys(["min", cls.model_fields["solar"].default, "max"]))
        if value is not None and value not in names:
            try:
                require_range("solar activity", float(value), 0, 200)
            except (ValueError, TypeError):
                raise ValueError(f"give {', '.join(names)} or a number in the valid range, 0 to 200") from None
        return value

    @field_validator("start", "end", mode="before")
    @classmethod
    def _year_month_or_day(cls, value: object) -> str | None:
        if value is None:
            return None
        text = str(value.date() if isinstance(value, datetime) else value).strip()
        try:
            if re.fullmatch(r"[12]\d{3}(-\d\d){0,2}", text) and _first_and_last_day(text):
                return text
        except ValueError:
            pass
        raise ValueError("write a year, a month or a day, as 1989, 1989-10 or 1989-10-19")

    @model_validator(mode="after")
    def _take_one_sun(self) -> Self:
        if (self.start is None) != (self.end is None):
            raise ValueError("give --start and --end together")
        if self.start and "solar" in self.model_fields_set and self.solar is not None:
            raise ValueError("give either --solar, or --start and --end")
        if self.start:
            object.__setattr__(self, "solar", None)
        self.sun()
        return self

    def sun(self) -> Sun:
        if self.start and self.end:
            return Sun.between(_first_and_last_day(self.start)[0], _first_and_last_day(self.end)[1])
        return Sun.of(_NAMED[self.solar] if isinstance(self.solar, str) else self.solar or 0.0)

    def sun_name(self) -> str:
        """Such as `solar-min` or `1989-to-1991`."""
        if self.start and self.end:
            return "-to-".join(dict.fromkeys([self.start, self.end]))
        return f"solar-{self.solar if isinstance(self.solar, str) else f'{self.solar:g}'}"

    def sun_description(self) -> dict[str, str]:
        if self.start:
            period = self.sun_name().replace("-to-", " to ")
            return {"period": period, "solar_case": f"mean activity {self.sun().mean_activity:.0f}"}
        return {"solar_case": self.sun_name().replace("-", " ", 1)}

    def sun_caveats(self) -> list[Finding]:
        last_year = recorded_years()[1]
        if not self.end or int(self.end[:4]) <= last_year:
            return []
        text = f"the record of the sun ends with {last_year}: later months are taken at solar minimum"
        return [Finding(Code.SUN_ASSUMED, text)]
