import pytest

from sercat import seeds
from sercat.catalog.common.findings import Code
from sercat.catalog.intake.parsing import parse_seed

SEEDS = {name: seed for name, seed in seeds.datasets().items() if name not in ("b17", "b18", "b19")}  # these take long


@pytest.mark.parametrize("seed", SEEDS.values(), ids=list(SEEDS))
def test_each_seed_is_cited_marked_and_reads_without_doubt(seed):
    file = parse_seed(seed)
    assert file.labels["source"] and file.labels["licence"]
    assert ("SECOND-HAND" in file.labels["source"]) == file.labels.get("second_hand", False)
    assert [warning for warning in file.reading.draft.warnings if warning.code != Code.PILE_UP] == []


def test_versal_counts_all_events_at_the_active_layer(catalog):
    krypton = catalog.show("versal-heavy-ions")["data"][3]
    # Mayo et al., Tables I and III: 1448 single, 1095 double and 41 triple upsets at LET 32.1.
    assert (krypton["let_MeV_cm2_mg"], krypton["events"], krypton["flipped_bits"]) == (32.1, 2584, 3761)


def test_tdrs1_in_1987(catalog):
    catalog.show("tdrs1-upsets")
    (year,) = catalog.sql("FROM observations WHERE year(start) = 1987")
    assert (year["events"], year["rate_per_day"]) == (551, pytest.approx(551 / 4096 / 365))  # NOAA's log, pages 2 and 3
