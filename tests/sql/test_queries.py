import pytest

from sercat import InputError
from sercat.catalog.store import querying


@pytest.mark.parametrize(
    "query",
    [
        "DELETE FROM counts_rows",
        "SELECT 1; DROP VIEW counts",
        "COPY counts TO 'out.csv'",
        "EXPLAIN ANALYZE COPY counts TO 'out.csv'",
        "FROM 'ions.csv'",
        "FROM read_blob('sercat.duckdb')",
        "FROM glob('*')",
        "ATTACH 'out.csv'",
        "SET enable_external_access = true",
        "SELEKT",
    ],
)
def test_sql_changes_nothing_and_reaches_no_file(catalog, files, tmp_path, query):
    catalog.import_("counts", "ions.csv")
    with pytest.raises(InputError):
        catalog.sql(query)
    assert len(catalog.sql("FROM counts")) == 7 and not (tmp_path / "out.csv").exists()


def test_comparisons_match_device_effect_environment_and_stated_conditions(catalog, write):
    seen = "device,environment,effect,vdd_V,events,bits,hours\n" + "".join(
        f"65 nm SRAM,{row},1e9,1e6\n" for row in ("jesd89,,1.0,321", "jesd89,SEL,1.0,5", "alps,,1.0,5", "jesd89,SEU,,0")
    )
    catalog.import_("observations", write("seen.csv", seen.replace("321", "1")))
    catalog.import_("observations", write("seen.csv", seen))
    catalog.run("fold", fits="abe-table-1", spectrum="jesd89")
    rows = catalog.sql('SELECT "row", vdd_V, round(ratio, 3) AS ratio FROM comparisons ORDER BY ALL')
    # 321 events in 1e15 bit-hours are 321 FIT/Mbit, which is what the 1.0 V curve gives.
    assert [tuple(row.values()) for row in rows] == [(1, 1.0, 1.0), (4, 0.4, None), (4, 1.0, None)]


@pytest.mark.slow
def test_named_queries(catalog):
    catalog.show("xilinx-real-time")
    for method in ("fold", "step"):
        catalog.run(method, counts="xilinx-lansce", spectrum="jesd89")
    assert all(question.count("?") or question.startswith("Every") for question in querying.named_queries().values())
    closest = {row["device"]: row for row in catalog.sql("closest-method")}
    # UG116: 2.74e-14 cm2/bit at LANSCE and 484 FIT/Mbit in real time; JESD89 has 12.74 /cm2/h above 10 MeV.
    assert closest["Virtex-4 BRAM"]["ratio"] == pytest.approx(2.74e-14 * 12.74 * 1e15 / 484, rel=1e-3)
    assert {row["dataset"] for row in catalog.sql("rests-on-second-hand")} == {"jesd89", "lansce-wnr"}
    assert (len(catalog.sql("rates")), catalog.sql("set-aside")) == (50, [])
    with pytest.raises(InputError, match="--param estimate="):
        catalog.sql("calibrated-by")
