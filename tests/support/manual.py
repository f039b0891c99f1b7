"""The manual's pages, taken apart."""

import re

from support import ROOT

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]
_BLOCK = re.compile(r"^```(\w*)\n(.*?)^```$", re.MULTILINE | re.DOTALL)
_WORD = re.compile(r"\.\.\.|\d{4}-\d\d-\d\dT[\d:.]*\d|-?\d+(?:\.\d+)?|[^\W\d]+|\S")
_NUMBER = re.compile(r"-?\d+(\.\d+)?")
_TIME = re.compile(r"\d{4}-\d\d-\d\dT.*")


def blocks(page):
    """(language, text) of each."""
    return _BLOCK.findall(page.read_text(encoding="utf-8"))


def prose(page):
    return _BLOCK.sub("", page.read_text(encoding="utf-8"))


def anchors(page):
    """As GitHub makes them from the headings."""
    headings = re.findall(r"^#+ (.*)", prose(page), re.MULTILINE)
    return {re.sub(r"[^\w\- ]", "", heading.lower()).replace(" ", "-") for heading in headings}


def commands(console_block):
    """Each command, and the output shown beneath it."""
    before, *parts = re.split(r"^\$ ", console_block, flags=re.MULTILINE)
    assert not before, "a console block opens with a command after '$ '"
    return [part.partition("\n")[::2] for part in parts]


def shows(shown, printed):
    """Whether the output is as shown, where `...` stands for any text."""
    words = _WORD.findall(printed)
    places = {0}
    for wanted in _WORD.findall(shown):
        if wanted == "...":
            places = set(range(min(places, default=len(words) + 1), len(words) + 1))
        else:
            places = {place + 1 for place in places if place < len(words) and _alike(wanted, words[place])}
    return len(words) in places


def _alike(wanted, word):
    """A planner's choices move a little with the processor and with Earth-orientation data."""
    if (number := _NUMBER.fullmatch(wanted)) and _NUMBER.fullmatch(word):
        last_digit = 10.0 ** (1 - len(number[1])) if number[1] else 0
        return abs(float(word) - float(wanted)) <= max(0.03 * abs(float(wanted)), 3.5 * last_digit)
    return wanted == word or bool(_TIME.fullmatch(wanted) and wanted[:7] == word[:7])
