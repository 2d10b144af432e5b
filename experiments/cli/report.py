"""`intercity report`"""

from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from experiments.cli.options import OverwriteOption
from experiments.cli.output import check_file_is_free, messages


def report(
    folder: Annotated[
        Path, Argument(metavar="DIR", help="From simulate, evaluate, sweep, train or demo.")
    ],
    out: Annotated[
        Path | None, Option(metavar="FILE.html", help="The page: DIR/report.html.")
    ] = None,
    overwrite: OverwriteOption = False,
) -> None:
    """Write a result as one HTML page that opens with no network."""
    from intercity_env.errors import InputError

    out = out or folder / "report.html"
    check_file_is_free(out, overwrite)
    if out.suffix.lower() not in (".html", ".htm"):
        raise InputError(f"--out {out}: the name of a page ends in .html")

    from experiments.report import report_html
    from intercity_env.files import write_atomically

    write_atomically(out, report_html(folder))
    messages.print(f"Wrote {out}; open it in a browser.")
