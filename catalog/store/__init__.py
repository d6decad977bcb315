"""The DuckDB file: connections, migrations, records and rows."""
