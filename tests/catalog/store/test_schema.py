import gzip

import duckdb
import pytest
from sqlalchemy import NullPool
from sqlmodel import Session, create_engine, select

from sercat import Catalog, CatalogError
from sercat.catalog.kinds import KINDS
from sercat.catalog.kinds.fields import SQL_TYPES
from sercat.catalog.store import connection, records, schema

SQL_TYPE_OF = {"AutoString": "VARCHAR", "Integer": "INTEGER", "BigInteger": "BIGINT", "Double": "DOUBLE"}
SQL_TYPE_OF |= {"Boolean": "BOOLEAN", "DateTime": "TIMESTAMP", "JSON": "JSON", "LargeBinary": "BLOB"}


@pytest.fixture(scope="module")
def columns():
    with connection.in_memory() as database:
        schema.apply_migrations(database, 0)
        tables = [name for (name,) in database.sql("SELECT table_name FROM duckdb_tables()").fetchall()]
        query = "SELECT column_name, data_type, is_nullable, comment FROM duckdb_columns() WHERE table_name = ?"
        return {table: database.execute(query, [table]).fetchall() for table in tables}


def test_classes_and_ddl_agree(columns):
    tables = records.Record.metadata.tables
    assert set(columns) == {*tables, *(kind.table for kind in KINDS.values()), "format_versions"}
    for name, table in tables.items():
        declared = [(c.name, SQL_TYPE_OF[type(c.type).__name__], c.nullable) for c in table.columns]
        assert declared == [column[:3] for column in columns[name]]


@pytest.mark.parametrize("kind", KINDS.values(), ids=list(KINDS))
def test_kinds_and_ddl_agree_and_every_column_has_a_comment(columns, kind):
    declared = {field.name: SQL_TYPES[field.type] for field in kind.stored_fields}
    declared |= {"sha256": "VARCHAR", "row": "INTEGER"} | ({"notes": "JSON"} if kind.keeps_notes else {})
    assert declared == {name: sql_type for name, sql_type, _, comment in columns[kind.table] if comment}


@pytest.mark.slow
def test_the_file_opens_in_plain_duckdb_and_through_sqlmodel(catalog, chain):
    catalog.path.rename("moved.db")
    with duckdb.connect("moved.db", read_only=True) as database:
        views = [name for (name,) in database.sql("SELECT view_name FROM duckdb_views() WHERE NOT internal").fetchall()]
        sizes = {view: len(database.sql(f"FROM {view}").fetchall()) for view in views}
    assert [sizes[view] for view in ("datasets", "runs", "run_inputs", "calibrations", "counts", "fits")] == [
        3,
        2,
        3,
        4,
        6,
        1,
    ]
    with Session(create_engine("duckdb:///moved.db", poolclass=NullPool)) as session:
        assert {run.method for run in session.exec(select(records.Run))} == {"weibull-fit", "fold"}
    assert Catalog("moved.db").verify()["ok"]


@pytest.mark.parametrize("version", range(1, len(schema.migrations()) + 1))
def test_a_catalog_of_each_format_version_opens_whole(root, write, version):
    packed = root / f"tests/catalog/store/formats/v{version}.duckdb.gz"
    old = Catalog(write("old.duckdb", gzip.decompress(packed.read_bytes())))
    checked = old.verify()
    assert checked["runs"] and not checked["damaged_datasets"]
    assert "corrupt" not in {run["status"] for run in checked["runs"]}
    assert old.run("cross-sections", counts="elmb-protons")["estimates"]


@pytest.mark.slow
def test_a_bundle_of_the_first_format_opens_whole(root, catalog):
    assert catalog.bundle_import(root / "tests/catalog/store/formats/bundle-v1.zip")["new_runs"]
    assert "corrupt" not in {run["status"] for run in catalog.verify()["runs"]}


def add_migration(monkeypatch, script):
    monkeypatch.setattr(schema, "migrations", lambda present=schema.migrations(): [*present, script])  # noqa: B008


@pytest.mark.slow
def test_a_migration_keeps_a_backup_and_an_older_sercat_refuses_the_result(catalog, chain, monkeypatch):
    with monkeypatch.context() as newer:
        add_migration(newer, "ALTER TABLE counts_rows ADD COLUMN board VARCHAR")
        assert catalog.sql("SELECT count(*) AS n, count(board) AS boards FROM counts") == [{"n": 6, "boards": 0}]
        assert catalog.verify()["ok"]
    before = catalog.path.read_bytes()
    with pytest.raises(CatalogError, match="from a newer sercat.*upgrade sercat"):
        catalog.import_("counts", "ions.csv")
    assert catalog.path.read_bytes() == before
    assert Catalog(f"{catalog.path}.v{len(schema.migrations())}.backup").verify()["ok"]


def test_a_failed_migration_changes_nothing(catalog, chain, monkeypatch):
    with monkeypatch.context() as newer, pytest.raises(CatalogError):
        add_migration(newer, "DELETE FROM counts_rows; SELECT error('halfway')")
        catalog.list()
    assert catalog.verify()["ok"]


def test_an_older_catalog_that_is_read_only_is_read_and_left_as_it_is(root, write):
    data = gzip.decompress((root / "tests/catalog/store/formats/v1.duckdb.gz").read_bytes())
    write("old.duckdb", data).chmod(0o444)
    old = Catalog("old.duckdb")
    assert old.sql("FROM findings") and old.list()["runs"]
    with pytest.raises(CatalogError, match="read-only"):
        old.run("cross-sections", counts="elmb-protons")
    assert old.path.read_bytes() == data
