"""The one way in which kernels are compiled."""

from collections.abc import Callable
from typing import Any

import numba


def _compiler(**options: Any) -> Callable[[Callable[..., Any]], Any]:
    # Serial `nogil` kernels under a thread pool, since concurrent first compiles of numba's own
    # parallel kernels can corrupt its cache.
    options |= {"nogil": True, "error_model": "numpy"}
    # A kernel would otherwise inherit these from whichever caller compiles it first.
    options = {"fastmath": False, "forceinline": False, "_nrt": True} | options

    def compile_function(function: Callable[..., Any]) -> Any:
        try:
            return numba.njit(cache=True, **options)(function)
        except RuntimeError:  # nowhere to write the cache: compile in each process
            return numba.njit(**options)(function)

    return compile_function


kernel = _compiler()
# Sums may be reordered, so loops vectorize. Unlike full fastmath, NaN and infinity stay meaningful.
vector_kernel = _compiler(fastmath={"reassoc", "contract", "nsz"})
# For the steps of a hot loop: inlined, with no reference counting, and so unable to allocate.
inline_kernel = _compiler(forceinline=True, _nrt=False)
