"""The small functions of which a kernel is made. This module is private."""

from collections.abc import Callable
from typing import Any, TypeVar, cast

from numba.extending import register_jitable

F = TypeVar("F", bound=Callable[..., Any])


def kernel_step(function: F) -> F:
    """As `inner_kernel`, for one that only kernels call. It gets no entry from Python, which for a named tuple of many
    arrays takes longer to compile than the function itself."""
    register: Any = register_jitable
    return cast(F, register(forceinline=True, _nrt=False, error_model="numpy")(function))
