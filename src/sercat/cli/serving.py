"""The command that opens the workbench."""

import signal
import sys
import threading
import webbrowser
from typing import Annotated

import typer

from sercat.cli.root import CatalogFile, app, open_catalog
from sercat.cli.terminal import say, tell


@app.command()
def serve(
    context: typer.Context,
    port: Annotated[int, typer.Option(min=0, max=65535, help="On 127.0.0.1; 0 takes any free one.")] = 0,
    no_browser: Annotated[bool, typer.Option("--no-browser", help="Only print the address.")] = False,
    catalog: CatalogFile = None,
) -> None:
    """Open the catalog in the browser: qualify a sheet, browse, and query.

    It serves this machine alone, and only with the token in the address that it prints. Ctrl-C ends it.
    """
    from sercat.web.server import workbench

    opened = open_catalog(context)
    opened.sql("SELECT 1")  # a file that is no catalog is refused here, and an old one migrated
    with workbench(opened.path, port) as (server, address):
        for ending in (signal.SIGINT, signal.SIGTERM):  # so that the dropped sheets are deleted
            signal.signal(ending, lambda *_: sys.exit(0))
        say(address)
        sys.stdout.flush()
        tell(f"The workbench for {opened.path} is at that address. Ctrl-C ends it.")
        if not no_browser:
            threading.Thread(target=webbrowser.open, args=[address], daemon=True).start()
        server.serve_forever()
