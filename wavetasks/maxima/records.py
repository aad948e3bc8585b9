"""The maxima of one track, and the statistics of one sea state that follow from them."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any, Literal

import numpy as np

from wavetasks.arrays import Floats, Ints
from wavetasks.ensemble.model import Ensemble
from wavetasks.estimators.fractiles import Estimate, fractile, mean_time
from wavetasks.estimators.levels import LevelSums
from wavetasks.estimators.tails import FEWEST_MAXIMA, Tail, fit_tail
from wavetasks.maxima.sums import Track, TrackSums, record_shape, stored_limits

# Which maximum of a record is meant. For "lowest" it is that of the negated variable.
Measure = Literal["highest", "lowest", "magnitude"]
PROBABILITIES = (0.1, 0.5, 0.9)
# In Gumbel's distribution, this share of the records stays below the most probable maximum.
_MODE_PROBABILITY = math.exp(-1)


@dataclass(frozen=True, eq=False)
class Maxima:
    """The largest value of each member's record. `packing` is the variable's step, or 0."""

    ensemble: Ensemble
    track: Track
    sums: TrackSums
    measure: Measure
    packing: float = 0.0

    @property
    def levels(self) -> LevelSums:
        if self.sums.levels is None:
            raise ValueError("the sums are not those of all blocks")
        return self.sums.levels

    @property
    def duration(self) -> float:
        """That of one record, in s."""
        return self.ensemble.sampling.samples * self.ensemble.sampling.step

    @property
    def units(self) -> str:
        if joint := self.ensemble.inputs.joint:
            return joint.units[self.track.spot.column]
        return self.ensemble.variables[self.track.name].description.units

    @property
    def point(self) -> str | None:
        """The name of a point or channel, a node as "x,y" or "x,y,z", or None for a whole grid."""
        sites, (row, column, level) = self.ensemble.sites, self.track.spot
        if sites.kind != "grid" or column < 0:
            return sites.names[column] if column >= 0 else None
        place = [sites.column_x[column], sites.row_y[row]]
        return ",".join(f"{each:.10g}" for each in place + list(sites.heights[level : level + 1]))

    @cached_property
    def _chosen(self) -> tuple[Floats, Ints]:
        values, positions = self.sums.ends
        members = np.arange(values.shape[1])
        end = (
            values.argmax(axis=0) if self.measure == "magnitude" else int(self.measure == "lowest")
        )
        return values[end, members].astype(float), positions[end, members]

    @property
    def values(self) -> Floats:
        return self._chosen[0]

    @cached_property
    def tail(self) -> Tail | None:
        """The fitted distribution, if there are enough members."""
        if len(self.values) < FEWEST_MAXIMA:
            return None
        mean = self.levels.mean
        mean = {"highest": mean, "lowest": -mean, "magnitude": abs(mean)}[self.measure]
        peaks = float(self.levels.rates(self.ensemble.sampling.step).max()) * self.duration
        return fit_tail(self.values, mean, peaks)

    @property
    def most_probable(self) -> Estimate:
        return fractile(self.values, _MODE_PROBABILITY)

    @property
    def limits(self) -> tuple[float, float]:
        return stored_limits(self.ensemble, self.track.name, self.packing)

    @cached_property
    def limit_times(self) -> Floats | None:
        """The time at which each member reaches a limit, or NaN; None if there is no limit."""
        low, high = self.limits
        if math.isinf(low) and math.isinf(high):
            return None
        # It stays there, so the first of its largest values is where it arrives.
        values, positions = self.sums.ends
        times = np.where(values >= [[high], [-low]], self._times(positions), np.nan)
        return np.asarray(np.fmin(*times))

    @property
    def limit_counts(self) -> tuple[int, float]:
        """The number of members that reach a limit, and the seconds that all spend inside."""
        times = np.full(len(self.values), np.nan) if self.limit_times is None else self.limit_times
        return int(np.isfinite(times).sum()), float(np.nan_to_num(times, nan=self.duration).sum())

    def _times(self, positions: Ints) -> Floats:
        index = np.unravel_index(positions, record_shape(self.ensemble))[0]
        return np.asarray(index * self.ensemble.sampling.step)

    def _places(self) -> dict[str, list[float]]:
        """Return the coordinates of each maximum. A moving point is where it starts."""
        sites = self.ensemble.sites
        if sites.kind == "channel":
            return {}
        _, level, row, column = np.unravel_index(self._chosen[1], record_shape(self.ensemble))
        x, y = sites.position(row, column)
        places = {"x": x.tolist(), "y": y.tolist()}
        if self.ensemble.variables[self.track.name].submerged:
            places["z"] = np.array(sites.heights)[
                level if sites.kind == "grid" else column
            ].tolist()
        return places

    def as_json(self, probabilities: Sequence[float]) -> dict[str, Any]:
        """Return one of the `results` of `wavestore.extremes`."""
        quantiles = [
            {
                "probability": probability,
                **fractile(self.values, probability)._asdict(),
                "fitted": self.tail.fractile(probability) if self.tail else None,
            }
            for probability in probabilities
        ]
        rates = self.levels.rates(self.ensemble.sampling.step)
        limit = None
        if self.limit_times is not None:
            limit = {
                "times": [None if math.isnan(time) else time for time in self.limit_times.tolist()],
                "events": self.limit_counts[0],
                "mean_time": mean_time(*self.limit_counts)._asdict(),
            }
        return {
            "case": self.track.case,
            "field": self.track.name,
            "point": self.point,
            "units": self.units,
            "of": self.measure,
            "maxima": self.values.tolist(),
            "times": self._times(self._chosen[1]).tolist(),
            "places": self._places(),
            "quantiles": quantiles,
            "most_probable": self.most_probable._asdict(),
            "crossings": {
                "levels": self.levels.levels[rates > 0].tolist(),
                "rates": rates[rates > 0].tolist(),
            },
            "limit": limit,
        }
