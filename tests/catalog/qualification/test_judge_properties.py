"""Properties of the judge, on campaigns drawn from known curves. Each device is one draw."""

import numpy as np
import pytest

from sercat.models.statistics.weibull import Weibull

GEO = "geo-solar-min"
LETS = (2, 4, 8, 14, 22, 32, 45, 60, 80)
WAIVERS = ["alpha: not under test", "protons: not under test", "low-energy protons: not under test"]


def curve(random):
    return 10 ** random.uniform(-5.5, -3), random.uniform(1, 25), random.uniform(10, 50), random.uniform(1, 3)


def draw(random, parameters, lets=LETS):
    """The LET, fluence and events of each run."""
    return [(let, 1e7, int(random.poisson(1e7 * Weibull(*parameters).sigma_cm2(let).item()))) for let in lets]


def judged(catalog, write, campaigns, limit, bits="", effect="SEL"):
    lines = [
        f"{device},heavy-ion,{effect},{let},{fluence},{events}" + (f",{bits}" if bits else "")
        for device, runs in campaigns.items()
        for let, fluence, events in runs
    ]
    header = "device,particle,effect,LET,fluence,events" + (",bits" if bits else "")
    result = catalog.qualify(write("drawn.csv", "\n".join([header, *lines])), GEO, limit=limit, waive=WAIVERS)
    return {verdict["device"]: verdict for verdict in result["verdicts"]}


@pytest.mark.slow
def test_dropping_the_highest_runs_never_turns_a_partial_pass_into_a_full_one(catalog, write):
    random = np.random.default_rng(1)
    whole = [draw(random, curve(random)) for _ in range(5)]
    kept = range(1, len(LETS) + 1)
    campaigns = {f"d{number}-{count}": runs[:count] for number, runs in enumerate(whole) for count in kept}
    seen = set()
    for limit in ("1e-3 /day", "0.3 /day", "10 /day"):
        verdicts = judged(catalog, write, campaigns, limit)
        for number in range(len(whole)):
            statuses = [verdicts[f"d{number}-{count}"]["status"] for count in kept]
            seen |= set(statuses)
            assert "partial pass" not in statuses[[*statuses, "pass"].index("pass") :]
    assert seen >= {"pass", "partial pass"}


@pytest.mark.parametrize("effect", ["SEL", "SEFI"])
@pytest.mark.slow
def test_bits_never_change_an_effect_of_the_device(catalog, write, effect):
    random = np.random.default_rng(2)
    campaigns = {f"d{number}": draw(random, curve(random), LETS[: random.integers(2, 10)]) for number in range(6)}
    without, with_bits = (judged(catalog, write, campaigns, "1e-4 /day", bits, effect) for bits in ("", 2**24))
    for device, verdict in without.items():
        assert with_bits[device]["status"] == verdict["status"]
        assert with_bits[device]["upper"] == pytest.approx(verdict["upper"], rel=1e-9, abs=0)


@pytest.mark.slow
def test_splitting_a_run_in_two_changes_nothing(catalog, write):
    random = np.random.default_rng(3)
    whole = {f"d{number}": draw(random, curve(random), LETS[: random.integers(2, 10)]) for number in range(8)}
    split = {}
    for device, runs in whole.items():
        let, fluence, events = runs[place := random.integers(len(runs))]
        halves = [(let, fluence / 2, events // 2), (let, fluence / 2, events - events // 2)]
        split[device] = [*runs[:place], *halves, *runs[place + 1 :]]
    before, after = (judged(catalog, write, campaigns, "1e-4 /day") for campaigns in (whole, split))
    for device, verdict in before.items():
        assert (after[device]["status"], after[device]["not_assessed"]) == (verdict["status"], verdict["not_assessed"])
        # The fit's optimiser stops within about this of its optimum.
        assert after[device]["upper"] == pytest.approx(verdict["upper"], rel=1e-3, abs=0)


@pytest.mark.slow
def test_a_part_twice_over_its_limit_seldom_gets_a_full_pass(catalog, write):
    random, statuses = np.random.default_rng(4), []
    for _ in range(10):
        known = curve(random)
        fits = "device,particle,effect,sigma_sat_cm2_per_device,onset,width,shape\nx,heavy-ion,SEL,{},{},{},{}"
        (true,) = catalog.run("irpp", fits=write("known.csv", fits.format(*known)), spectrum=GEO)["estimates"]
        campaigns = {f"d{number}": draw(random, known, LETS[: random.integers(2, 10)]) for number in range(20)}
        verdicts = judged(catalog, write, campaigns, f"{true['value'] / 2:.6e} /day")
        statuses += [verdict["status"] for verdict in verdicts.values()]
    print(f"full passes: {statuses.count('pass')} of {len(statuses)}")
    assert len(statuses) == 200
    assert statuses.count("pass") < 0.025 * len(statuses)
