"""All logs but CASSIOPE's are synthetic, and the expected counts are those that were put in."""

from pathlib import Path

import numpy as np
import pytest

from sercat import InputError

YEAR = {"device": "D", "environment": "leo", "start": "2021-01-01", "end": "2022-01-01"}
NEW_YEAR_S = 1_609_459_200


def figures(run):
    return {estimate["quantity"]: estimate["value"] for estimate in run["estimates"]}


def steady(events=1460, days=365):
    return (NEW_YEAR_S + np.random.default_rng(1).choice(days * 86_400, events, replace=False)).tolist()


def log_of(times):
    return "time\n" + "".join(f"{time}\n" for time in times)


@pytest.mark.parametrize(
    "text",
    [
        "time\n2021-03-14T15:09:26Z\n2021-03-15T00:00:00.5Z\n",
        "2021-03-14 15:09:26\n2021-03-15 00:00:00.500\n",
        "timestamp\n2021-03-14T16:09:26+01:00\n2021-03-14T19:00:00.5-05:00\n",
        "unix time\n1615734566\n1615766400.5\n",
        "Time (ms),note\n1615734566000,a\n1615766400500,\n",
        "UTC;lat;lon\n14.03.2021 15:09:26;1,5;2\n15.03.2021 00:00:00,5;;\n",
        "date,time\n14/03/2021,3:09:26 PM\n15/03/2021,12:00:00.5 AM\n",
        "time\n44269.6315509259\n44270.000005787\n",
    ],
)
def test_spellings_of_a_time(catalog, write, text):
    catalog.import_("upsets", write("log.csv", text), "log")
    assert [row["time"] for row in catalog.show("log")["data"]] == ["2021-03-14 15:09:26", "2021-03-15 00:00:00.5"]
    for copy in ("again.csv", "again.xlsx"):
        catalog.export("log", copy)
        assert catalog.import_("upsets", copy)["sha256"] == catalog.show("log")["sha256"]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("time\n01/02/2021 10:00\n", "--date-order"),
        ("time\n1.61573E+09\n", "lost its last digits"),
        ("time\n59287.63\n", "no Unix time"),
        ("time\n10:00:00\n", "needs its day"),
        ("time,errors\n2021-01-01,7\n", "must be one event"),
        ("time,lat,lon\n2021-01-01,120,10\n", "past the pole"),
    ],
)
def test_unclear_logs_are_refused(catalog, write, text, message):
    with pytest.raises(InputError, match=message):
        catalog.import_("upsets", write("log.csv", text))


@pytest.mark.slow
def test_a_steady_log_becomes_an_observation_that_is_scored(catalog, write):
    times = steady()
    log = write("log.csv", log_of([*times, *times[:40], NEW_YEAR_S - 5]))
    run = catalog.run("observed-rate", upsets=log, bits=1000, name="seen", **YEAR)
    found = figures(run)
    assert (found["events"], found["rows_sharing_a_time"], found["storm_days"]) == (1460, 40, 0)
    assert found["observed_rate"] == pytest.approx(4e-3) and found["poisson_p_value"] > 0.01
    assert "40 of 1,500 rows" in str(run["warnings"]) and "1 row outside" in str(run["warnings"])
    (row,) = catalog.sql("FROM observations")
    assert (row["events"], row["hours"], row["bits"], row["environment"]) == (1460, 8760, 1000, "leo")
    half = catalog.run("observed-rate", upsets=log, bits=1000, hours=4380, **YEAR)
    assert figures(half)["observed_rate"] == pytest.approx(8e-3)
    runs = write("a.csv", "device,particle,energy_MeV,fluence,events,bits\nD,alpha,5,1e7,100,1000\n")
    catalog.run("flux-rate", counts=runs, flux_per_cm2_h=1, environment="leo")
    assert {row["standing"] for row in catalog.sql("FROM scorecard_cases")} != {"computed"} and catalog.verify()["ok"]


def test_storm_days_are_parted_from_quiet_ones(catalog, write):
    storm = [NEW_YEAR_S + 100 * 86_400 + 500 * n + 0.5 for n in range(300)]  # 173 and 127 on two days
    run = catalog.run("observed-rate", upsets=write("log.csv", log_of(steady() + storm)), **YEAR)
    found = figures(run)
    assert found["storm_days"] == 2 and found["poisson_p_value"] < 1e-6 and "2021-04-11" in str(run["warnings"])
    assert found["quiet_rate"] == pytest.approx(4, rel=0.01)
    rows = catalog.sql("SELECT environment, events, hours FROM observations ORDER BY ALL")
    assert [(row["environment"], row["hours"]) for row in rows] == [("leo", 8712), ("leo-storm", 48)]
    assert sum(row["events"] for row in rows) == 1760


def test_the_exposure_is_never_guessed(catalog, write):
    log = write("log.csv", log_of(steady(days=200)))
    with pytest.raises(InputError, match="needs --start and --end"):
        catalog.run("observed-rate", upsets=log, device="D", environment="leo")
    with pytest.raises(InputError, match="it runs from 2021-01-01"):
        catalog.run("observed-rate", upsets=log, **YEAR | {"start": "2019-01-01", "end": "2020-01-01"})
    assert "no event for 165 days" in str(catalog.run("observed-rate", upsets=log, **YEAR)["warnings"])


def test_days_without_times_are_not_merged(catalog, write):
    run = catalog.run("observed-rate", upsets=write("log.csv", "date\n2021-03-01\n2021-03-01\n2021-07-09\n"), **YEAR)
    assert figures(run)["events"] == 3 and "no times of day" in str(run["warnings"])


@pytest.mark.slow
def test_cassiope(catalog, shared):
    log = shared / "samples/logs/cassiope_SEU.csv"
    rows = np.genfromtxt(log, delimiter=",", usecols=(1, 2))
    run = catalog.run("observed-rate", upsets=log, **YEAR | {"start": "2013-09-29", "end": "2021-01-01"})
    in_box = sum(-55 <= latitude <= 5 and -90 <= longitude <= 40 for latitude, longitude in rows)
    assert (figures(run)["events"], figures(run)["anomaly_events"]) == (len(rows), in_box)
    catalog.report("run", run["run"], output="flight.html")
    assert "over AP8" in Path("flight.html").read_text()
