"""Write the sample catalog of the present format version. Run it once for each new migration, and commit the file."""

import gzip
import tempfile
from pathlib import Path

import sercat
from sercat.catalog.bundles.layout import FORMAT_VERSION
from sercat.catalog.store import schema

here = Path(__file__).parent
with tempfile.TemporaryDirectory() as folder:
    catalog = sercat.Catalog(Path(folder, "sample.duckdb"))
    catalog.show("geng-observed")
    fit = catalog.run("weibull-fit", counts="versal-heavy-ions")
    rate = catalog.run("fold", fits="abe-table-1", spectrum="jesd89")
    catalog.retract("abe-table-1", "Only to have a retraction in the sample")
    catalog.bundle_export([fit["run"], rate["run"]], here / f"bundle-v{FORMAT_VERSION}.zip")
    (here / f"v{len(schema.migrations())}.duckdb.gz").write_bytes(gzip.compress(catalog.path.read_bytes(), mtime=0))
