"""Compiles the kernel with numba, and keeps the result between runs. Importing this module does the work."""

import contextlib
from collections.abc import Callable
from pathlib import Path
from typing import Any, cast

import numba
import numpy as np
from llvmlite import ir  # type: ignore[import-untyped]
from numba.extending import intrinsic, overload

from app.audio.kernel import jit, mixer
from app.audio.kernel.records import LANES, MASTER, VOICE, Mix, Table
from app.formats.sound.pcm import Floats

# The kernel allocates nothing, so it needs no reference counts (`_nrt`), whose atomic updates are slow.
# That option and the two for wrappers are numba's private ones, hence its upper bound in pyproject.toml.
_OPTIONS = {"fastmath": True, "error_model": "numpy", "_nrt": False, "no_cfunc_wrapper": True}


def _pointer(context: Any, address: Any) -> Any:
    def generate(target: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return builder.inttoptr(arguments[0], target.get_value_type(signature.return_type))

    return numba.types.CPointer(numba.float32)(address), generate


def _vector_dot(context: Any, address: Any, other: Any) -> Any:
    """LLVM does not find these vector instructions by itself."""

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


def _teach(function: Callable[..., Any], source: Callable[..., Any]) -> None:
    """Only the kernel calls these functions, and without wrappers for Python they compile sooner."""
    options = {**_OPTIONS, "no_cpython_wrapper": True}
    overload(function, jit_options=options, strict=False)(lambda *arguments: source)


def _compile() -> Mix:
    pointer, vector_dot = intrinsic(_pointer), intrinsic(_vector_dot)
    _teach(jit.floats_at, lambda address: pointer(address))
    _teach(jit.dot_four, lambda address, other: vector_dot(address, other))
    for function, source in jit.SOURCES.items():
        _teach(function, source)

    # numba watches only this file, but what a function closes over is part of its key in the cache.
    changed = max((path.stat().st_mtime_ns for path in Path(__file__).parent.glob("*.py")), default=0)

    def entry(voices: Table, scratch: Table, masters: Table, out: Floats) -> int:
        mixer.mix(voices, scratch, masters, out)
        return changed

    dispatcher = numba.njit(nogil=True, **_OPTIONS)(entry)
    with contextlib.suppress(RuntimeError):  # there is no folder to write to
        dispatcher.enable_caching()
    dispatcher(*(np.zeros(1, layout) for layout in (VOICE, LANES, MASTER)), np.zeros((0, 2), np.float32))
    return cast(Mix, dispatcher)


mix = _compile()
