"""What is left to decide once the rules have drawn their plain conclusions."""

from dataclasses import dataclass

import numpy as np

from emsp_core.common.arrays import Floats, Mask


@dataclass
class Domain:
    """Every selection has `least` to `most` sites, all those required, and none that is not allowed."""

    allowed: Mask
    required: Mask
    least: int
    most: int

    @property
    def empty(self) -> bool:
        return self.least > self.most or bool((self.required & ~self.allowed).any())

    def limit_count(self, least: float, most: float) -> None:
        self.least, self.most = int(max(self.least, least)), int(min(self.most, most))

    def keep_total(self, weights: Floats, most: float) -> None:
        """Rules out the counts, and the sites, with which even the lightest others would weigh more than `most`."""
        free, held = np.flatnonzero(self.allowed & ~self.required), int(self.required.sum())
        self.limit_count(held, held + len(free))
        if self.empty:
            return
        terms = np.append(weights[self.required], np.sort(weights[free])[: self.most - held])
        # Each sum gives way by more than its own rounding, and than the check forgives.
        lightest = np.append(0, np.cumsum(terms - 1e-9 * np.abs(terms)))
        most += 1e-9 * abs(most)
        counts = self.least + np.flatnonzero(lightest[self.least : self.most + 1] <= most)
        self.limit_count(counts.min(initial=self.most + 1), counts.max(initial=0))
        if not self.empty:
            others = lightest[max(self.least - 1, held) : self.most].min(initial=np.inf)
            self.allowed[free[others + weights[free] - 1e-9 * np.abs(weights[free]) > most]] = False
