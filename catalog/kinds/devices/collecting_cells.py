"""From a structure's keys to the device and the package that charge collection takes."""

import math
from dataclasses import replace
from itertools import combinations, product

from sercat.catalog.common.findings import Code, Finding
from sercat.catalog.common.wording import listed
from sercat.catalog.kinds.devices import stacks, structure_schema
from sercat.catalog.kinds.devices.stacks import at_key
from sercat.catalog.kinds.devices.structure_schema import Structure
from sercat.models.collection.device import Device, Region, rectangle
from sercat.models.collection.emitters import Body, Package, emitter_names
from sercat.models.collection.silicon import Doping
from sercat.models.errors import InputError

NUCLEONS = ("neutron", "proton")
_MOST_COPIES = 5000


def regions_of(structure: Structure) -> list[Region]:
    """A junction's `depletion_um` becomes a region under it. Depletion layers have their terminal's longest funnel."""
    regions = []
    for number, part in enumerate(structure.region, 1):
        corners = part.triangle_um or rectangle(*((span[0], span[1]) for span in (part.x_um, part.y_um) if span))
        funnels_um = [other.funnel_um or 0.0 for other in structure.region if other.terminal == part.terminal]
        inherited_um = max(funnels_um) if part.kind == "depletion" and part.funnel_um is None else 0.0
        name, (top_um, bottom_um) = part.name or f"region.{number}", part.depth_um
        outline = tuple((x, y) for x, y in corners)
        region = Region(name, part.kind, outline, (top_um, bottom_um), part.terminal, part.funnel_um or inherited_um)
        regions.append(region)
        if part.depletion_um:
            below_um = (bottom_um, bottom_um + part.depletion_um)
            regions.append(replace(region, name=f"depletion of {name}", kind="depletion", depth_um=below_um))
    return regions


def _doping(structure: Structure, file: str) -> Doping:
    given, points = structure.collection, structure.doping
    lifetime_ns = given.lifetime_ns if given.recombination else math.inf
    if not points and not (given.diffusivity_cm2_s and lifetime_ns):
        raise InputError(
            f"{file}, key doping: give a [[doping]] with depth_um and per_cm3, or else both diffusivity_cm2_s and"
            " lifetime_ns under [collection]"
        )
    profile = [(point.depth_um, point.per_cm3) for point in points] or [(0.0, 1e15)]
    with at_key(file, "doping"):
        return Doping(tuple(z for z, _ in profile), tuple(n for _, n in profile), given.diffusivity_cm2_s, lifetime_ns)


def device_of(structure: Structure, file: str) -> Device:
    if not structure.terminal:
        raise InputError(
            f"{file}, key terminal: charge collection needs a [[terminal]], and a [[region]] for its junction"
        )
    stacks.require_distinct([terminal.name for terminal in structure.terminal], "terminal", file)
    stacks.require_distinct([region.name for region in structure.region], "region", file)
    layers, active = stacks.layers_of(structure, file), stacks.active_layer(structure, file)
    pitch_um, doping, given = stacks.pitch_of(structure.cell, file), _doping(structure, file), structure.collection
    if pitch_um is None:
        raise InputError(f"{file}, key cell.pitch_um: charge collection needs a cell that repeats. Give its pitch")
    with at_key(file, "region"):
        return Device(
            layers,
            active,
            pitch_um,
            tuple(regions_of(structure)),
            tuple(terminal.name for terminal in structure.terminal),
            frozenset(terminal.name for terminal in structure.terminal if terminal.shared),
            doping,
            given.back == "reflecting",
            given.prompt_ns or Device.prompt_ns,
            given.funnel_ns or Device.funnel_ns,
        )


def _body(structure: Structure, source: structure_schema.Source) -> Body:
    across_um = source.diameter_um or 0.0
    x_um, y_um, height_um = source.size_um or (across_um, across_um, source.height_um or across_um)
    spacing_um = source.spacing_um or [0.0, 0.0]
    if source.name in (*NUCLEONS, *emitter_names()):
        raise InputError(f'"{source.name}" is a source of every structure. Choose another name')
    if any(count > 1 and step < size for count, step, size in zip(source.count, spacing_um, (x_um, y_um), strict=True)):
        raise InputError(f'the copies of "{source.name}" overlap. spacing_um runs from middle to middle')
    middles_um = tuple(
        (
            source.middle_um[0] + i * spacing_um[0],
            source.middle_um[1] + j * spacing_um[1],
            source.bottom_um + height_um / 2,
        )
        for i, j in product(*map(range, source.count))
    )
    mix = {source.emitter: 1.0} if isinstance(source.emitter, str) else source.emitter
    return Body(
        source.name,
        source.shape,
        stacks.material_named(structure, source.material),
        middles_um,
        (x_um, y_um, height_um),
        tuple(sorted(mix.items())),
        source.emission_per_cm2_h,
        source.detector_threshold_MeV,
        source.wall_um,
    )


def package_of(structure: Structure, file: str) -> Package | None:
    if not structure.source:
        return None
    stacks.require_distinct([source.name for source in structure.source], "source", file)
    if structure.chip.size_um is None:
        raise InputError(f"{file}, key chip.size_um: alpha sources need the size of the chip under them")
    if sum(math.prod(source.count) for source in structure.source) > _MOST_COPIES:
        raise InputError(f"{file}, key source: over {_MOST_COPIES:,} copies. Make a pattern one bar of the same volume")
    bodies = []
    for number, source in enumerate(structure.source, 1):
        with at_key(file, f"source.{number}"):
            bodies.append(_body(structure, source))
    for one, other in combinations(bodies, 2):
        if one.overlaps(other):
            raise InputError(f'{file}, key source: "{one.name}" and "{other.name}" overlap. Correct their places')
    return Package((structure.chip.size_um[0], structure.chip.size_um[1]), tuple(bodies))


def bits_of(structure: Structure) -> int | None:
    """As stated, or as many cells as cover the chip."""
    size_um, pitch_um = structure.chip.size_um, structure.cell.pitch_um
    return structure.chip.bits or (
        max(round(math.prod(size_um) / math.prod(pitch_um)), 1) if size_um and pitch_um else None
    )


def _is_off_centre(body: Body, package: Package) -> bool:
    middle_um = [sum(axis) / len(body.middles_um) for axis in zip(*body.middles_um, strict=True)]
    return not all(0 < at_um < size_um for at_um, size_um in zip(middle_um, package.chip_um, strict=False))


def checked(structure: Structure, file: str) -> list[Finding]:
    """Refuses what no method could use, and returns warnings."""
    collects = structure.region or structure.terminal or structure.source
    warnings = stacks.overlap_warnings(stacks.stack_of(structure, file)) if structure.volume or not collects else []
    if collects:
        device, package = device_of(structure, file), package_of(structure, file)
        if beyond := [f"{point.depth_um:g}" for point in structure.doping if point.depth_um > device.thickness_um]:
            warnings.append(
                Finding(Code.DOPING_BELOW_SILICON, f"the doping at {listed(beyond)} um lies below the silicon")
            )
        if package and (structure.chip.bits or 0) * device.area_um2 > 1.001 * math.prod(package.chip_um):
            warnings.append(
                Finding(Code.TOO_MANY_BITS, "the chip has more bits than cells fit on it, and one cell is one bit")
            )
        if package and (astray := [body.name for body in package.bodies if _is_off_centre(body, package)]):
            warnings.append(
                Finding(
                    Code.SOURCE_OFF_CHIP,
                    f"{listed(astray)} lies on or past the chip's edge: middle_um runs from the chip's corner",
                )
            )
    return warnings
