from pathlib import Path
from typing import Annotated

import typer

from deadband.kernel.errors import InputError
from deadband.sims.cli.console import BAD_INPUT, print_error


def check(files: Annotated[list[Path], typer.Argument(metavar="FILE...")]) -> None:
    """Validate files of any format, and say what each holds and covers."""
    from deadband import sims

    faulty = False
    for path in files:
        try:
            print(sims.check(path))
        except InputError as error:
            print_error(error)
            faulty = True
    if faulty:
        raise typer.Exit(BAD_INPUT)
