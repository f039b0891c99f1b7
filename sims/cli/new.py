import shlex
from pathlib import Path
from typing import Annotated

import typer


def new(
    example: Annotated[str, typer.Argument(help="One that `deadband examples` lists.")],
    folder: Annotated[Path, typer.Argument(metavar="[DIR]")] = Path(),
) -> None:
    """Copy an example, commented, to edit."""
    from deadband import sims

    copies = sims.copy_example(example, folder)
    print(
        *(f"Wrote {path}" for path in copies),
        f"Edit, then: deadband run {shlex.quote(copies[0].as_posix())}",
        sep="\n",
    )
