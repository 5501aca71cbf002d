"""Compiling with Numba."""

from collections.abc import Callable
from typing import TypeVar

import numba

Function = TypeVar("Function", bound=Callable)


def compiled(function: Function) -> Function:
    """Compile on first use, and keep the result on disk wherever Numba finds a folder it may write to."""
    return _compile(function)


def compiled_bare(function: Function) -> Function:
    """The same for a function that makes no array. It skips reference counts, which are costly."""
    return _compile(function, _nrt=False)


def _compile(function: Function, **extra: bool) -> Function:
    options = {"error_model": "numpy", "no_cfunc_wrapper": True, **extra}
    try:
        return numba.njit(cache=True, **options)(function)
    except RuntimeError:  # a read-only install and no home folder
        return numba.njit(**options)(function)
