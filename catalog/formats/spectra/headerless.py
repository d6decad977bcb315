"""SPENVIS LET tables without a header: LET, integral flux and differential flux, in units that must be stated."""

from dataclasses import replace

from sercat.catalog.formats.reading import Reading, ReadOptions
from sercat.catalog.formats.tables import headers
from sercat.catalog.formats.tables.numbers import is_number
from sercat.catalog.formats.tables.table import read_grid_of, reading_of
from sercat.catalog.kinds.fields import Kind
from sercat.models.errors import InputError


def recognises(head: str) -> bool:
    rows = [line.split(",") for line in head.splitlines()[:5]]
    return len(rows) > 1 and all(len(row) == 3 and all(is_number(cell.strip()) for cell in row) for row in rows)


def read(data: bytes, file: str, kind: Kind, options: ReadOptions) -> Reading:
    grid = read_grid_of(data, file, kind, options)
    if not options.column:
        stated = {headers.key(name).split("_")[0]: unit for name, unit in options.unit.items()}
        flux_unit = stated.get("integral") or stated.get("flux") or stated.get("fluence")
        if "let" not in stated or not flux_unit:
            raise InputError(
                f"{file} has no header, so its units are not known. If it is a SPENVIS LET table, state them: usually"
                ' --unit let="MeV cm2/g", with --unit integral_flux="/m2/s/sr" for a flux, or for a fluence with'
                ' --unit integral_fluence="/m2/sr" --set duration="3 days". Otherwise give --column FIELD=NUMBER'
            )
        units = {"let": stated["let"], "integral_flux": flux_unit}
        options = replace(options, column={"let": "1", "integral_flux": "2"}, unit=units, note=["3"])
    return reading_of("table without a header", grid, kind, options)
