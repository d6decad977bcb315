"""Tables of PARMA spectra: a comment that names the program, an energy column, and one column a site."""

import re
from dataclasses import replace

from sercat.catalog.formats.reading import Reading, ReadOptions
from sercat.catalog.formats.tables import headers
from sercat.catalog.formats.tables.table import read_grid_of, reading_of
from sercat.catalog.kinds.fields import Kind
from sercat.models.errors import InputError

_FLUX = "flux_per_cm2_s_MeV"


def recognises(head: str) -> bool:
    return re.match(r'"?#\s*PARMA\b.*1/\(cm2 s MeV\)', head) is not None


def read(data: bytes, file: str, kind: Kind, options: ReadOptions) -> Reading:
    grid = read_grid_of(data, file, kind, options)
    sites = [header for header in grid.header if header and headers.match(kind, header) is None]
    chosen = [header for name, header in options.column.items() if headers.key(name).startswith("flux")]
    others = {name: header for name, header in options.column.items() if header not in chosen}
    if not chosen and len(sites) > 1:
        raise InputError(f"{file} holds {len(sites)} spectra. Choose with --column {_FLUX}=HEADER: {', '.join(sites)}")
    if site := next(iter(chosen or sites), None):
        name = grid.header[int(site) - 1] if site.isdigit() and 0 < int(site) <= len(grid.header) else site
        particle = "proton" if "proton" in name.casefold() else "neutron"
        if options.set.get("particle", particle)[:1].casefold() != particle[0]:
            raise InputError(f'{file}: column "{name}" holds {particle}s. Leave out --set particle')
        options = replace(options, column=others | {_FLUX: site}, set={"particle": particle, **options.set})
        options = replace(options, note=[other for other in sites if headers.key(other) != headers.key(name)])
    reading = reading_of("PARMA table", grid, kind, options)
    reading.labels = {"origin": "computed", "source": grid.set_aside[0].text.lstrip("# ")} | reading.labels
    return reading
