"""Marks the kernel's functions for the compiler, without importing it."""

import ctypes
from collections.abc import Callable
from typing import Any, TypeVar, cast

import numpy as np

F = TypeVar("F", bound=Callable[..., Any])

# For each function that the kernel calls, the source that is compiled in its place.
SOURCES: dict[Callable[..., Any], Callable[..., Any]] = {}

# A counter that starts as a bare 0 has a type of its own, and what it is passed to would be compiled twice.
signed = cast(Callable[[int], int], np.int64)
unsigned = cast(Callable[[int], int], np.uint64)  # an index that need not be checked for wrapping round


def compiled(function: F) -> F:
    SOURCES[function] = function
    return function


def compiled_as(loop: F) -> Callable[[F], F]:
    """Mark array code, for the interpreter, that does the same as a loop over frames, for the compiler."""

    def mark(function: F) -> F:
        SOURCES[function] = loop
        return function

    return mark


def floats_at(address: int) -> Any:
    """The float32 array at an address. A record cannot hold an array in any other way."""
    return ctypes.cast(address, ctypes.POINTER(ctypes.c_float))


def dot_four(address: int, other: int) -> float:
    """The dot product of the four floats at each of two addresses."""
    return float(np.dot(floats_at(address)[:4], floats_at(other)[:4]))
