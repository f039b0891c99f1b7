"""What a file holds, whatever its format."""

from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING

from deadband.kernel.earth.bodies import Bodies
from deadband.kernel.earth.gravity import GravityField
from deadband.kernel.orbits.source import OrbitSource

if TYPE_CHECKING:
    from deadband.formats.base.document import Document


@dataclass
class Content:
    format: str
    orbits: list[OrbitSource] = field(default_factory=list)
    document: "Document | None" = None  # definitions, end states or a scenario
    kernels: list[Path] = field(default_factory=list)  # that a SPICE meta-kernel names
    gravity: GravityField | None = None
    bodies: Bodies | None = None
    notes: list[str] = field(default_factory=list)  # what `check` should say beyond the above
