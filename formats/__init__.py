"""Files to kernel objects and back. Only the names in `__all__` are public."""

from typing import TYPE_CHECKING

from deadband.kernel.lazy import lazy_names

if TYPE_CHECKING:
    from deadband.formats.loading import load

__all__ = ["load"]
__getattr__ = lazy_names(__name__, {"load": "loading"})
