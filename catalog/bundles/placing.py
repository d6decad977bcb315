"""Give each version that a bundle brings its name and number here. A version supersedes only what it descends from."""

from sercat import seeds
from sercat.catalog.bundles.unpacking import Bundle
from sercat.catalog.intake.parsing import parse_seed
from sercat.catalog.kinds.dataset import Version
from sercat.catalog.store.runs import input_records
from sercat.catalog.store.versions import versions_by_uid
from sercat.catalog.store.workspace import Workspace


class Places:
    """`here` has the versions that this catalog holds of the sender's, and those that are placed, by uid."""

    def __init__(self, workspace: Workspace, bundle: Bundle) -> None:
        self._workspace, self._bundle = workspace, bundle
        self.sent = {dataset.record.uid: dataset.record.model_copy() for dataset in bundle.datasets}
        relatives = [uid for uids in bundle.version_uids.values() for uid in uids]
        self.here = versions_by_uid(workspace.database, [*relatives, *self.sent])
        self.new = [dataset for dataset in bundle.datasets if dataset.record.uid not in self.here]
        self.forks: set[str] = set()
        self.joined: dict[str, Version] = {}  # the version that each continues, if any
        self._inputs = {run.record.run: [link.uid for link in run.inputs] for run in bundle.runs}
        makers = [version.made_by for version in self.here.values() if version.made_by]
        for link in input_records(workspace.database, [run for run in makers if run not in self._inputs]):
            self._inputs.setdefault(link.run, []).append(link.uid)

    def _line(self, uid: str) -> list[str]:
        """All versions of its dataset at the sender, oldest first."""
        line = self._bundle.version_uids.get(self.sent[uid].name, [])
        return line if uid in line else [uid]

    def _depth(self, uid: str) -> int:
        return max((1 + self._depth(read) for read in self._inputs.get(self.sent[uid].made_by or "", [])), default=0)

    def _rests_on_a_fork(self, version: Version, before: Version) -> bool:
        """Whether two results are of data that are one dataset at the sender, and two here."""
        read_before = self._inputs.get(before.made_by or "", [])
        return any(
            self.here[relative].name != self.here[uid].name
            for uid in self._inputs.get(version.made_by or "", [])
            for relative in self._line(uid)
            if relative in read_before and relative in self.here
        )

    def _number_among(self, local: list[Version], version: Version) -> int | None:
        """A free one that puts it after an ancestor, and before nothing but a descendant."""
        line = self._line(version.uid)
        ancestors, descendants = line[: line.index(version.uid)], line[line.index(version.uid) + 1 :]
        before = next((other for other in reversed(local) if other.uid in ancestors), None)
        lowest = before.version + 1 if before else 1
        after = next((other for other in local if other.version >= lowest), None)
        if after is None:
            return None if before and self._rests_on_a_fork(version, before) else max(version.version, lowest)
        if after.uid not in descendants or after.version == lowest:
            return None
        return min(max(version.version, lowest), after.version - 1)

    def _would_hide_a_seed(self, name: str) -> bool:
        seed = seeds.datasets().get(name)
        newest = max((version for version in self.sent.values() if version.name == name), key=lambda v: v.version)
        return seed is not None and parse_seed(seed).sha256 != newest.sha256

    def _new_name(self, version: Version) -> str:
        if not self._workspace.versions(version.name) and not self._would_hide_a_seed(version.name):
            return version.name
        names = (f"{version.name[:160]}-{version.uid[:length]}" for length in (8, 16, 32))
        return next(name for name in names if not self._workspace.versions(name))

    def _place(self, version: Version) -> None:
        relatives = [self.here[uid] for uid in reversed(self._line(version.uid)) if uid in self.here]
        for relative in {relative.name: relative for relative in reversed(relatives)}.values():
            local = sorted(self._workspace.versions(relative.name), key=lambda other: other.version)
            if number := self._number_among(local, version):
                version.name, version.version, self.joined[version.uid] = relative.name, number, relative
                return
        if relatives:
            self.forks.add(version.uid)
        version.name = self._new_name(version)

    def settle(self) -> None:
        """Data come before what was computed from them, which must follow them into a fork."""
        for dataset in sorted(self.new, key=lambda dataset: (self._depth(dataset.record.uid), dataset.record.version)):
            self._place(dataset.record)
            self.here[dataset.record.uid] = self._workspace.add_version(dataset).record

    def is_renamed(self, uid: str) -> bool:
        return self.here[uid].name != self.sent[uid].name
