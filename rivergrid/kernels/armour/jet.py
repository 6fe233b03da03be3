"""A passing jet's near-bed velocity on a block of nodes, at fixed distances astern.

These are `physics.jet.propeller_velocity` and `physics.tow_jet.bottom_velocity`. A few of the
points show which of the others can matter.
"""

from typing import NamedTuple

import numpy as np

from rivergrid.domain.records import Options
from rivergrid.kernels.simd.compiler import inlined
from rivergrid.kernels.simd.lanes import (
    LANES,
    Singles,
    absolute,
    any_of,
    false_at_end,
    first_lanes,
    greatest,
    least,
    load,
    maximum,
    minimum,
    singles,
    sqrt,
    where,
)
from rivergrid.kernels.simd.powers import LOG2_E, exp2, log2, power
from rivergrid.physics import constants as c
from rivergrid.physics import jet as plain
from rivergrid.physics import tow_constants as t

_STRIDE = 4
_SAMPLED_SHARE = 0.9  # the nearest of every fourth point has at least this share of a peak
_NEAR, _FAR = np.geomspace(0.5, c.ZONE1_END, 61), np.geomspace(c.ZONE1_END, c.ZONE2_END, 49)
_ZONE2 = len(_NEAR)
DIAMETERS = np.concatenate([_NEAR, _FAR])  # astern, at each point
POINTS = len(DIAMETERS)
_ZONE1_REACH = 7.0  # diameters beside the outer shaft, where it has under 0.1 % of its velocity

# At each point, for a diameter and a jet velocity of 1.
_LOG_AXIS = np.log2(plain.zone1_axis_velocity(_NEAR, 1.0, 1.0))
_NEAR_SPREAD = LOG2_E * c.ZONE1_SPREAD / _NEAR**2
_LOG_DECAY = -LOG2_E * c.ZONE2_DECAY_PER_DIAMETER * _FAR
_FAR_SPREAD = LOG2_E / (2 * _FAR**2 * np.array([plain.zone2_spread(_FAR, 1.0)]) ** [[2], [1]])
_GROWTH = c.BOTTOM_RATIO_COEFFICIENT * _FAR**c.BOTTOM_RATIO_DISTANCE_EXPONENT
_SAMPLES = np.vstack([_LOG_DECAY, _GROWTH, _FAR_SPREAD])[:, ::_STRIDE].astype(np.float32)
_OVER_ROUNDING = 1.001


class Jet(NamedTuple):
    """Lengths are in propeller diameters."""

    y_cl: Singles
    height: Singles  # H_p
    rise: Singles  # the factor of the square in D-14
    height_factor: Singles  # H_p's factor in the bottom-to-surface ratio
    dip_start: float
    spacing: float
    propellers: int
    merged: float  # zone 2's share of V_2
    printed: int
    scale: Singles  # V_2, times a single screw's factor
    # ENV 19 alone. Velocities are shares of V_2.
    measured_at: float  # above the bed
    log_fastest: float  # on the axis
    highest: Singles  # at the bed
    surfaces_at: Singles
    once_surfaced: Singles


@inlined
def appendix_d_jet(passage: np.void, options: Options, y_cl: Singles, depth: Singles) -> Jet:
    diameter = passage["propeller_diameter"]
    height = maximum((depth - passage["shaft_depth"]) * (1 / diameter), 0.5)
    log_height = log2(height)
    c_p = c.JET_RISE_OPEN * exp2(-c.JET_RISE_OPEN_EXPONENT * log_height)
    if passage["ducted"]:
        c_p = singles(c.JET_RISE_DUCTED)
    merged = c.ZONE2_DUCTED if passage["ducted"] else c.ZONE2_OPEN
    return Jet(
        y_cl * (1 / diameter),
        height,
        c_p * (c.JET_RISE_COEFFICIENT * c.GRAVITY * diameter / passage["jet_velocity"] ** 2),
        exp2(-c.BOTTOM_RATIO_HEIGHT_EXPONENT * log_height),
        c.JET_DIP_START_PER_SETBACK * passage["propeller_setback"] / diameter,
        passage["propeller_spacing"] / diameter,
        int(passage["propellers"]),
        merged * np.sqrt(max(passage["propellers"] / c.ZONE2_MEASURED_PROPELLERS, 1.0)),
        1 if options.printed_jet_spread else 0,
        singles(passage["jet_velocity"]),
        0.0,
        np.inf,
        singles(np.inf),
        singles(np.inf),
        singles(0.0),
    )


@inlined
def env_19_jet(
    passage: np.void, stern: float, options: Options, y_cl: Singles, depth: Singles
) -> Jet:
    """At rest. ``stern`` is `physics.tow_jet.stern_factor`."""
    jet, diameter = appendix_d_jet(passage, options, y_cl, depth), passage["propeller_diameter"]
    twin_peak = t.JET_PEAK_DUCTED if passage["ducted"] else t.JET_PEAK_OPEN
    measured_at, shaft_depth = t.NEAR_BED_HEIGHT / diameter, passage["shaft_depth"] / diameter
    root = sqrt(c.JET_DIP_SLOPE**2 + 4 * shaft_depth * jet.rise)
    x_p = (c.JET_DIP_SLOPE + root) / (2.0 * jet.rise) + jet.dip_start
    log_axis = minimum(np.log2(c.ZONE1_COEFFICIENT) + c.ZONE1_DECAY_EXPONENT * log2(x_p), 0.0)
    below_axis = jet.height + (shaft_depth - measured_at)
    surfaced = _separate_jets(jet, log_axis, LOG2_E * c.ZONE1_SPREAD / (x_p * x_p), below_axis)
    return Jet(
        jet.y_cl,
        jet.height,
        jet.rise,
        jet.height_factor,
        jet.dip_start,
        jet.spacing,
        jet.propellers,
        jet.merged,
        jet.printed,
        stern * jet.scale,
        measured_at,
        0.0,
        twin_peak / jet.height,
        x_p,
        surfaced,
    )


@inlined
def underway_share(passage: np.void, jet: Jet) -> Singles:
    """The twin of `physics.tow_jet.underway_share`."""
    loss = t.UNDERWAY_LOSS_DUCTED if passage["ducted"] else t.UNDERWAY_LOSS_OPEN
    loss *= abs(passage["current"] - passage["ground_velocity"]) / passage["jet_velocity"]
    return maximum(1.0 - loss * power(jet.height, t.UNDERWAY_EXPONENT), 0.0)


@inlined
def _separate_jets(jet: Jet, log_axis: Singles, spread: Singles, below_axis: Singles) -> Singles:
    under_axis = log_axis - spread * below_axis * below_axis
    share, lateral = singles(0.0), jet.y_cl + 0.5 * (jet.propellers - 1) * jet.spacing
    for _ in range(jet.propellers):
        share += exp2(under_axis - spread * lateral * lateral)
        lateral -= jet.spacing
    return share


@inlined
def velocity_at(jet: Jet, point: int) -> Singles:
    if point < _ZONE2:
        run = max(_NEAR[point] - jet.dip_start, 0.0)
        below_axis = maximum(jet.height - (c.JET_DIP_SLOPE - jet.rise * run) * run, 0.0)
        log_axis = singles(min(_LOG_AXIS[point], jet.log_fastest))
        spread = singles(_NEAR_SPREAD[point])
        share = _separate_jets(jet, log_axis, spread, below_axis - jet.measured_at)
        share = where(jet.surfaces_at < _NEAR[point], jet.once_surfaced, share)
    else:
        far = point - _ZONE2
        surface = exp2(_LOG_DECAY[far] - _FAR_SPREAD[jet.printed, far] * jet.y_cl * jet.y_cl)
        ratio = minimum(jet.height_factor * _GROWTH[far], c.BOTTOM_RATIO_LIMIT)
        share = jet.merged * surface * ratio
    return jet.scale * minimum(share, jet.highest)


@inlined
def _end_of_reach(jet: Jet, nearest: float, level: Singles) -> int:
    """The point from which no sample can pass ``level``. The lanes here are zone 2's samples."""
    samples = first_lanes(_SAMPLES.shape[1])
    spread = load(_SAMPLES, (2 + jet.printed, 0), samples)
    surface = exp2(load(_SAMPLES, (0, 0), samples) - spread * (nearest * nearest))
    ratio = greatest(jet.height_factor) * load(_SAMPLES, (1, 0), samples)
    share = jet.merged * _OVER_ROUNDING * surface * minimum(ratio, c.BOTTOM_RATIO_LIMIT)
    may_pass = samples & (share > least(level / jet.scale))
    return min(_ZONE2 + _STRIDE * (LANES - false_at_end(may_pass)), POINTS)


@inlined
def points_above(jet: Jet, level: Singles) -> tuple[int, int]:
    """The first point at which the velocity may pass ``level``, and the one after the last."""
    nearest, level = least(absolute(jet.y_cl)), _SAMPLED_SHARE * level
    aside = nearest - 0.5 * (jet.propellers - 1) * jet.spacing
    point = 0 if aside < _ZONE1_REACH else _ZONE2
    first, stop, end = POINTS, 0, _end_of_reach(jet, nearest, level)
    while point < end:
        if any_of(velocity_at(jet, point) > level):
            first, stop = min(first, max(point - _STRIDE, 0)), min(point + _STRIDE + 1, POINTS)
        point += 1 if point == _ZONE2 - 1 else _STRIDE
    return first, stop
