"""One line of the table."""

import dataclasses
import math

ROW = "{:<58} {:>12} {:>12} {:>6}  {}"
HEADING = ROW.format("", "measured", "baseline", "ratio", "target")


@dataclasses.dataclass
class Figure:
    """The bounds are on the ratio, or on the value itself if `absolute`."""

    what: str
    value: float
    baseline: float | None
    unit: str
    at_most: float = math.inf
    at_least: float = -math.inf
    absolute: bool = False

    @property
    def ratio(self):
        return self.value / self.baseline if self.baseline else math.nan

    @property
    def missed(self):
        return not self.at_least <= (self.value if self.absolute else self.ratio) <= self.at_most

    def _amount(self, value):
        if value is None:
            return ""
        return f"{value:,.0f} {self.unit}" if value >= 100 else f"{value:.3g} {self.unit}"

    @property
    def target(self):
        """Empty for a figure that is only shown."""
        unit = "" if self.absolute else "×"
        if self.at_most != math.inf:
            return f"at most {self.at_most}{unit}"
        return f"at least {self.at_least}{unit}" if self.at_least != -math.inf else ""

    def format(self, judged):
        target = self.target
        if target and judged:
            target += ": MISSED" if self.missed else ": met"
        return ROW.format(self.what, self._amount(self.value), self._amount(self.baseline),
                          f"{self.ratio:.2f}" if self.baseline else "", target).rstrip()


def percentile(samples, percent):
    """By nearest rank."""
    return sorted(samples)[math.ceil(len(samples) * percent / 100) - 1]


def scaled(count, scale):
    return max(1, round(count * scale))
