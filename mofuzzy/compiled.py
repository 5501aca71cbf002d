"""Compiling with Numba."""

from collections.abc import Callable
from typing import TypeVar

import numba

Function = TypeVar("Function", bound=Callable)


def compiled(function: Function) -> Function:
    """Compile on first use, and keep the result on disk wherever Numba finds a folder it may write to."""
    options = {"error_model": "numpy", "no_cfunc_wrapper": True}
    try:
        return numba.njit(cache=True, **options)(function)
    except RuntimeError:  # a read-only install and no home folder
        return numba.njit(**options)(function)
