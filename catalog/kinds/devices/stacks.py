"""From a structure's keys to the stack that the models take. What the keys cannot mean together is refused here."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from itertools import combinations

from sercat.catalog.common.findings import Code, Finding
from sercat.catalog.common.wording import listed, suggestion
from sercat.catalog.kinds.devices import structure_schema
from sercat.catalog.kinds.devices.structure_schema import Structure
from sercat.models.errors import InputError
from sercat.models.stopping.materials import ASSUMED_MATERIALS, MATERIAL_NAMES, Material, material
from sercat.models.transport.stack import Box, Cell, Layer, Stack, Volume

_MOST_PITCHES = 10  # that the volumes of one cell may span


@contextmanager
def at_key(file: str, key: str) -> Iterator[None]:
    try:
        yield
    except InputError as error:
        raise InputError(f"{file}, key {key}: {error}") from None


def require_distinct(names: Sequence[str | None], part: str, file: str) -> None:
    for number, name in enumerate(names, 1):
        if name is not None and name in names[: number - 1]:
            raise InputError(f'{file}, key {part}.{number}.name: "{name}" is used twice. Give each its own name')


def material_named(structure: Structure, name: str) -> Material:
    for own in structure.material:
        if own.name == name:
            return Material.from_formula(name, own.density_g_cm3, dict(sorted(own.atoms.items())))
    if name not in MATERIAL_NAMES:
        known = [*(own.name for own in structure.material), *MATERIAL_NAMES]
        raise InputError(
            f'there is no material "{name}".{suggestion(name, known)} Define it under [[material]],'
            f" or use one of {listed(known, 40)}"
        )
    return material(name)


def layers_of(structure: Structure, file: str) -> tuple[Layer, ...]:
    require_distinct([own.name for own in structure.material], "material", file)
    require_distinct([layer.name for layer in structure.layer], "layer", file)
    for number, own in enumerate(structure.material, 1):
        if own.name in MATERIAL_NAMES:
            raise InputError(f'{file}, key material.{number}.name: "{own.name}" is built in. Choose another name')
        with at_key(file, f"material.{number}.atoms"):
            material_named(structure, own.name)
    layers = []
    for number, layer in enumerate(structure.layer, 1):
        with at_key(file, f"layer.{number}.material"):
            layers.append(Layer(layer.role, material_named(structure, layer.material), layer.thickness_um))
    return tuple(layers)


def active_layer(structure: Structure, file: str) -> int:
    wanted, layers = structure.cell.layer, structure.layer
    found = [n for n, layer in enumerate(layers) if (layer.name == wanted if wanted else layer.role == "silicon")]
    if len(found) != 1 or layers[found[0]].material != "silicon":
        names = [layer.name for layer in layers if layer.name and layer.material == "silicon"]
        raise InputError(
            f'{file}, key cell.layer: the cell must lie in one layer whose material is "silicon". Give that layer a'
            f" name, and name it here{f' ({listed(names)} would do)' if names else ''}"
        )
    return found[0]


def box_of(part: structure_schema.Volume) -> Box:
    return Box(*((span[0], span[1]) for span in (part.x_um, part.y_um, part.depth_um)))


def pitch_of(cell: structure_schema.Cell, file: str) -> tuple[float, float] | None:
    if cell.isolated == (cell.pitch_um is not None):
        raise InputError(f"{file}, key cell.pitch_um: give either pitch_um = [X, Y] for an array, or isolated = true")
    if cell.reaction_radius_um and not cell.isolated:
        raise InputError(f"{file}, key cell.reaction_radius_um: only an isolated cell has one. Leave it out")
    return (cell.pitch_um[0], cell.pitch_um[1]) if cell.pitch_um else None


def _volumes(structure: Structure, thickness_um: float, file: str) -> tuple[Volume, ...]:
    volumes = tuple(Volume(box_of(volume), volume.efficiency) for volume in structure.volume)
    for number, volume in enumerate(volumes, 1):
        if volume.box.depth_um[0] < 0 or volume.box.depth_um[1] > thickness_um:
            raise InputError(
                f"{file}, key volume.{number}.depth_um: {list(volume.box.depth_um)} leaves the cell's layer."
                f" Depths run from 0 at its top to {thickness_um:g} um"
            )
    for (first, one), (second, other) in combinations(enumerate(volumes, 1), 2):
        if structure.cell.overlap is None and one.box.shared_with(other.box):
            raise InputError(
                f"{file}, key cell.overlap: volume.{first} and volume.{second} overlap. Say whether their efficiencies"
                ' then add, with overlap = "add", or the highest holds, with overlap = "highest"'
            )
    return volumes


def stack_of(structure: Structure, file: str) -> Stack:
    if not structure.volume:
        raise InputError(
            f"{file}, key volume: there is no sensitive volume. Add a [[volume]]; or [[region]] and [[terminal]], for"
            " charge collection by semm-collect"
        )
    layers, active, given = layers_of(structure, file), active_layer(structure, file), structure.cell
    volumes = _volumes(structure, layers[active].thickness_um, file)
    cell = Cell(active, volumes, pitch_of(given, file), given.reaction_radius_um, given.overlap or "add")
    for axis, (low, high), pitch_um in zip("xy", cell.bounds.spans, cell.pitch_um or (), strict=False):
        if high - low > _MOST_PITCHES * pitch_um:
            raise InputError(
                f"{file}, key cell.pitch_um: the volumes span {high - low:g} um in {axis}, over {_MOST_PITCHES} times"
                " the pitch. Check that both are in um"
            )
    with at_key(file, "volume"):
        cell.additive_volumes()
    return Stack(layers, cell)


def assumptions(structure: Structure) -> list[Finding]:
    """A warning that names what is assumed, if anything is."""
    places = [
        getattr(part, "name", None) or key
        for key, part in structure.parts().items()
        if part.assumed or getattr(part, "material", None) in ASSUMED_MATERIALS
    ]
    return (
        [
            Finding(
                Code.ASSUMED_STRUCTURE,
                f"the structure holds assumed values, in {listed(list(dict.fromkeys(places)), 12)}",
            )
        ]
        if places
        else []
    )


def overlap_warnings(stack: Stack) -> list[Finding]:
    return [Finding(Code.VOLUMES_OVERLAP, text) for text in stack.cell.doubts]
