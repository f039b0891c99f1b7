"""The axes and centre in which a file states an orbit, and covariances that name their own axes."""

from dataclasses import dataclass, replace

import erfa
import numpy as np

from deadband.kernel.arrays import Array, Floats
from deadband.kernel.earth import orientation
from deadband.kernel.earth.frames import (
    FRAMES,
    frame_name,
    from_gcrf,
    rotation_to,
    rtn_axes,
    tnw_axes,
    to_gcrf,
)
from deadband.kernel.errors import InputError

_ALIASES = {
    **{f"{name}{number}": "GCRF" for name in ("ICRF", "GCRF") for number in "123"},
    **dict.fromkeys(("WGS84", "ECF", "FIXED_EARTH"), "ITRF"),
    "J2000_ECLIPTIC": "ECLIPJ2000",
    "MOD_EARTH": "MOD",
    "TOD_EARTH": "TOD",
    "TEMEOFDATE": "TEME",
    "GRC": "TDR",
    "PEF": "TDR",
    "GTOD": "TDR",
    "EFG": "TDR",
}
_OF_EPOCH = {"MOE_EARTH": "MOD", "TOE_EARTH": "TOD", "TEMEOFEPOCH": "TEME"}  # known only with their epoch
_OF_DATE = ("MOD", "TOD", "TEME")
_TO_ECLIPTIC = erfa.rx(84381.448 * erfa.DAS2R, np.eye(3))  # as SPICE defines ECLIPJ2000
_READABLE = (*FRAMES, "TDR", "ECLIPJ2000")
RTN_NAMES = ("RTN", "RSW", "RIC", "QSW", "UVW")


@dataclass(frozen=True)
class Reference:
    """Any names are held, so that a file about Mars can be described and copied; only using it is refused."""

    frame: str = "GCRF"  # as the file spells it
    center: str = "EARTH"
    epoch: float | None = None  # freezes a frame of date

    @property
    def axes(self) -> str:
        """Our name for the frame, if we have one."""
        try:
            return frame_name(self.frame)
        except InputError:
            name = self.frame.upper()
            return _ALIASES.get(name) or (name if self.epoch is None else _OF_EPOCH.get(name, name))

    @property
    def is_frozen(self) -> bool:
        return self.epoch is not None and self.axes in _OF_DATE and self.frame.upper() != "TEMEOFDATE"

    @property
    def is_rotating(self) -> bool:
        return self.axes in ("ITRF", "TDR")

    @property
    def is_usable(self) -> bool:
        return self.center == "EARTH" and self.axes in _READABLE

    def require_usable(self, name: str) -> None:
        if self.center != "EARTH":
            raise InputError(f"the orbit of {name} is centred on {self.center}, and an Earth orbit is needed")
        if self.axes in _OF_EPOCH:
            raise InputError(f"the orbit of {name} is in the frame {self.frame}, whose epoch is not stated")
        if not self.is_usable:
            raise InputError(
                f"the orbit of {name} is in the frame {self.frame}; deadband knows {', '.join(_READABLE)}"
            )

    def to_gcrf(self, tt: Floats, states: Array) -> Array:
        if self.axes == "TDR":
            return to_gcrf(tt, _turned(orientation.polar_motion_matrix(tt), states), "ITRF")
        if self.axes == "ECLIPJ2000":
            return _turned(_TO_ECLIPTIC.T, states)
        if self.epoch is not None and self.is_frozen:
            return _turned(rotation_to(self.epoch, self.axes).T, states)
        return to_gcrf(tt, states, self.axes)

    def to_frame(self, tt: Floats, states: Array, frame: str) -> Array:
        if self.axes == frame and not self.is_frozen:
            return states
        return from_gcrf(tt, self.to_gcrf(tt, states), frame)


GCRF = Reference()


@dataclass(frozen=True, eq=False)
class Covariance:
    epoch: float
    matrix: Array  # (6, 6), km and km/s
    frame: str | None = None  # None for that of the states beside it

    def in_frame(self, frame: str, reference: Reference, state: Array | None = None) -> Array | None:
        """None where that cannot be had. Axes that follow the orbit need the GCRF `state` at the epoch."""
        own = reference if self.frame in (None, reference.frame) else Reference(self.frame or "")
        if own.is_usable:
            turn = own.to_frame(self.epoch, np.eye(6), frame)
        elif own.axes in (*RTN_NAMES, "TNW") and state is not None:
            axes = tnw_axes(state) if own.axes == "TNW" else rtn_axes(state)
            turn = from_gcrf(self.epoch, np.kron(np.eye(2), axes).astype(float), frame)
        else:
            return None
        return np.asarray(turn.T @ self.matrix @ turn)

    def following(self, frame: str, reference: Reference) -> "Covariance":
        """For states that move from `reference` to `frame`. One with axes of its own keeps them."""
        if self.frame not in (None, reference.frame):
            return self
        matrix = self.in_frame(frame, reference)
        return replace(self, frame=reference.frame) if matrix is None else Covariance(self.epoch, matrix)


def _turned(matrices: Array, states: Array) -> Array:
    vectors = states.reshape(*states.shape[:-1], 2, 3)
    return np.asarray((vectors @ np.swapaxes(matrices, -1, -2)).reshape(states.shape))
