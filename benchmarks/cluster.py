"""A study on one and on two single-threaded workers, and the cost of each run to the one writer."""

import time
from pathlib import Path

from distributed import LocalCluster
from measuring import row

import sercat

STEP = '[[run]]\nmethod = "set-monte-carlo"\nnetlist = "multiplier-8"\nstrikes = {strikes}\nsweep.seed = {seeds}\n'
STUDIES = {"One run of 8 million strikes": (8_000_000, 1), "16 runs of 500,000 strikes": (500_000, 16)}
SMALL_RUNS = 300


def timed(strikes: int, runs: int, **where: object) -> tuple[float, float]:
    """Seconds by the clock, and of the client's processor."""
    Path("sweep.toml").write_text(STEP.format(strikes=strikes, seeds=list(range(runs))))
    Path("sweep.duckdb").unlink(missing_ok=True)
    started, worked = time.perf_counter(), time.process_time()
    sercat.Catalog("sweep.duckdb", progress=lambda _: None).study("sweep.toml", **where)
    return time.perf_counter() - started, time.process_time() - worked


def on_cluster(workers: int) -> dict[str, float]:
    with LocalCluster(
        n_workers=workers, threads_per_worker=1, host="127.0.0.1", dashboard_address="127.0.0.1:0"
    ) as cluster:
        timed(100_000, 8, scheduler=cluster.scheduler_address)  # every worker loads its kernels
        return {name: timed(*size, scheduler=cluster.scheduler_address)[0] for name, size in STUDIES.items()}


def run() -> None:
    one, two = on_cluster(1), on_cluster(2)
    for name, size in STUDIES.items():
        local = ", ".join(f"`--jobs {jobs}` {timed(*size, jobs=jobs)[0]:.3g} s" for jobs in (1, 2))
        measured = f"{two[name]:.3g} s, {one[name] / two[name]:.2f} times faster"
        row(
            f"{name} on two Dask workers",
            measured,
            "1.7 times",
            f"One worker: {one[name]:.3g} s. With their start: {local}",
        )
    run_s = timed(100, SMALL_RUNS, jobs=2)[1] / SMALL_RUNS
    batch_s = timed(4_000_000, 1, jobs=2)[1] / (4_000_000 / 32_768)
    row(
        "The client's own work, with some 400 rows stored for each run",
        f"{run_s * 1e3:.0f} ms a run, {batch_s * 1e3:.0f} ms a batch",
        "",
        "",
    )
