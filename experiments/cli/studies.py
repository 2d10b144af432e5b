"""`intercity reproduce` and `intercity redraw`"""

from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from experiments.cli.options import AddressOption
from experiments.cli.output import check_folder_is_free, messages, print_table
from experiments.interface.arguments import MOST_WORKERS

_PUBLISHED = Path("docs", "results")
_QUICK = Path("runs", "quick-studies")


def reproduce(
    names: Annotated[
        list[str] | None,
        Argument(
            metavar="[STUDY]...",
            help="architectures, goals, paper_two_city, paper_friday, paper_learners, peak_goals, "
            "peak_learners, ladder_two_city, ladder_friday, line_scorer, fare, distance, "
            "three_city, weekdays, supply or demand. All of them if none is named.",
        ),
    ] = None,
    out: Annotated[
        Path | None,
        Option(metavar="DIR", help=f"Folder for the results: {_PUBLISHED}, or {_QUICK} if quick."),
    ] = None,
    quick: Annotated[
        bool, Option("--quick", help="Two days a run: checks the setup, and measures nothing.")
    ] = False,
    workers: Annotated[
        int | None, Option(min=0, max=MOST_WORKERS, help="Runs at a time: one per core.")
    ] = None,
    address: AddressOption = None,
) -> None:
    """Run the paper's studies. Finished runs are skipped, so repeat the command to go on."""
    from agents.algorithms import require_train_extra
    from experiments.studies.catalogue import FULL, QUICK, find_studies
    from experiments.studies.recording import as_started, check_settings
    from experiments.studies.results import Results

    protocol = QUICK if quick else FULL
    out = out or (_QUICK if quick else _PUBLISHED)
    check_folder_is_free(out, overwrite=True)  # each study knows what it may go on from
    studies = [
        as_started(Results(out, study, protocol)) for study in find_studies(names or [], protocol)
    ]
    for results in studies:
        check_settings(results)
    if not any(results.unfinished() for results in studies):
        messages.print(
            f"Every run is already in {out}. To measure afresh, choose another --out; "
            "for the figures, run `intercity redraw` on it."
        )
        return

    require_train_extra("running a study", "ray", "torch")
    from experiments.studies.runner import run_studies

    try:
        run_studies(studies, workers, address or None, messages.print)
    except KeyboardInterrupt:
        messages.print("Stopped. Repeat the command to go on.")
        raise SystemExit(130) from None
    _publish(out, names)


def redraw(
    folder: Annotated[
        Path, Argument(metavar="[DIR]", help="Results of `intercity reproduce`.")
    ] = _PUBLISHED,
) -> None:
    """Draw the studies' figures and judge the paper's claims, from the saved tables alone."""
    _publish(folder)


def _publish(folder: Path, names: list[str] | None = None) -> None:
    """Draw the named studies, or all, and judge the claims by every finished one."""
    from experiments.studies.catalogue import QUICK
    from experiments.studies.claims import judge
    from experiments.studies.figures import draw
    from experiments.studies.results import saved_studies
    from intercity_env.errors import InputError
    from intercity_env.tables import write_table

    finished = {}
    for name, results in saved_studies(folder).items():
        if left := results.unfinished():
            messages.print(f"{name} is left out: {len(left)} of its runs are not finished.")
        else:
            finished[name] = results
    if not finished:
        raise InputError(f"{folder} holds no finished study; `intercity reproduce` runs them")
    claims = judge(finished)
    for name in names or finished:
        draw(finished[name])
    write_table(folder / "claims.csv", claims, mark_encoding=False)
    shown = ["claim", "where", "measured", "verdict"]
    print_table(shown, claims[shown].to_numpy().tolist())
    if any(results.protocol == QUICK for results in finished.values()):
        messages.print("Quick runs barely train, so their verdicts mean nothing.")
    messages.print(f"The figures and claims.csv are in {folder}.")
