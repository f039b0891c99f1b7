"""A shorter way through numba for functions that only compiled code calls.

numba optimises each function and makes its machine code, then does both again for every caller that it is copied
into. Here that is left to the entry point, which saves a tenth of the compilation. A numba that no longer calls
these methods takes its usual way.
"""

from typing import Any

from numba.core import codegen, compiler


class _Library(codegen.JITCodeLibrary):  # type: ignore[misc]
    _for_callers: Any = None

    def _optimize_final_module(self) -> None:
        self._for_callers = self._final_module.clone()
        for own, copy in zip(self._final_module.functions, self._for_callers.functions, strict=True):
            if not own.is_declaration:
                # LLVM makes no code for the first kind, and keeps one of the second however often it is linked.
                own.linkage, copy.linkage = "available_externally", "linkonce_odr"

    def _get_module_for_linking(self) -> Any:
        self._ensure_finalized()
        return super()._get_module_for_linking() if self._for_callers is None else self._for_callers


class InnerCompiler(compiler.Compiler):  # type: ignore[misc]
    def compile_extra(self, function: Any) -> Any:
        self.state.library = _Library(self.state.targetctx.codegen(), function.__qualname__)
        return super().compile_extra(function)
