"""Users' SQL: read-only, with no access to files."""

import re
from collections.abc import Mapping
from dataclasses import dataclass

import duckdb

from sercat import sql
from sercat.catalog.common.wording import listed, suggestion
from sercat.catalog.store.connection import Connection, keep_no_longer, sql_literal
from sercat.catalog.store.database import Database, Row, column_names, rows_of
from sercat.models.errors import InputError

# The second setting also shuts off the catalog's own file, which the first leaves open to read_blob.
_SANDBOX = """
    SET enable_external_access = false; SET disabled_filesystems = 'LocalFileSystem'; SET lock_configuration = true
"""


_STUDY_VIEWS = ("study_estimates", "study_comparisons")


@dataclass(frozen=True)
class QueryResult:
    columns: list[str]
    rows: list[Row]


def named_queries() -> dict[str, str]:
    """The question that each answers: its first line."""
    return {name: text.splitlines()[0].lstrip("- ") for name, text in sql.scripts("queries").items()}


def _statement(connection: Connection, query: str, parameters: Mapping[str, object]) -> str:
    queries = sql.scripts("queries")
    if re.fullmatch(r"[\w-]+", query) and query.replace("_", "-") not in queries:
        raise InputError(
            f'there is no query "{query}".{suggestion(query, queries)} There are {listed(list(queries), 20)}'
        )
    text = queries.get(query.replace("_", "-"), query)
    # PIVOT brings statements of its own, which have no text.
    statements = [s for s in connection.extract_statements(text) if s.query or s.type != duckdb.StatementType.CREATE]
    if len(statements) != 1 or statements[0].type != duckdb.StatementType.SELECT:
        raise InputError("sql is read-only, and takes one SELECT. Data is added with `sercat import`")
    if wanted := sorted(set(statements[0].named_parameters) - set(parameters)):
        raise InputError(f"this query needs --param {wanted[0]}=VALUE")
    return text


def run_query(database: Database, query: str, parameters: Mapping[str, object] | None = None) -> QueryResult:
    with database.reading() as connection:
        keep_no_longer()  # the sandbox is a setting of the open file, and ends only as that closes
        if not connection.sql("SELECT current_setting('lock_configuration')").fetchall()[0][0]:
            connection.execute(_SANDBOX)
        try:
            rows = rows_of(connection, _statement(connection, query.strip(), parameters or {}), parameters or None)
        except duckdb.PermissionException:
            raise InputError(
                "sql has no access to files. Import the file, or open the catalog in DuckDB itself"
            ) from None
        except duckdb.Error as error:
            raise InputError(f"the query failed: {error}") from None
        return QueryResult(column_names(connection), rows)


def run_study_query(database: Database, study: str, views: Mapping[str, str], query: str) -> QueryResult:
    """It may use these views, and `study_estimates` and `study_comparisons`, which hold only that study's runs."""
    steps = f"(SELECT step, run FROM study_runs WHERE study = {sql_literal(study)})"
    named = {name: f"FROM {name.removeprefix('study_')} JOIN {steps} USING (run)" for name in _STUDY_VIEWS}
    definitions = ", ".join(f"{name} AS (\n{text}\n)" for name, text in [*named.items(), *views.items()])
    return run_query(database, f"WITH {definitions} FROM (\n{query.strip().rstrip(';')}\n)")
