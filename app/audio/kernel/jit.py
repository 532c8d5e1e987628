"""How the kernel's functions are compiled, and how the result is kept between runs."""

import contextlib
from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
import numpy as np
from llvmlite import ir  # type: ignore[import-untyped]
from numba.extending import intrinsic

F = TypeVar("F", bound=Callable[..., Any])

# The kernel allocates nothing, so it needs no reference counts (`_nrt`), whose atomic updates are slow.
_OPTIONS = {"fastmath": True, "error_model": "numpy", "_nrt": False}

# A counter that starts as a bare 0 has a type of its own, and what it is passed to would be compiled twice.
signed = cast(Callable[[int], int], np.int64)
unsigned = cast(Callable[[int], int], np.uint64)  # an index that need not be checked for wrapping round


def compiled(function: F) -> F:
    """Compile a function that only the kernel calls. Without wrappers for Python it compiles sooner."""
    return cast(F, numba.njit(no_cpython_wrapper=True, no_cfunc_wrapper=True, **_OPTIONS)(function))


def entry(function: F) -> F:
    """Compile a function that Python calls. It is cached wherever numba finds a folder to write to."""
    dispatcher = numba.njit(nogil=True, no_cfunc_wrapper=True, **_OPTIONS)(function)
    with contextlib.suppress(RuntimeError):
        dispatcher.enable_caching()
    return cast(F, dispatcher)


def source_stamp() -> int:
    """When the kernel last changed. numba itself watches only the file of the function that it caches."""
    return max((path.stat().st_mtime_ns for path in Path(__file__).parent.glob("*.py")), default=0)


def _floats_at(context: Any, address: Any) -> Any:
    def generate(target: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return builder.inttoptr(arguments[0], target.get_value_type(signature.return_type))

    return numba.types.CPointer(numba.float32)(address), generate


# The float32 array at an address: a record cannot hold an array in any other way.
floats_at: Callable[[int], Any] = intrinsic(_floats_at)


def _dot_four(context: Any, address: Any, other: Any) -> Any:
    def generate(target: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        four = ir.VectorType(ir.FloatType(), 4)
        sums = builder.fmul(
            *(builder.load(builder.inttoptr(at, four.as_pointer()), align=4) for at in arguments)
        )
        for order in ([2, 3, 2, 3], [1, 1, 3, 3]):
            shuffled = builder.shuffle_vector(sums, sums, ir.VectorType(ir.IntType(32), 4)(order))
            sums = builder.fadd(sums, shuffled)
        return builder.extract_element(sums, ir.IntType(32)(0))

    return numba.float32(address, other), generate


# The dot product of the four floats at each of two addresses, in vector instructions that LLVM does not find.
dot_four: Callable[[int, int], float] = intrinsic(_dot_four)
