"""Find each device of a parts list in the catalog or among the seeds, and rate it in the spectra of a mission."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

from sercat import seeds
from sercat.catalog.common.wording import suggestion
from sercat.catalog.intake.parsing import parse_seed
from sercat.catalog.intake.references import resolve
from sercat.catalog.kinds.dataset import Dataset
from sercat.catalog.kinds.effects import UPSET
from sercat.catalog.methods.systems.mission import Mission
from sercat.catalog.qualification.rating import Rating
from sercat.catalog.qualification.requirement import Requirement
from sercat.catalog.qualification.settings import Settings
from sercat.catalog.qualification.systems import requirement_of
from sercat.catalog.runs import running
from sercat.catalog.runs.configuring import configure
from sercat.catalog.runs.running import Finished
from sercat.catalog.runs.stored_rates import rates_of_runs
from sercat.catalog.store.database import Database
from sercat.catalog.store.overview import measured_data, runs_of_methods
from sercat.catalog.store.workspace import Workspace

# They need a structure or a netlist, which a parts list does not name; so they count only if they were run.
_RUN_BEFOREHAND = ("one-shot", "chip-rate")
_SETTINGS = ("depth_um", "funnel_um", "alpha_flux_per_cm2_h", "thermal_flux_per_cm2_h")


def _in_seeds() -> dict[str, list[tuple[str, str]]]:
    found = defaultdict(list)
    for seed in seeds.datasets().values():
        if seed.kind in ("counts", "fits") and (file := parse_seed(seed)).labels.get("origin") != "synthetic":
            for device in set(file.table.text("device").tolist()):
                found[device].append((seed.kind, seed.name))
    return found


def _cases(dataset: Dataset, device: str) -> set[tuple[str, str]]:
    table = dataset.table
    return {(table.cell("particle", r), table.cell("effect", r) or UPSET) for r in dataset.device_rows(device).tolist()}


def _data(workspace: Workspace, mission: Mission, devices: Sequence[str]) -> dict[str, list[Dataset]]:
    """By device. --fits come first, then the catalog, then the seeds.

    Bare curves serve only where there are no beam runs, which also tell how far a test went.
    """
    given = [fits for fits in (mission.fits, mission.proton_fits) if fits]
    held = [(fits, set(fits.table.text("device").tolist())) for fits in given]
    found = {device: [fits for fits, names in held if device in names] for device in devices}
    known = measured_data(workspace.database)
    if any(not found[device] and device not in known for device in devices):
        known = _in_seeds() | known
    loaded: dict[tuple[str, str], Dataset] = {}
    for device in (device for device in devices if not found[device]):
        for kind, ref in known.get(device, ()):
            if (kind, ref) not in loaded:
                loaded[kind, ref] = resolve(workspace, ref, kind)
            found[device].append(loaded[kind, ref])
        tested = {case for own in found[device] if own.record.kind == "counts" for case in _cases(own, device)}
        found[device] = [own for own in found[device] if own.record.kind == "counts" or _cases(own, device) - tested]
        if not found[device] and (near := suggestion(device, list(known))):
            workspace.warnings.append(f'there are no data of "{device}".{near}')
    return found


def _ratings(workspace: Workspace, data: Mapping[str, list[Dataset]], settings: Settings) -> list[Rating]:
    """Devices that share their datasets are rated together, unless they are a small part of them."""
    sharing, datasets = defaultdict[tuple[str, ...], list[str]](list), dict[str, Dataset]()
    for device, own in data.items():
        datasets |= {dataset.record.uid: dataset for dataset in own}
        counts = tuple(dataset.record.uid for dataset in own if dataset.record.kind == "counts")
        for uids in filter(None, [counts, *((d.record.uid,) for d in own if d.record.kind == "fits")]):
            sharing[uids].append(device)
    ratings = []
    for uids, devices in sharing.items():
        own = [datasets[uid] for uid in uids]
        source = running.run(workspace, "join-counts", {"counts": own}).outputs["counts"] if own[1:] else own[0]
        is_few = len(devices) <= 10 and 2 * len(devices) < len(set(source.table.text("device").tolist()))
        for only in devices if is_few else [None]:
            ratings.append(Rating(workspace, source, replace(settings, device=only), Requirement(), scans_depth=False))
    return ratings


def run_board(database: Database, options: Mapping[str, Any], name: str | None) -> Finished:
    """The mission of a parts list, on every rate that its devices' data allow. The runs that give them are stored."""
    workspace = Workspace(database)
    mission = configure(workspace, "mission", options)
    assert isinstance(mission, Mission) and mission.parts
    requirement_of(mission.parameters())  # a mistake in it stops everything, before any work
    spectra = list({s.record.uid: s for phase in mission.phases() for s in phase.spectra}.values())
    settings = Settings.of({name: getattr(mission, name) or None for name in _SETTINGS})
    devices = list(dict.fromkeys(mission.parts.table.text("device").tolist()))
    runs = []
    for rating in _ratings(workspace, _data(workspace, mission, devices), settings):
        rating.rate_as_a_part(spectra)
        runs += rating.runs
    workspace.commit()
    runs += runs_of_methods(workspace.database, _RUN_BEFOREHAND, devices, [spectrum.record.uid for spectrum in spectra])
    found = rates_of_runs(workspace, list(dict.fromkeys(runs)))
    rates = tuple({dataset.record.uid: dataset for dataset in (*mission.rates, *found)}.values())
    return running.finished(workspace, running.execute(workspace, mission.model_copy(update={"rates": rates}), name))
