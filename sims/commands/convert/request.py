"""What the user asked of a conversion."""

from dataclasses import dataclass, field

from deadband.formats.ccsds.orbit_keys import USUAL_VERSION, VERSIONS
from deadband.kernel.errors import InputError
from deadband.kernel.time import SCALES
from deadband.sims.analysis.selection import Span


@dataclass(frozen=True, kw_only=True)
class Request:
    object: str | None = None
    frame: str | None = None
    span: Span = field(default_factory=Span)
    step: float | None = None
    time_system: str | None = None
    ccsds_version: str | None = None
    naif_id: int | None = None
    kind: str = ""  # of the output, once that is known
    xml: bool = False
    from_oem: bool = False

    @property
    def is_plain(self) -> bool:
        """Whether it asks for the states as they are."""
        return not (self.span.is_given or self.step or self.frame)

    @property
    def version(self) -> str:
        return f"{self.ccsds_version or USUAL_VERSION}.0"[:3]

    def require_fitting(self) -> None:
        """An option that would have no effect is refused, not passed over."""
        if self.ccsds_version not in (None, *VERSIONS, *(version[0] for version in VERSIONS)):
            raise InputError(f"--ccsds-version is one of {', '.join(VERSIONS)}")
        if self.time_system not in (None, *SCALES):
            raise InputError(f"--time-system is one of {', '.join(SCALES)}")
        if self.step is not None and not 1e-3 <= self.step < 1e10:
            raise InputError("--step is at least a millisecond")
        fixed = dict.fromkeys(("tle", "omm", "json", "omm-csv"), "TEME") | {"spk": "GCRF", "i11": "ITRF"}
        if self.frame and fixed.get(self.kind, self.frame) != self.frame:
            raise InputError(f"this format is always in {fixed[self.kind]}; leave --frame out")
        for flag, value, kinds in (
            ("--naif-id", self.naif_id, ("spk",)),
            ("--time-system", self.time_system, ("oem", "opm")),
            ("--ccsds-version", self.ccsds_version, ("oem", "opm", "omm")),
        ):
            if value is not None and self.kind not in kinds:
                raise InputError(
                    f"{flag} applies only to {' and '.join(kinds).upper().replace('AND', 'and')} files"
                )
