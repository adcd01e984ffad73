"""`orderpoint serve`."""

from contextlib import suppress
from pathlib import Path
from typing import Annotated, Any

import typer

from orderpoint.cli.console import stderr, stdout
from orderpoint.cli.flags import with_flags
from orderpoint.jobs import SERVE

_TEAM = "For a team"


@with_flags(SERVE)
def serve(
    folder: Annotated[
        Path, typer.Argument(help="The project's folder, which may be new.", metavar="DIR")
    ] = Path(),
    port: Annotated[
        int | None,
        typer.Option(min=0, max=65535, help="Default: 8765, or else any free port.", metavar="N"),
    ] = None,
    upload_limit_mb: Annotated[
        int, typer.Option(min=1, help="The largest file that may be dropped in.", metavar="N")
    ] = 200,
    host: Annotated[
        str,
        typer.Option(help="The address to listen on.", metavar="ADDRESS", rich_help_panel=_TEAM),
    ] = "127.0.0.1",
    public_url: Annotated[
        str | None,
        typer.Option(
            help="The address that people open, if not this machine's own.",
            metavar="URL",
            rich_help_panel=_TEAM,
        ),
    ] = None,
    user_header: Annotated[
        str | None,
        typer.Option(
            help="The header in which a proxy names the user, such as X-Forwarded-User.",
            metavar="NAME",
            rich_help_panel=_TEAM,
        ),
    ] = None,
    **flags: Any,
) -> None:
    from orderpoint.workbench.web.server import Listening, Workbench

    listening = Listening(host, port, public_url, user_header, upload_limit_mb * 2**20)
    with suppress(KeyboardInterrupt), Workbench(folder, listening, **flags) as workbench:
        stdout.print(workbench.address, soft_wrap=True)
        stderr.print("Open that address in a browser. Ctrl-C stops the workbench.")
        workbench.run()
