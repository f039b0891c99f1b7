"""Draws the manual's pictures again: python docs/pictures/draw.py [NAME ...]

Each is a plot just as a command writes it, made smaller and put on a palette.
"""

import shlex
import subprocess
import sys
import tempfile
from pathlib import Path

from PIL import Image

WIDTH_PIXELS = 900
_NO_EPHEMERIDES = """--set 'products.drop=["oem", "netcdf", "tle", "report"]'"""

# The commands to run, in order, and each picture with the plot that it is made from.
DRAWINGS = [
    (["run starter"], {"box": "box", "vectors": "vectors"}),
    (["run korsat"], {"korsat": "box"}),
    (["run budget"], {"budget": "waterfall"}),
    (["run all-electric"], {"electric": "1-transfer-orbit"}),
    (["run transfer"], {"transfer": "transfer-orbit"}),
    (["run launch-window"], {"launch-window": "launch-window"}),
    (["run relocation"], {"relocation": "relocation"}),
    (["run disposal"], {"century": "century"}),
    (["run goes5-burn"], {"burn": "burn-1"}),
    (["run week"], {"week": "2-box"}),
    (["run ranging"], {"residuals": "residuals"}),
    (["run neighbours"], {"approaches": "approaches"}),
    (["run monte-carlo"], {"study": "spread"}),
    (["run coms-pointing"], {"pointing": "pointing-error"}),
    (["run pass-link"], {"link": "link"}),
    (["run beacon"], {"beacon": "map"}),
    (["run propagate"], {"orbit": "orbit"}),
    (
        [
            "events '128.2 E' --start 2027-01-01 --stop 2027-07-01 --station DAEJEON --beamwidth 1 --plot plot.png"
        ],
        {"calendar": "plot"},
    ),
    (
        [
            "new pass-link",
            "passes UOSAT-5 -k pass-link/uosat-5.tle --station RRL --start 1992-12-09 --stop 1992-12-10 "
            "--min-elevation 5 --plot plot.png",
        ],
        {"sky": "plot"},
    ),
    (
        ["run keep-from-tle --out demo", "compare demo/DEMO-GEO.oem demo/DEMO-GEO.tle --plot plot.png"],
        {"difference": "plot"},
    ),
    (["run starter --out demo", "history demo/MYSAT.tle --plot plot.png"], {"history": "plot"}),
]


def draw(commands: list[str], pictures: dict[str, str]) -> None:
    with tempfile.TemporaryDirectory() as folder:
        for command in commands:
            if command.startswith("run") and "--out" not in command:
                command += f" --out . {_NO_EPHEMERIDES}"
            program = [sys.executable, "-c", "from deadband.sims.cli import main; main()"]
            subprocess.run(
                [*program, *shlex.split(command)], cwd=folder, check=True, stdout=subprocess.DEVNULL
            )
        for name, plot in pictures.items():
            image = Image.open(Path(folder, f"{plot}.png")).convert("RGB")
            image.thumbnail((WIDTH_PIXELS, 2 * WIDTH_PIXELS), Image.Resampling.LANCZOS)
            image = image.quantize(256, Image.Quantize.MAXCOVERAGE, dither=Image.Dither.NONE)
            image.save(Path(__file__).with_name(f"{name}.png"), optimize=True)
            print(f"{name}.png")


if __name__ == "__main__":
    for commands, pictures in DRAWINGS:
        if not sys.argv[1:] or pictures.keys() & sys.argv[1:]:
            draw(commands, pictures)
