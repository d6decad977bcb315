"""What a part is asked to meet."""

from dataclasses import dataclass
from typing import Self

from sercat.catalog.common.rate_limit import Limit
from sercat.models.errors import InputError


@dataclass(frozen=True)
class Requirement:
    """How to judge rates. `environment` puts all spectra into one; `add_spectra` sums those of one particle.

    `newest_data` lets no rate on a superseded version pass. It is off where the user has named the versions.
    """

    limit: Limit | None = None
    bits: int | None = None
    environment: str | None = None
    add_spectra: bool = False
    newest_data: bool = False

    @classmethod
    def of(cls, limit: str | None, bits: int | None, environment: str | None = None, add_spectra: bool = False) -> Self:
        if bits is not None and bits < 1:
            raise InputError(f"--bits {bits}: a device has at least one bit")
        return cls(None if limit is None else Limit.parse(limit), bits, environment, add_spectra)
