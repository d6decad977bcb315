"""The kinds of dataset: their columns, and the rules that their rows obey."""

from sercat.catalog.kinds.devices.curve import CURVE
from sercat.catalog.kinds.devices.rates import RATES
from sercat.catalog.kinds.devices.reactions import REACTIONS
from sercat.catalog.kinds.devices.response import RESPONSE
from sercat.catalog.kinds.devices.strikes import STRIKES
from sercat.catalog.kinds.devices.structure import CIRCUIT, STRUCTURE
from sercat.catalog.kinds.devices.track import TRACK
from sercat.catalog.kinds.fields import Kind
from sercat.catalog.kinds.logic.cells import CELLS
from sercat.catalog.kinds.logic.derating import DERATING, HARDENING
from sercat.catalog.kinds.logic.netlist import NETLIST
from sercat.catalog.kinds.logic.network import NETWORK
from sercat.catalog.kinds.logic.placement import PLACEMENT
from sercat.catalog.kinds.logic.sensitivity import SENSITIVITY
from sercat.catalog.kinds.logic.transistors import SPICE, TRANSISTORS
from sercat.catalog.kinds.logic.workload import WORKLOAD
from sercat.catalog.kinds.measured.counts import COUNTS
from sercat.catalog.kinds.measured.errors import ERRORS
from sercat.catalog.kinds.measured.fits import FITS
from sercat.catalog.kinds.measured.observations import OBSERVATIONS
from sercat.catalog.kinds.measured.parts import PARTS
from sercat.catalog.kinds.measured.shield import SHIELD
from sercat.catalog.kinds.measured.spectrum import SPECTRUM
from sercat.catalog.kinds.measured.upsets import UPSETS
from sercat.models.errors import InputError

_MEASURED = (SPECTRUM, COUNTS, FITS, OBSERVATIONS, SHIELD, ERRORS, UPSETS, PARTS)
_OF_DEVICES = (STRUCTURE, REACTIONS, RESPONSE, STRIKES, CIRCUIT, CURVE, TRACK, RATES)
_OF_LOGIC = (NETLIST, CELLS, PLACEMENT, SENSITIVITY, NETWORK, TRANSISTORS, SPICE, WORKLOAD, DERATING, HARDENING)
KINDS = {kind.name: kind for kind in (*_MEASURED, *_OF_DEVICES, *_OF_LOGIC)}


def kind_named(name: str) -> Kind:
    if name not in KINDS:
        raise InputError(f'"{name}" is not a kind of dataset: use one of {", ".join(KINDS)}')
    return KINDS[name]
