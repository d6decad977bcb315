"""The kind `reactions`: one row a product of a nuclear reaction, in the laboratory, with the beam along +z."""

import numpy as np

from sercat.catalog.common.findings import Code, Finding
from sercat.catalog.kinds import dimensions as unit
from sercat.catalog.kinds import fields
from sercat.catalog.kinds.draft import Draft
from sercat.catalog.kinds.fields import Field, Kind
from sercat.catalog.kinds.table import Table, factorise, texts
from sercat.models.arrays import Floats, Indices
from sercat.models.reactions.events import TARGETS

SAMPLE_COLUMNS = ("particle", "target", "component", "incident_MeV")
DIRECTION = ("ux", "uy", "uz")
_MOST_RELEASED_MEV = 30.0  # above any reaction's Q
_MOST_PIONS = 4  # that take charge away unlisted

_TARGET_SPELLINGS = {
    spelling: name
    for name, nuclide in TARGETS.items()
    for spelling in (name.lower(), f"{nuclide.a}{name.lower().removesuffix(str(nuclide.a))}")
}
_FIELDS = (
    fields.PARTICLE,
    Field("target", "text", "target", choices=_TARGET_SPELLINGS),
    Field(
        "component", "text", "component", choices=fields.spellings(elastic="elastic", nonelastic="nonelastic|inelastic")
    ),
    Field(
        "incident_MeV",
        "number",
        "incident|incident energy|en|neutron energy|beam energy",
        unit.ENERGY,
        None,
        "positive",
    ),
    Field("cross_section_b", "number", "cross section|sigma", unit.BARN, None, "positive"),
    Field("event", "count", "event|event id|event number|history", sign="not negative"),
    Field("Z", "count", "z|atomic number", sign="not negative"),
    Field("A", "count", "a|mass number", sign="not negative"),
    Field("energy_MeV", "number", "energy|e|kinetic energy|ekin", unit.ENERGY, None, "not negative"),
    *(Field(name, "number", f"{name}|dir {name[1]}|direction {name[1]}") for name in DIRECTION),
    Field("weight", "number", "weight", stored=False),
)


def event_numbers(table: Table) -> Indices:
    """Each row's event, counted through all samples."""
    number = np.zeros(table.size, np.intp)
    for name in (*SAMPLE_COLUMNS, "event"):
        if name in table.columns:
            distinct, codes = factorise(table.columns[name])
            number = np.unique(number * len(distinct) + codes, return_inverse=True)[1]
    return number


def _infer_target(draft: Draft, charge: Floats, nucleons: Floats) -> None:
    """Most events list all the charge, and some list all the nucleons."""
    z = int(np.median(charge - (draft.text("particle") == "proton")))
    fitting = [name for name, nuclide in TARGETS.items() if nuclide.z == z and nuclide.a + 1 >= nucleons.max()]
    if not fitting:
        draft.missing("target", f" (one of {', '.join(TARGETS)})")
    draft.columns["target"] = texts(fitting[:1]).repeat(draft.lines.size)
    draft.warnings.append(
        Finding(
            Code.TARGET_INFERRED,
            f"{draft.file} names no target, and its events add up to {fitting[0]}. Give --set target=NAME if it is"
            " another",
        )
    )


def _check_products(draft: Draft) -> None:
    draft.refuse(draft.numbers("Z") > draft.numbers("A"), "Z", "{value} exceeds A. List nuclei, neutrons and photons")
    length = np.linalg.norm([draft.numbers(name) for name in DIRECTION], axis=0)
    draft.refuse(np.abs(length - 1) > 0.02, "uz", "ux, uy and uz are no unit vector. Give the direction's cosines")
    weighted = draft.has("weight") & (draft.numbers("weight") != draft.numbers("weight")[0])
    draft.refuse(weighted, "weight", "{value} differs from the first row's, and all events must count alike")


def _check_totals(draft: Draft, charge: Floats, nucleons: Floats, energy_MeV: Floats) -> None:
    names, codes = factorise(draft.text("target"))
    z, a = np.array([TARGETS[name] for name in names])[codes].T
    problem = (
        "event {value} holds more nucleons than target and projectile. Is its number used twice, or another target?"
    )
    draft.refuse(nucleons > a + 1, "event", problem)
    problem = "event {value} lists far too little charge for its target. Give every ion, with the recoil"
    draft.refuse(charge < z - _MOST_PIONS, "event", problem)
    problem = "event {value} has more energy than came in. Are both energies in the unit of their header?"
    draft.refuse(energy_MeV > draft.numbers("incident_MeV") + _MOST_RELEASED_MEV, "event", problem)


def _finish(draft: Draft) -> None:
    for name in ("incident_MeV", "event", "Z", "A", "energy_MeV", *DIRECTION):
        draft.require(name)
    for name, usual in (("particle", "neutron"), ("component", "nonelastic")):
        if name not in draft.columns:
            draft.columns[name] = texts([usual]).repeat(draft.lines.size)
            draft.warnings.append(
                Finding(
                    Code.FIELD_ASSUMED,
                    f"{draft.file} names no {name}, and is taken as {usual}. --set {name} gives another",
                )
            )
        draft.require(name)
    draft.refuse(~np.isin(draft.text("particle"), ["neutron", "proton"]), "particle", "{value} is no neutron or proton")
    _check_products(draft)
    event = event_numbers(Table(draft.columns, draft.lines.size))
    charge, nucleons, energy = (
        np.bincount(event, draft.numbers(name)).astype(float)[event] for name in ("Z", "A", "energy_MeV")
    )
    if "target" not in draft.columns:
        _infer_target(draft, charge, nucleons)
    draft.require("target")
    _check_totals(draft, charge, nucleons, energy)


REACTIONS = Kind("reactions", "reactions_rows", _FIELDS, _finish, usual_origin="computed")
