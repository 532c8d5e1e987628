"""The ruler under a waveform, in seconds or in frames."""

import math
from collections.abc import Sequence

import pyqtgraph as pg

_LABEL_WIDTH = 90  # pixels


class Ruler(pg.AxisItem):  # type: ignore[misc]
    def __init__(self, box: pg.ViewBox) -> None:
        super().__init__("bottom", linkView=box, maxTickLength=3)
        self.enableAutoSIPrefix(False)
        self._rate: int | None = None

    def count_in(self, rate: int | None) -> None:
        """Show seconds at this rate, or frames without one."""
        if rate != self._rate:
            self._rate, self.picture = rate, None
            self.update()

    def tickSpacing(self, low: float, high: float, size: float) -> list[tuple[float, float]]:
        unit = self._rate or 1
        least = max((high - low) * _LABEL_WIDTH / max(size, 1), 1) / unit
        steps = (digit * 10.0**power for power in range(-6, 10) for digit in (1, 2, 5))
        return [(unit * next(step for step in steps if step >= least), 0)]

    def tickStrings(self, values: Sequence[float], scale: float, spacing: float) -> list[str]:
        if not self._rate:
            return [f"{value:,.0f}" for value in values]
        decimals = max(math.ceil(-math.log10(spacing / self._rate) - 1e-9), 0)
        return [f"{value / self._rate:.{decimals}f} s" for value in values]
