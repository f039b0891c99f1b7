"""Machine code kept on disk. It takes the place of numba's own cache, which trusts whatever it finds."""

import contextlib
import hashlib
import os
import pickle
import sys
from collections.abc import Callable
from pathlib import Path
from typing import Any

from numba.core import caching, compiler, serialize

_DIGEST_BYTES = 32


class StoredCode(caching.NullCache):  # type: ignore[misc]
    """A file for each signature and processor: a checksum, then the code. A damaged file is compiled anew."""

    def __init__(self, folder: Path, name: str) -> None:
        self._folder, self._name = folder, name
        self.compile_elsewhere: Callable[[Any], None] | None = None  # may fill in a missing file

    def load_overload(self, signature: Any, context: Any) -> Any:
        # numba's cache first imports all that it can compile, scipy.linalg too. Leaving that out saves 0.3 s.
        try:
            path = self._path(signature, context)
            if self.compile_elsewhere and not path.exists():
                self.compile_elsewhere(signature)
            content = path.read_bytes()
        except OSError:
            return None
        digest, code = content[:_DIGEST_BYTES], content[_DIGEST_BYTES:]
        if hashlib.sha256(code).digest() != digest:
            return None
        return compiler.CompileResult._rebuild(context, *pickle.loads(code))

    def save_overload(self, signature: Any, result: Any) -> None:
        if result.library.has_dynamic_globals:  # it holds addresses of this process
            return
        code, path = serialize.dumps(result._reduce()), self._path(signature, result.target_context)
        partial = path.with_suffix(f".{os.getpid()}")
        with contextlib.suppress(OSError):  # a full disk costs the next run its time, and no more
            partial.write_bytes(hashlib.sha256(code).digest() + code)
            partial.replace(path)
        with contextlib.suppress(OSError):
            partial.unlink()

    def _path(self, signature: Any, context: Any) -> Path:
        key = repr(([str(each) for each in signature], context.codegen().magic_tuple(), sys.version))
        return self._folder / f"{self._name}-{hashlib.sha256(key.encode()).hexdigest()[:16]}.nbc"
