"""Physics and the pool, in km, s, kg, radians, GCRF and TT. Only the names in `__all__` are public."""

from typing import TYPE_CHECKING

from deadband.kernel.errors import CoverageError, DeadbandWarning, InputError
from deadband.kernel.lazy import lazy_names

if TYPE_CHECKING:
    from deadband.kernel.pool import Pool, State

__all__ = ["CoverageError", "DeadbandWarning", "InputError", "Pool", "State"]
__getattr__ = lazy_names(__name__, {"Pool": "pool", "State": "pool"})
