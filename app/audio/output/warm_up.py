"""Compiles the kernel, or loads it, on a thread of its own while the interpreter plays."""

import threading

from app.audio.kernel.records import Mix


class WarmUp(threading.Thread):
    """`mix` is the compiled kernel once there is one. If numba fails, its complaint goes to the log."""

    def __init__(self) -> None:
        super().__init__(name="Compiler", daemon=True)
        self.mix: Mix | None = None

    def run(self) -> None:
        from app.audio.kernel import compiler

        self.mix = compiler.mix
