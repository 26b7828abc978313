"""The one way in which kernels are compiled."""

from collections.abc import Callable
from contextlib import suppress
from typing import Any

import numba


def _refuse(*arguments: Any, **keywords: Any) -> None:
    raise ImportError("loreg's kernels run only compiled. Unset NUMBA_DISABLE_JIT, or set it to 0.")


def _compiler(**options: Any) -> Callable[[Callable[..., Any]], Any]:
    # Kernels are serial and release the GIL, so that they can run on a pool of threads.
    options |= {"nogil": True, "error_model": "numpy", "no_cfunc_wrapper": True}
    # A kernel would otherwise inherit these from whichever caller compiles it first.
    options = {"fastmath": False, "forceinline": False, "_nrt": True} | options

    def compile_function(function: Callable[..., Any]) -> Any:
        if numba.config.DISABLE_JIT:  # type: ignore[attr-defined]
            return _refuse
        compiled = numba.njit(**options)(function)
        # With nowhere to write, or a numba whose private names differ, compile in each process.
        with suppress(RuntimeError, ImportError, AttributeError, TypeError):
            from loreg.solvers.runtime.kernel_cache import KernelCache

            compiled._cache = KernelCache(function)
        return compiled

    return compile_function


kernel = _compiler()
# Sums may be reordered, so loops vectorize. Unlike full fastmath, NaN and infinity stay meaningful.
vector_kernel = _compiler(fastmath={"reassoc", "contract", "nsz"})
# For the steps of a hot loop: inlined, with no reference counting, and so unable to allocate.
inline_kernel = _compiler(forceinline=True, _nrt=False)
