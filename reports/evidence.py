"""All that the catalog knows about a set of runs, gathered for a report."""

import shlex
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

from sercat import seeds
from sercat.catalog import datasets
from sercat.catalog.datasets import Dataset
from sercat.catalog.marks import marks_of
from sercat.catalog.method import Method, method_named, option_name
from sercat.catalog.results import Subject
from sercat.catalog.store.database import AMONG, Database, Row, among
from sercat.catalog.stored_runs import versions_by_uid, with_ancestors
from sercat.catalog.wording import listed
from sercat.reports.formatting import RATE_QUANTITIES

MOST_TABLES_LOADED = 24
_FEW_VERSIONS = 24


@dataclass
class Evidence:
    """`devices` narrows the estimates, and is None for all. Versions are keyed by uid."""

    runs: list[Row]
    versions: dict[str, Row]
    estimates: list[Row]
    comparisons: list[Row]
    set_aside: list[Row]
    tables: dict[str, Dataset]
    devices: Sequence[str] | None

    @property
    def marks(self) -> list[str]:
        versions = ({**version, "superseded": False} for version in self.versions.values())
        return marks_of(*self.runs, *versions, *self.comparisons, *self.estimates)

    @property
    def rates(self) -> list[Row]:
        return [estimate for estimate in self.estimates if estimate["quantity"] in RATE_QUANTITIES]

    @property
    def final_runs(self) -> list[str]:
        """Those that no other run here rests on."""
        read = {link["uid"] for run in self.runs for link in run["inputs"]}
        return [run["run"] for run in self.runs if read.isdisjoint(run["outputs"])]

    @property
    def steps(self) -> list[list[Row]]:
        """The runs, with a sweep as one step: over three with the same inputs, or over six that nothing rests on."""
        final = set(self.final_runs)
        final_runs = Counter(run["method"] for run in self.runs if run["run"] in final)
        alike: dict[object, list[Row]] = {}
        for run in self.runs:
            many = run["run"] in final and final_runs[run["method"]] > 6
            links = () if many else (*(link["uid"] for link in run["inputs"]), *run["outputs"])
            alike.setdefault((run["method"], *links), []).append(run)
        return [step for runs in alike.values() for step in ([runs] if len(runs) > 3 else [[run] for run in runs])]

    @property
    def listed_versions(self) -> list[Row]:
        """Among many, those that were computed and that nothing here reads are left to their runs."""
        read, versions = {link["uid"] for run in self.runs for link in run["inputs"]}, list(self.versions.values())
        return [v for v in versions if len(versions) <= _FEW_VERSIONS or not v["run"] or v["uid"] in read][:100]

    @staticmethod
    def inputs_of(step: list[Row]) -> list[Row]:
        links = {(link["role"], link["uid"]): link for run in step for link in run["inputs"]}
        return sorted(links.values(), key=lambda link: link["role"])

    @cached_property
    def methods(self) -> dict[str, type[Method]]:
        return {run["method"]: method_named(run["method"]) for run in self.runs}

    def of_kind(self, kind: str) -> list[Dataset]:
        return [dataset for dataset in self.tables.values() if dataset.record.kind == kind]

    def concerns(self, device: str | None) -> bool:
        return self.devices is None or device is None or device in self.devices

    def warnings(self, estimates: Sequence[Row]) -> list[tuple[str, str]]:
        """Each warning of these estimates once, with whom it concerns unless that is all of them."""
        subjects = {Subject.of(estimate) for estimate in estimates if estimate["device"]}
        concerned: dict[str, dict[Subject, None]] = {}
        for estimate in estimates:
            for warning in estimate["warnings"]:
                concerned.setdefault(warning, {})[Subject.of(estimate)] = None
        return [
            ("" if set(some) >= subjects else listed([f"[{s}]" for s in some], 3), text)
            for text, some in concerned.items()
        ]

    @property
    def all_warnings(self) -> list[tuple[str, str]]:
        """Those of the estimates, then those that are only the runs'."""
        of_estimates = self.warnings(self.estimates)
        of_runs = dict.fromkeys(text for run in self.runs for text in run["warnings"])
        known = tuple(text for _, text in of_estimates)
        return of_estimates + [("", text) for text in of_runs if not text.endswith(known)]

    def import_commands(self) -> list[str]:
        commands = []
        for version in self.versions.values():
            if version["file_name"] and not (
                version["name"] in seeds.datasets()
                and version["file_name"] == seeds.datasets()[version["name"]].file.name
            ):
                words = ["sercat", "import", version["kind"], version["file_name"], "--name", version["name"]]
                for option, value in version["options"].items():
                    values = (
                        [f"{k}={v}" for k, v in value.items()]
                        if isinstance(value, dict)
                        else value
                        if isinstance(value, list)
                        else [value]
                    )
                    words += [word for item in values for word in (option_name(option), item)]
                commands.append(shlex.join(words))
        return commands

    def run_command(self, run: Row) -> str:
        fields = self.methods[run["method"]].model_fields
        words = ["sercat", "run", run["method"]]
        for link in run["inputs"]:
            if link["role"] != self.methods[run["method"]].linked_role:
                words += [option_name(link["role"]), self.versions[link["uid"]]["ref"]]
        for name, value in run["parameters"].items():
            if name in fields and (tuple(value) if isinstance(value, list) else value) == fields[name].default:
                continue
            for item in value if isinstance(value, list) else [value]:
                flag = option_name(name if item is not False else f"no_{name}")
                words += [flag] if isinstance(item, bool) else [flag, str(item)]
        return shlex.join(
            words + [word for uid in run["outputs"][:1] for word in ("--name", self.versions[uid]["name"])]
        )


def _versions(database: Database, uids: list[str]) -> dict[str, Row]:
    query = f"""
        SELECT d.*, name || '@' || version AS ref, NOT newest AS superseded, i.file_name, i.options,
            coalesce(i.warnings::VARCHAR[], []) AS warnings
        FROM datasets d LEFT JOIN import_records i USING (uid) WHERE uid IN {AMONG}
        QUALIFY row_number() OVER (PARTITION BY uid ORDER BY i.imported_at) = 1 ORDER BY d.created_at, name
    """
    return {
        row["uid"]: row | {"number": n, "marks": marks_of(row)}
        for n, row in enumerate(database.query(query, among(uids)), 1)
    }


def gather(
    database: Database, run_ids: Sequence[str], uids: Sequence[str] = (), devices: Sequence[str] | None = None
) -> Evidence:
    """`uids` are versions to show though no run reads them."""
    wanted = among(with_ancestors(database, run_ids))
    of_devices = f"(? IS NULL OR device IS NULL OR device IN {AMONG})"
    narrowed = (wanted, None if devices is None else "", among(devices or []))
    runs = database.query(f"SELECT * FROM runs WHERE run IN {AMONG} ORDER BY started_at, run", wanted)
    by_id = {run["run"]: run for run in runs}
    for run in runs:
        run |= {"inputs": [], "outputs": [], "marks": marks_of(run)}
    for link in database.query(f"SELECT * FROM input_records WHERE run IN {AMONG} ORDER BY role, alias", wanted):
        by_id[link["run"]]["inputs"].append(link)
    for made in database.query(f"SELECT * FROM dataset_versions WHERE made_by IN {AMONG} ORDER BY created_at", wanted):
        by_id[made["made_by"]]["outputs"].append(made["uid"])
    position = {run: place for place, run in enumerate(by_id)}
    estimates = database.query(f"SELECT * FROM estimates WHERE run IN {AMONG} AND {of_devices}", *narrowed)
    estimates.sort(key=lambda estimate: (position[estimate["run"]], estimate["number"]))
    comparisons = database.query(
        f"""SELECT c.*, v.uid, o.bits AS observed_bits, o.hours AS observed_hours
        FROM (FROM comparisons WHERE run IN {AMONG} AND {of_devices}) c
        JOIN dataset_versions v ON v.name = c.dataset AND v.version = c.version
        JOIN observations o ON o.dataset = c.dataset AND o.version = c.version AND o."row" = c."row"
        ORDER BY c.dataset, c."row", c.method, c.label, c.estimate""",
        *narrowed,
    )
    in_sample = {comparison["estimate"] for comparison in comparisons if comparison["in_sample"]}
    for estimate in estimates:
        estimate["marks"] = marks_of(estimate, {"in_sample": estimate["estimate"] in in_sample})
    set_aside = database.query(
        f"""SELECT run, dataset, version, reason, list("row" ORDER BY "row") AS "rows" FROM (
            SELECT run, dataset, version, "row", min(reason) AS reason FROM calibration_rows
            WHERE estimate IN {AMONG} GROUP BY run, dataset, version, "row" HAVING NOT bool_or(used)
        ) GROUP BY ALL ORDER BY ALL""",
        among([estimate["estimate"] for estimate in estimates]),
    )
    all_uids = [*uids, *(c["uid"] for c in comparisons)]
    all_uids += [uid for run in runs for uid in (*(link["uid"] for link in run["inputs"]), *run["outputs"])]
    records = list(versions_by_uid(database, all_uids).values())
    tables = {
        record.uid: datasets.load(database, record)
        for kind in dict.fromkeys(record.kind for record in records)
        for record in [record for record in records if record.kind == kind][-MOST_TABLES_LOADED:]
    }
    return Evidence(runs, _versions(database, all_uids), estimates, comparisons, set_aside, tables, devices)
