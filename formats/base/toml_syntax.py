"""Parses TOML within limits, and shows the fix for the slips that people make in it."""

import re
import tomllib
from typing import Any

from deadband.formats.base.text import Source

MOST_TOML_BYTES = 16 * 2**20
_TOO_DEEP = "arrays or tables are nested too deeply"
# tomllib needs memory as the square of a key's parts.
_ENDLESS_KEY = re.compile(r"^(?:[^.\n=#,]++\.){200}", re.MULTILINE)
_HINTS = (
    (r"""[=\[,]\s*[“”‘’]""", 'Use straight quotes, ", in place of curly ones.'),
    (r'=\s*\[?\s*"[^"]*\\', "In double quotes a backslash is an escape; write / in a path."),
    (r"=\s*[-+]?\d+,\d+\s*(#|$)", "Write decimals with a point."),
    (r"=\s*[-+]?\.\d", "A number needs a digit before its point."),
    (r"=\s*(?!true|false)(?i:true|false|yes|no|on|off)\s*(#|$)", "A switch is true or false, in lower case."),
    (r"=\s*\d+[-/.]\d+[-/.]\d", "Write a time in full, as 2021-01-31T12:00:00Z, or put it in quotes."),
    (
        r"""^[\w.\s-]+=\s*(?!true|false)[^\s"'\[{][^"'#]*[^\d\s"'#]""",
        'Put text, or a quantity, in quotes: "7 d".',
    ),
    (r"^[\w-]+\s*:", "A key takes its value after =."),
)


def parse_toml(source: Source) -> dict[str, Any]:
    if source.size > MOST_TOML_BYTES:
        raise source.error(f"TOML files are limited to {MOST_TOML_BYTES // 2**20} MiB")
    text = source.text
    if _ENDLESS_KEY.search(text):
        raise source.error(_TOO_DEEP)
    try:
        return tomllib.loads(text)
    except tomllib.TOMLDecodeError as error:
        cause = str(error).split(" (at ")[0][:200]
        place = re.search(r" \(at line (\d+), column \d+\)$", str(error))
        line = int(place[1]) if place else text.rstrip().count("\n") + 1
        shown = text.split("\n")[line - 1].strip()[:120]
        raise source.error(f"not valid TOML: {cause}{_hint(cause, shown)}\n    {shown}", line) from None
    except RecursionError:
        raise source.error(_TOO_DEEP) from None
    except ValueError:
        raise source.error("an integer is limited to 64 bits") from None


def _hint(cause: str, line: str) -> str:
    if cause.startswith("Cannot"):
        return ". This key or table is given twice."
    return next((f". {hint}" for pattern, hint in _HINTS if re.search(pattern, line)), "")
