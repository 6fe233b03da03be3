"""The shear under App. D's jet, sampled along a passage for a block of nodes."""

from typing import NamedTuple

import numpy as np

from rivergrid.domain.records import Options
from rivergrid.kernels.simd.compiler import allocating, inlined
from rivergrid.kernels.simd.lanes import (
    LANES,
    Mask,
    Singles,
    absolute,
    any_of,
    false_at_end,
    false_at_start,
    first_lanes,
    greatest,
    least,
    load,
    load_one,
    maximum,
    minimum,
    singles,
    store,
    where,
)
from rivergrid.kernels.simd.powers import LOG2_E, exp2, log2
from rivergrid.physics import constants as c

# The ends of the panels, in propeller diameters astern. benchmarks/accuracy.py judges them.
_ZONE1_KNOTS = np.array(
    [0.5, 0.8, 1.1, 1.45, 1.85, 2.3, 2.9, 3.6, 4.4, 5.3, 6.3, 7.4, 8.6, c.ZONE1_END]
)
_ZONE2_KNOTS = np.array([c.ZONE1_END, 13, 17, 23, 31, 41, 54, 70, 92, 122, 170, 260, c.ZONE2_END])
_KINKS = 3
_LOG_RATIO_LIMIT = np.log2(c.BOTTOM_RATIO_LIMIT)
SPLIT = 2  # the table's row for one panel cut finer; rows 0 and 1 are the two zones
SPLIT_POINTS = 15
_MOST_POINTS = 3 * LANES
_ON_POINTS = ("f4", _MOST_POINTS)
_CACHE_LINE = 64  # bytes

# The jet is left out where it is this share of the level that matters, or this many Pa.
_NEGLIGIBLE_SHARE = 1e-3
_NEGLIGIBLE_SHEAR = 1e-6
_SAMPLED_SHARE = 0.7  # the nearest sample has at least this share of a peak
# As shares of the highest shear in a block.
_SHARP_CURVE = 0.03
_NOTABLE_KINK = 0.15


# What depends on X_p alone, at the points of a zone. Each panel has three points, and shares its
# ends with its neighbours. As a record, it takes a kernel one register and not one for each array.
ROW = np.dtype(
    [
        ("shear", "f4", (_MOST_POINTS, LANES)),  # the samples of the block in hand
        ("parts", "f4", (_MOST_POINTS, 3, LANES)),  # and its panels, each as a `panels.Gentle`
        ("x_p", *_ON_POINTS),
        ("seconds", *_ON_POINTS),  # of the panel that starts there
        ("wake", *_ON_POINTS),  # the wake's shear over its peak
        ("log_decay", *_ON_POINTS),  # log2 of the jet's loss of velocity along its axis
        ("spread", *_ON_POINTS),  # log2 of the velocity falls by this for each m2 off the axis
        ("run", *_ON_POINTS),  # zone 1: the distance over which the jet has dipped
        ("log_growth", *_ON_POINTS),  # zone 2: log2 of X_p's factor in the bottom-to-surface ratio
        ("points", "i8"),
        ("reach", "f8"),  # the Y_cl beyond which the zone matters at no depth
        ("padding", "u1", _CACHE_LINE - 16),
    ],
    align=True,
)
_TABLE_BYTES = (SPLIT + 1) * ROW.itemsize


class Jet(NamedTuple):
    """The factors that depend on the node alone."""

    y_cl: Singles
    height: Singles  # H_p
    log_gain: Singles  # log2 of the root of D-2's shear at the velocity V_2
    rise: Singles  # zone 1: the factor of the square in D-14
    log_height_factor: Singles  # zone 2: log2 of H_p's factor in the bottom-to-surface ratio


class Extremes(NamedTuple):
    """The extremes over some nodes, which give an upper bound on the shear at them all."""

    height: float  # the least
    log_gain: float  # the greatest
    log_height_factor: float  # the greatest
    wake: float  # the wake's highest shear
    level: float  # below this, shear neither erodes nor is a node's peak


@allocating
def new_table() -> np.ndarray:
    """A row for each zone and one for SPLIT, whose lanes do not straddle cache lines."""
    memory = np.zeros(_TABLE_BYTES + _CACHE_LINE, np.uint8)
    start = -np.intp(memory.ctypes.data) % _CACHE_LINE
    return memory[start : start + _TABLE_BYTES].view(ROW)


@inlined
def wake_length(passage: np.void) -> float:
    return max(passage["draft"], passage["barge_draft"]) * (1 / c.WAKE_DECAY_PER_DRAFT)


@inlined
def _place_points(row: np.void, zone: int, passage: np.void) -> None:
    """Choose a zone's points for a vessel, with a panel's end at every kink in X_p."""
    diameter, stern = passage["propeller_diameter"], passage["propeller_setback"]
    kinks = (c.JET_DIP_START_PER_SETBACK * stern, stern, stern + wake_length(passage))
    knots = _ZONE1_KNOTS if zone == 0 else _ZONE2_KNOTS
    previous = row["x_p"][0] = knots[0] * diameter
    points, knot, kink = 1, 1, 0
    while knot < len(knots):
        end = knots[knot] * diameter
        if kink < _KINKS and kinks[kink] < end:
            end = kinks[kink]
            kink += 1
        else:
            knot += 1
        if end > previous:
            row["x_p"][points] = 0.5 * (previous + end)
            row["x_p"][points + 1] = end
            points += 2
            previous = end
    row["points"] = points


@inlined
def place_split(split: np.void, row: np.void, point: int) -> None:
    """Cut the panel that starts at ``point`` into the even panels of the row ``split``."""
    start, end = row["x_p"][point], row["x_p"][point + 2]
    for fine in range(SPLIT_POINTS):
        split["x_p"][fine] = start + (end - start) * (fine / (SPLIT_POINTS - 1))
    split["points"] = SPLIT_POINTS


@inlined
def tabulate(row: np.void, zone: int, passage: np.void, options: Options) -> None:
    """Fill in a row whose points are placed (D-6, D-7, D-9, D-20, D-21)."""
    diameter, stern = passage["propeller_diameter"], passage["propeller_setback"]
    merged = c.ZONE2_DUCTED if passage["ducted"] else c.ZONE2_OPEN
    merged *= np.sqrt(max(passage["propellers"] / c.ZONE2_MEASURED_PROPELLERS, 1.0))
    per_length, per_tail = 1.0 / passage["length"], 1.0 / wake_length(passage)
    points, every = row["points"], first_lanes(LANES)
    for point in range(0, points, LANES):
        x_p = where(first_lanes(points - point), load(row["x_p"], point, every), diameter)
        wake = maximum(1.0 + minimum((x_p - stern) * per_length, (stern - x_p) * per_tail), 0.0)
        length = load(row["x_p"], point + 2, first_lanes(points - 2 - point)) - x_p
        store(row["seconds"], point, every, length * (1.0 / abs(passage["ground_velocity"])))
        store(row["wake"], point, every, wake * wake)
        diameters = x_p * (1.0 / diameter)
        log_diameters = log2(diameters)
        if zone == 0:
            log_decay = np.log2(c.ZONE1_COEFFICIENT) + c.ZONE1_DECAY_EXPONENT * log_diameters
            spread = c.ZONE1_SPREAD / (x_p * x_p)
            store(row["run"], point, every, maximum(x_p - c.JET_DIP_START_PER_SETBACK * stern, 0.0))
        else:
            log_decay = log2(singles(merged)) - c.ZONE2_DECAY_PER_DIAMETER * LOG2_E * diameters
            c_z2 = c.ZONE2_SPREAD * exp2(c.ZONE2_SPREAD_EXPONENT * log_diameters)
            spread = 0.5 / (x_p * x_p * (c_z2 if options.printed_jet_spread else c_z2 * c_z2))
            log_growth = c.BOTTOM_RATIO_DISTANCE_EXPONENT * log_diameters
            store(row["log_growth"], point, every, np.log2(c.BOTTOM_RATIO_COEFFICIENT) + log_growth)
        store(row["log_decay"], point, every, log_decay)
        store(row["spread"], point, every, LOG2_E * spread)


@inlined
def jet_over(
    passage: np.void, options: Options, y_cl: Singles, depth: Singles, roughness: Singles
) -> Jet:
    """D-2 and D-3, and the nodes' parts of D-14 and D-21."""
    diameter = passage["propeller_diameter"]
    height = maximum(depth - passage["shaft_depth"], 0.5 * diameter)
    log_slenderness = -log2(height * (1.0 / diameter))
    if passage["ducted"]:
        c_p = singles(c.JET_RISE_DUCTED)
    else:
        c_p = c.JET_RISE_OPEN * exp2(c.JET_RISE_OPEN_EXPONENT * log_slenderness)
    head = 0.5 * options.density * passage["jet_velocity"] ** 2
    return Jet(
        y_cl,
        height,
        0.5 * (log_slenderness + log2(head * c.PROPELLER_FRICTION * roughness)),
        c_p * (c.JET_RISE_COEFFICIENT * c.GRAVITY / passage["jet_velocity"] ** 2),
        c.BOTTOM_RATIO_HEIGHT_EXPONENT * log_slenderness,
    )


@inlined
def extremes_of(jet: Jet, wake: float, level: float) -> Extremes:
    return Extremes(
        least(jet.height), greatest(jet.log_gain), greatest(jet.log_height_factor), wake, level
    )


@inlined
def _log_margin(
    row: np.void, zone: int, point: int, passage: np.void, extremes: Extremes
) -> Singles:
    """From ``point`` on: log2 of the most velocity under the axis, over one that cannot matter."""
    every = first_lanes(LANES)
    shortfall = _SAMPLED_SHARE * extremes.level - extremes.wake * load(row["wake"], point, every)
    negligible = maximum(shortfall, max(_NEGLIGIBLE_SHARE * extremes.level, _NEGLIGIBLE_SHEAR))
    margin = load(row["log_decay"], point, every) + extremes.log_gain
    if zone == 0:
        above_bed = maximum(extremes.height - c.JET_DIP_SLOPE * load(row["run"], point, every), 0.0)
        margin -= load(row["spread"], point, every) * above_bed * above_bed
        negligible *= 1.0 / passage["propellers"] ** 2
    else:
        log_ratio = extremes.log_height_factor + load(row["log_growth"], point, every)
        margin += minimum(log_ratio, _LOG_RATIO_LIMIT)
    return where(first_lanes(row["points"] - point), margin - 0.5 * log2(negligible), -1.0)


@inlined
def _outer_shaft(passage: np.void, zone: int) -> float:
    return 0.5 * (passage["propellers"] - 1) * passage["propeller_spacing"] if zone == 0 else 0.0


@inlined
def prepare(
    table: np.ndarray,
    passage: np.void,
    options: Options,
    roughness: float,
    wake: float,
    level: float,
) -> float:
    """Fill in both zones for a passage, and give the Y_cl beyond which the jet matters at no depth.

    The last three arguments are a section's extremes. With no jet, the answer is negative.
    """
    table[0]["reach"] = table[1]["reach"] = -1.0
    if not passage["jet_velocity"] > 0:
        return -1.0
    on_bed = jet_over(passage, options, singles(0.0), singles(0.0), singles(roughness))
    extremes = extremes_of(on_bed, wake, level)
    for zone in range(2):
        row, squared = table[zone], singles(0.0)
        _place_points(row, zone, passage)
        tabulate(row, zone, passage, options)
        for point in range(0, row["points"], LANES):
            margin = _log_margin(row, zone, point, passage, extremes)
            squared = maximum(margin / load(row["spread"], point, first_lanes(LANES)), squared)
        row["reach"] = np.sqrt(greatest(squared)) + _outer_shaft(passage, zone)
    return max(table[0]["reach"], table[1]["reach"])


@inlined
def significant_points(
    row: np.void, zone: int, passage: np.void, extremes: Extremes, nearest: float
) -> tuple[int, int]:
    """The first and last point of the panels in which the jet may matter at Y_cl >= ``nearest``."""
    if nearest > row["reach"]:
        return 0, 0
    aside = max(nearest - _outer_shaft(passage, zone), 0.0)
    points = row["points"]
    first, last = points, -1
    for point in range(0, points, LANES):
        margin = _log_margin(row, zone, point, passage, extremes)
        significant = margin >= load(row["spread"], point, first_lanes(LANES)) * (aside * aside)
        if any_of(significant):
            first = min(first, point + false_at_start(significant))
            last = point + LANES - 1 - false_at_end(significant)
    if last < 0:
        return 0, 0
    return max(first - 1, 0) // 2 * 2, min(last // 2 * 2 + 2, points - 1)


@inlined
def sample(
    row: np.void,
    zone: int,
    span: tuple[int, int],
    passage: np.void,
    jet: Jet,
    wake: Singles,
) -> Singles:
    """Fill a span of a row of ``shear`` with D-1 (D-14, D-17, D-20), and give the highest."""
    every, top = first_lanes(LANES), singles(0.0)
    if zone == 0:
        propellers, spacing = passage["propellers"], singles(passage["propeller_spacing"])
        outermost = jet.y_cl + _outer_shaft(passage, 0)
        for point in range(span[0], span[1] + 1):
            run, spread = load_one(row["run"], point), load_one(row["spread"], point)
            above_bed = maximum(jet.height - (c.JET_DIP_SLOPE - jet.rise * run) * run, 0.0)
            under_axis = (
                jet.log_gain + load_one(row["log_decay"], point) - spread * above_bed * above_bed
            )
            velocity, lateral = singles(0.0), outermost
            for _ in range(propellers):
                velocity += exp2(under_axis - spread * lateral * lateral)
                lateral -= spacing
            total = velocity * velocity + wake * load_one(row["wake"], point)
            store(row["shear"], (point, 0), every, total)
            top = maximum(total, top)
    else:
        aside = jet.y_cl * jet.y_cl
        for point in range(span[0], span[1] + 1):
            surface = load_one(row["log_decay"], point) - load_one(row["spread"], point) * aside
            ratio = minimum(
                jet.log_height_factor + load_one(row["log_growth"], point), _LOG_RATIO_LIMIT
            )
            velocity = exp2(surface + (ratio + jet.log_gain))
            total = velocity * velocity + wake * load_one(row["wake"], point)
            store(row["shear"], (point, 0), every, total)
            top = maximum(total, top)
    return top


@inlined
def too_sharp(
    row: np.void, zone: int, point: int, jet: Jet, shear: Singles, curve: Singles, top: float
) -> Mask:
    """Where the jet's ``shear`` may bend too sharply for one panel, beside a block's ``top``.

    A weak jet soon rises, and leaves a narrow peak in zone 1. In zone 2 there is a kink where the
    bottom-to-surface ratio reaches its limit.
    """
    if zone == 0:
        return absolute(curve) > _SHARP_CURVE * top
    limit = _LOG_RATIO_LIMIT - jet.log_height_factor
    before = load_one(row["log_growth"], point) < limit
    after = load_one(row["log_growth"], point + 2) > limit
    return before & after & (shear > _NOTABLE_KINK * top)
