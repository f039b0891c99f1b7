from pathlib import Path
from typing import Annotated

import typer

from deadband.sims.cli.console import FAILED, AsJson, print_json, print_table, progress_display

CHECKPOINT = "study-checkpoint.jsonl"


def run(
    scenario: Annotated[str, typer.Argument(help="A scenario file, or a shipped example's name.")],
    out: Annotated[
        Path | None, typer.Option(help="The folder for the products; by default SCENARIO-out.")
    ] = None,
    settings: Annotated[
        list[str] | None, typer.Option("--set", metavar="KEY=VALUE", help="Change a key; may be repeated.")
    ] = None,
    as_json: AsJson = False,
    workers: Annotated[
        int | None, typer.Option(metavar="N", help="Local processes for a [study]; by default one a core.")
    ] = None,
    scheduler: Annotated[
        str | None, typer.Option(metavar="ADDRESS", help="Run a [study] on this dask cluster.")
    ] = None,
) -> None:
    """Run a scenario and write its products."""
    from deadband.kernel import second_core
    from deadband.sims import runner
    from deadband.sims.commands.first_run import prepare_the_rest
    from deadband.sims.commands.named_inputs import named_files
    from deadband.sims.products.folder import require_usable
    from deadband.sims.scenario.overrides import parse_setting

    folder, overrides = out or Path(f"{Path(scenario).stem}-out"), dict(map(parse_setting, settings or []))
    require_usable(folder, lambda: named_files(scenario, overrides))
    second_core.chores[:] = [prepare_the_rest]
    with progress_display() as progress:
        result = runner.run(
            scenario,
            overrides,
            progress=progress,
            workers=workers,
            scheduler=scheduler,
            checkpoint=folder / CHECKPOINT,
        )
        result.write(folder)
    if "study" in result.summary:
        (folder / CHECKPOINT).unlink(missing_ok=True)
    if as_json:
        print_json(result.summary)
    else:
        print(result.verdict, end="\n\n")
        if sheet := result._outcome.printed:
            print_table(zip(*sheet.columns.values(), strict=True), list(sheet.columns), right_from=1)
            print()
        print_table([*result._outcome.headline.items(), ("Products", f"{folder}/")])
    if result.failed:
        raise typer.Exit(FAILED)
