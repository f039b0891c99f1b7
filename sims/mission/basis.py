"""What a study tells a budget, which it runs in three steps: without errors, draw by draw, and with their spread."""

from dataclasses import dataclass, field
from typing import Any


@dataclass(frozen=True)
class Basis:
    is_nominal: bool = False  # flown without [errors] and [injection_errors]
    sizing: dict[str, Any] | None = None  # the summary's `sizing` of an earlier step, to start from
    is_draw: bool = False  # flown as sized, to find what this draw needs
    dispersion_kg: dict[str, float] | None = None  # by the feeds' labels
    notes: dict[str, str] = field(default_factory=dict)  # on where that came from
