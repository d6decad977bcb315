"""What the readers of other programs' spectra share."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

from sercat.catalog.formats.reading import Reading, ReadOptions
from sercat.catalog.formats.tables.grid import read_grid
from sercat.catalog.formats.tables.table import reading_of
from sercat.catalog.formats.tables.text import Record
from sercat.catalog.kinds.fields import Kind
from sercat.catalog.kinds.measured.spectra import UNSHIELDED
from sercat.models.errors import InputError

OUTSIDE_PROTONS = {"particle": "proton", "shield_mil": "0", "caveats": UNSHIELDED.text}


def orbit_text(perigee_km: float, apogee_km: float, inclination_deg: float) -> str:
    heights = " x ".join(dict.fromkeys(f"{km:g}" for km in (perigee_km, apogee_km)))
    return f"{heights} km, {inclination_deg:g} degrees"


def require_spectrum(file: str, program: str, kind: Kind) -> None:
    if kind.name != "spectrum":
        raise InputError(
            f"{file} is a spectrum from {program}, and holds no {kind.name}. Import it as the kind spectrum"
        )


def read_rows(
    program: str,
    header: list[str],
    rows: Sequence[Record],
    stated: Mapping[str, str],
    file: str,
    kind: Kind,
    options: ReadOptions,
) -> Reading:
    """As a plain table, with what the file states of all of it."""
    require_spectrum(file, program, kind)
    for option in options.given().keys() - {"set", "sheet"}:
        raise InputError(f"{file} is from {program}, whose layout is fixed: leave out --{option.replace('_', '-')}")
    options = replace(options, set={**stated, **options.set}, decimal="point")
    reading = reading_of(program, read_grid(iter([(0, header), *rows]), kind, options, file, ","), kind, options)
    reading.columns = [column for column in reading.columns if not column.header.startswith("--set ")]
    return reading
