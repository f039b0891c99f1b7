"""Things of one kind, asked for by name."""

import functools
import unicodedata
from collections.abc import Callable, Iterable
from typing import Generic, TypeVar

from deadband.kernel.errors import InputError, nearest_hint

Item = TypeVar("Item")


def name_key(name: str | int) -> str:
    """Names ignore case, runs of spaces, how accents are encoded, and a number's leading zeros."""
    key = " ".join(unicodedata.normalize("NFKC", str(name)).casefold().split())
    return (key.lstrip("0") or "0") if key.isdecimal() else key


class Catalog(Generic[Item]):
    """Later definitions win. `shipped` gives what stands behind them all, and is called only on a miss."""

    def __init__(self, noun: str, shipped: Callable[[], "Catalog[Item]"] | None = None) -> None:
        self.noun = noun
        self.shipped = shipped
        self._makers: dict[str, Callable[[], Item]] = {}
        self._names: dict[str, str] = {}

    def define(self, names: Iterable[str], make: Callable[[], Item]) -> None:
        """`make` runs at first use, so an entry may refer to one that is loaded after it."""
        first, *others = names
        self._names[name_key(first)] = first
        self._makers.update(dict.fromkeys(map(name_key, [first, *others]), functools.cache(make)))

    def get(self, name: str | int) -> Item | None:
        if make := self._makers.get(name_key(name)):
            return make()
        return self.shipped().get(name) if self.shipped else None

    def __getitem__(self, name: str | int) -> Item:
        item = self.get(name)
        if item is None:
            raise InputError(f"there is no {self.noun} {name!r}. {nearest_hint(str(name), self.names)}")
        return item

    @property
    def names(self) -> list[str]:
        shipped = self.shipped().names if self.shipped else []
        return [*self._names.values(), *(name for name in shipped if name_key(name) not in self._names)]
