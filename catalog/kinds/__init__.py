"""The kinds of dataset: their columns, and the rules that their rows obey."""

from sercat.catalog.kinds.cells import CELLS
from sercat.catalog.kinds.counts import COUNTS
from sercat.catalog.kinds.curve import CURVE
from sercat.catalog.kinds.fields import Kind
from sercat.catalog.kinds.fits import FITS
from sercat.catalog.kinds.netlist import NETLIST
from sercat.catalog.kinds.network import NETWORK
from sercat.catalog.kinds.observations import OBSERVATIONS
from sercat.catalog.kinds.placement import PLACEMENT
from sercat.catalog.kinds.reactions import REACTIONS
from sercat.catalog.kinds.response import RESPONSE
from sercat.catalog.kinds.sensitivity import SENSITIVITY
from sercat.catalog.kinds.spectrum import SPECTRUM
from sercat.catalog.kinds.strikes import STRIKES
from sercat.catalog.kinds.structure import CIRCUIT, STRUCTURE
from sercat.catalog.kinds.transistors import SPICE, TRANSISTORS
from sercat.models.errors import InputError

_MEASURED = (SPECTRUM, COUNTS, FITS, OBSERVATIONS)
_OF_DEVICES = (STRUCTURE, REACTIONS, RESPONSE, STRIKES, CIRCUIT, CURVE)
_OF_LOGIC = (NETLIST, CELLS, PLACEMENT, SENSITIVITY, NETWORK, TRANSISTORS, SPICE)
KINDS = {kind.name: kind for kind in (*_MEASURED, *_OF_DEVICES, *_OF_LOGIC)}


def kind_named(name: str) -> Kind:
    if name not in KINDS:
        raise InputError(f'"{name}" is not a kind of dataset: use one of {", ".join(KINDS)}')
    return KINDS[name]
