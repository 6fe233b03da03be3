"""Who passes when: listed passages and fleets, drawn a year at a time."""

from dataclasses import dataclass, replace
from functools import lru_cache

import numpy as np
from numpy.typing import NDArray

from rivergrid.domain.records import Floats

UP, DOWN = -1.0, 1.0
EVERY_TRANSECT = -1
POWER_EXPONENT = 3.0  # resistance goes as the square of speed, so power goes as its cube
STEERAGE_SPEED = 1.0  # m/s through the water, below which a speed limit slows no vessel
_GOLDEN_RATIO = (5**0.5 - 1) / 2

# A vessel's passage before it meets any transect's water.
TRIP = np.dtype(
    [
        ("time", "f8"),  # s since the start of the period
        ("direction", "f8"),
        ("speed", "f8"),
        ("power_fraction", "f8"),
        ("offset", "f8"),
        ("draft", "f8"),  # NaN: that of its class
        ("fleet_offset", "f8"),  # the median of the fleet's offsets, if it was drawn
        ("drawn", "i8"),  # 1 from a fleet, 0 from a list
        ("vessel", "i4"),  # position among the scenario's vessels
        ("through_water", "i4"),  # 1 where the speed is through the water, 0 over ground
    ]
)
Trips = NDArray[np.void]


@dataclass(frozen=True)
class Spread:
    """Uniform from ``low`` to ``high``; with an ``sd``, a normal cut off at those two."""

    low: float
    high: float
    mean: float = 0.0
    sd: float = 0.0

    def at(self, quantile: Floats) -> Floats:
        if not self.sd:
            return self.low + (self.high - self.low) * quantile
        from scipy.special import ndtr, ndtri

        below, within = ndtr((np.array([self.low, self.high]) - self.mean) / self.sd)
        value = self.mean + self.sd * ndtri(below + (within - below) * quantile)
        return np.clip(value, self.low, self.high)


@dataclass(frozen=True)
class Fleet:
    """``stream`` picks the random numbers: fleets of two scenarios that share it draw alike."""

    vessel: int
    per_year: float
    directions: tuple[float, ...]
    speed: Spread
    through_water: bool
    power_fraction: Spread
    offset: Spread
    stream: int


@dataclass(frozen=True)
class Listed:
    """Recorded passages in time order, which come round again every ``repeat`` seconds."""

    trips: Trips
    transect: NDArray[np.int64]
    repeat: float | None = None

    def at_transect(self, index: int) -> "Listed":
        here = (self.transect == index) | (self.transect == EVERY_TRANSECT)
        return self if here.all() else Listed(self.trips[here], self.transect[here], self.repeat)

    def rows_between(self, start: float, end: float) -> range:
        """Row numbers in the endless record, where row ``len(trips)`` is row 0 a repeat later."""

        def first_row_from(time: float) -> int:
            cycle, within = (0, time)
            if self.repeat and len(self.trips):
                cycle = int((time - self.trips["time"][0]) // self.repeat)
                within = time - cycle * self.repeat
            return cycle * len(self.trips) + int(np.searchsorted(self.trips["time"], within))

        return range(first_row_from(start), first_row_from(end))

    def between(self, start: float, end: float, factor: float) -> Trips:
        """The passages of a span, evenly thinned or doubled up to ``factor`` times as many."""
        span = self.rows_between(start, end)
        if not span:
            return self.trips[:0]
        rows = np.arange(span.start, span.stop)
        # Unlike every second row, this pattern cannot lock onto a ferry's out and back.
        copies = np.floor(factor + (0.5 + rows * _GOLDEN_RATIO) % 1).astype(np.int64)
        cycle, row = np.divmod(np.repeat(rows, copies), len(self.trips))
        trips = self.trips[row]
        trips["time"] += cycle * (self.repeat or 0.0)
        return trips


@dataclass(frozen=True)
class Traffic:
    """``years`` holds the period's anniversaries in seconds; the last may lie past its end."""

    years: Floats
    duration: float
    fleets: tuple[Fleet, ...] = ()
    listed: Listed | None = None
    seed: int = 0
    factor: float = 1.0
    growth: float = 0.0
    speed_limit: float | None = None
    power_exponent: float = POWER_EXPONENT  # of speed, by which a slowed vessel throttles back
    power_limit: float = 1.0  # share of the installed power

    def at_transect(self, index: int) -> "Traffic":
        return replace(self, listed=self.listed.at_transect(index)) if self.listed else self

    def _year(self, year: int) -> tuple[float, float, float, float]:
        """A year's start and end, the share of it in the period, and its traffic factor."""
        start, anniversary = self.years[year : year + 2]
        end = min(anniversary, self.duration)
        share = (end - start) / (anniversary - start)
        return start, end, share, self.factor * (1 + self.growth) ** year

    def expected(self) -> Floats:
        """How many passages each year should have, without drawing them."""
        counts = []
        for year in range(len(self.years) - 1):
            start, end, share, factor = self._year(year)
            listed = len(self.listed.rows_between(start, end)) if self.listed else 0
            counts.append(factor * (listed + share * sum(f.per_year for f in self.fleets)))
        return np.array(counts)

    def draw(self, member: int, year: int) -> Trips:
        """One year's passages in time order, the same whenever and wherever they are drawn."""
        start, end, share, factor = self._year(year)
        expected = tuple(fleet.per_year * share * factor for fleet in self.fleets)
        draw = _draw_kept if sum(expected) <= _BUSIEST_YEAR_KEPT else _draw_fleets
        drawn = draw(self.fleets, expected, self.seed, member, year, start, end)
        if not self.listed:
            return drawn
        return _in_time_order([self.listed.between(start, end, factor), drawn])


def _in_time_order(parts: list[Trips]) -> Trips:
    trips = np.concatenate(parts) if parts else np.empty(0, TRIP)
    return trips.take(np.argsort(trips["time"], kind="stable"))


def _draw_fleets(
    fleets: tuple[Fleet, ...],
    expected: tuple[float, ...],
    seed: int,
    member: int,
    year: int,
    start: float,
    end: float,
) -> Trips:
    parts = []
    for fleet, count in zip(fleets, expected, strict=True):
        key = np.random.SeedSequence(seed, spawn_key=(member, fleet.stream, year))
        random = np.random.Generator(np.random.PCG64(key))
        parts.append(_draw_fleet(fleet, random, count, start, end))
    trips = _in_time_order(parts)
    trips.flags.writeable = False  # it may be kept, and given out again
    return trips


# Every transect asks for the same years in turn. At 72 bytes a passage, this keeps up to 72 MB.
_BUSIEST_YEAR_KEPT = 10_000
_draw_kept = lru_cache(maxsize=100)(_draw_fleets)


def _draw_fleet(
    fleet: Fleet, random: np.random.Generator, expected: float, start: float, end: float
) -> Trips:
    rounding, first_direction = random.random(2)
    count = int(expected + rounding)
    # A row for each passage, so that a busier scenario keeps these and draws further ones.
    time, speed, power_fraction, offset = random.random((count, 4)).T
    turn = np.arange(count) + int(first_direction < 0.5)
    trips = np.empty(count, TRIP)
    trips["time"] = np.minimum(start + (end - start) * time, np.nextafter(end, start))
    trips["direction"] = np.array(fleet.directions)[turn % len(fleet.directions)]
    trips["speed"] = fleet.speed.at(speed)
    trips["power_fraction"] = fleet.power_fraction.at(power_fraction)
    trips["offset"] = fleet.offset.at(offset)
    trips["draft"] = np.nan
    trips["fleet_offset"] = fleet.offset.at(np.array(0.5)).round(6)
    trips["drawn"] = True
    trips["vessel"] = fleet.vessel
    trips["through_water"] = fleet.through_water
    return trips
