"""The kinds of dataset: their columns, and the rules that their rows obey."""

from sercat.catalog.kinds.counts import COUNTS
from sercat.catalog.kinds.curve import CURVE
from sercat.catalog.kinds.fields import Kind
from sercat.catalog.kinds.fits import FITS
from sercat.catalog.kinds.observations import OBSERVATIONS
from sercat.catalog.kinds.reactions import REACTIONS
from sercat.catalog.kinds.response import RESPONSE
from sercat.catalog.kinds.spectrum import SPECTRUM
from sercat.catalog.kinds.strikes import STRIKES
from sercat.catalog.kinds.structure import CIRCUIT, STRUCTURE
from sercat.models.errors import InputError

KINDS = {
    kind.name: kind
    for kind in (SPECTRUM, COUNTS, FITS, OBSERVATIONS, STRUCTURE, REACTIONS, RESPONSE, STRIKES, CIRCUIT, CURVE)
}


def kind_named(name: str) -> Kind:
    if name not in KINDS:
        raise InputError(f'"{name}" is not a kind of dataset: use one of {", ".join(KINDS)}')
    return KINDS[name]
