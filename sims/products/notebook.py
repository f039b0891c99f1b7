"""How a result and its figures show themselves in Jupyter."""

import io
from collections.abc import Iterable, Sequence
from html import escape
from typing import TYPE_CHECKING, Any

from deadband.sims.scenario.outcome import Outcome

if TYPE_CHECKING:
    from matplotlib.figure import Figure


def result_html(outcome: Outcome, summary: dict[str, Any], contents: dict[str, list[str]]) -> str:
    """What the command prints, and the names of what can be asked for. It takes the notebook's own style."""
    status = '<strong style="color: #d32f2f">Failed.</strong> ' * outcome.failed
    parts = [f"<h4>{escape(summary['title'])}</h4>", f"<p>{status}{escape(outcome.verdict)}</p>"]
    if outcome.printed:
        columns = outcome.printed.columns
        parts.append(_table(zip(*columns.values(), strict=True), "right", list(columns)))
    parts.append(_table(outcome.headline.items(), "left"))
    parts += [f"<p><strong>Warning:</strong> {escape(each)}</p>" for each in summary.get("warnings", [])]
    for member, names in contents.items():
        if names:
            parts.append(f"<p>{member}: {', '.join(f'<code>{escape(name)}</code>' for name in names)}</p>")
    # The classes keep MathJax from reading dollar signs in a user's text.
    return f'<div class="tex2jax_ignore mathjax_ignore">{"".join(parts)}</div>'


def _table(rows: Iterable[Sequence[str]], align: str, headings: Sequence[str] = ()) -> str:
    def line(tag: str, cells: Sequence[str]) -> str:
        texts = (
            f'<{tag} style="text-align: {align if index else "left"}">{escape(cell)}</{tag}>'
            for index, cell in enumerate(cells)
        )
        return f"<tr>{''.join(texts)}</tr>"

    head = f"<thead>{line('th', headings)}</thead>" if headings else ""
    return f"<table>{head}<tbody>{''.join(line('td', row) for row in rows)}</tbody></table>"


def png_of(figure: "Figure") -> bytes:
    """Jupyter shows a figure by itself only after pyplot has drawn one."""
    picture = io.BytesIO()
    figure.savefig(picture, format="png")
    return picture.getvalue()
