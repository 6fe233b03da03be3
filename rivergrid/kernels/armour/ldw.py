"""The loads of passages by method ``ldw``, whose jet and wake each have their own roughness."""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from rivergrid.domain.armour import ISBASH, SHIELDS, Loads, Stone
from rivergrid.domain.flags import LEFT_OUT
from rivergrid.domain.records import Bed, Floats, Options, Section
from rivergrid.domain.sediment import D90_PER_D50
from rivergrid.kernels.armour.jet import (
    DIAMETERS,
    POINTS,
    appendix_d_jet,
    points_above,
    velocity_at,
)
from rivergrid.kernels.armour.maynord import return_velocity, solve_crossing
from rivergrid.kernels.armour.stone import (
    bearable_shear,
    keep,
    largest_moved,
    size_scale,
    size_to_beat,
)
from rivergrid.kernels.bed.crossing import check_crossing
from rivergrid.kernels.bed.materials import current_share, jet_roughness
from rivergrid.kernels.bed.workspace import Floats32
from rivergrid.kernels.maynord.hull_flow import HullFlow, new_hull_flow
from rivergrid.kernels.simd.compiler import inlined, kernel
from rivergrid.kernels.simd.lanes import (
    LANES,
    Mask,
    Singles,
    absolute,
    align_stack,
    any_of,
    first_lanes,
    load,
    maximum,
    minimum,
    singles,
    sqrt,
    store,
    where,
)
from rivergrid.kernels.simd.powers import LOG2_E, log2, power
from rivergrid.physics import constants as c
from rivergrid.physics.tow_constants import FAR_WAKE_BEAMS

# D-5's logarithm is that of this many depths over D50.
_LOG_LAW_SCALE = (
    c.LOG_LAW_COEFFICIENT * c.REFERENCE_HEIGHT_PER_DEPTH / (c.ROUGHNESS_PER_D90 * D90_PER_D50)
)
_NEGLIGIBLE_SHARE = 1e-3  # of the critical shear
_SLOWEST = 0.01  # m/s, which moves no sand
_JUST_OVER = 1 + 1e-6


class Scratch(NamedTuple):
    depth: Floats  # of water, on (node,)
    hull_flow: HullFlow
    jet: Floats32  # its shear on a smooth bed, on (point, lane)
    wake: Floats32  # its shear over its peak, on (point,)
    lanes: Floats32


class Forces(NamedTuple):
    """What a passage does to a block, whatever its stone."""

    wake: Singles  # D-4 at the stern, times the square of D-5's logarithm
    depth: Singles
    first: int  # of the points at which the jet matters
    stop: int
    options: Options
    scratch: Scratch


@kernel
def load_passages(
    passages: np.ndarray,
    first_event: int,
    section: Section,
    options: Options,
    stone: Stone,
    bed: Bed,
    loads: Loads,
) -> NDArray[np.uint32]:
    """Add some passages over the intact ``bed`` to ``loads``, and give their flags."""
    align_stack()
    flags, scale = np.empty(len(passages), np.uint32), size_scale(options, stone)
    scratch = Scratch(
        np.empty(len(section.station)),
        new_hull_flow(len(section.station)),
        np.empty((POINTS, LANES), np.float32),
        np.empty(POINTS, np.float32),
        np.empty(LANES, np.float32),
    )
    for row in range(len(passages)):
        passage, event = passages[row], first_event + row
        flags[row], first, stop, h_ave, _ = check_crossing(passage, section, bed, scratch.depth)
        if flags[row] & LEFT_OUT:
            continue
        draft = max(passage["draft"], passage["barge_draft"])
        peak = c.WAKE_COEFFICIENT * abs(passage["current"] - passage["ground_velocity"])
        peak *= min(draft / h_ave, 1.0) ** c.WAKE_DRAFT_EXPONENT * h_ave**c.WAKE_DEPTH_EXPONENT
        solve_crossing(passage, flags[row], section, scratch.depth, first, stop, scratch.hull_flow)
        for node in range(first, stop, LANES):
            water, count = (peak, h_ave), stop - node
            _load(
                passage, event, water, node, count, section, options, stone, scale, loads, scratch
            )
    return flags


@inlined
def _load(
    passage: np.void,
    event: int,
    water: tuple[float, float],
    node: int,
    count: int,
    section: Section,
    options: Options,
    stone: Stone,
    scale: float,
    loads: Loads,
    scratch: Scratch,
) -> None:
    """``water`` is the wake's velocity in 1 m of water, and the mean depth."""
    inside = first_lanes(count)
    depth = where(inside, singles(load(scratch.depth, node, inside)), 1.0)
    y_cl = load(section.station, node, inside) - passage["station"]
    reached = absolute(y_cl) <= options.wake_reach
    breaking = c.BREAKING_FROUDE_NUMBER * math.sqrt(c.GRAVITY) * sqrt(depth)
    velocity = where(
        reached, minimum(water[0] * power(depth, -c.WAKE_DEPTH_EXPONENT), breaking), 0.0
    )
    wake = options.density * c.VON_KARMAN**2 * velocity * velocity

    near = absolute(y_cl) <= FAR_WAKE_BEAMS * max(passage["beam"], passage["barge_beam"])
    current = passage["near_bed_current"] * current_share(depth, water[1])
    beside = current + return_velocity(passage, scratch.hull_flow, node, inside, reached, breaking)
    velocity = maximum(where(near, velocity, 0.0), maximum(absolute(beside), absolute(current)))

    # A larger stone may move where a smaller one stays: at the size from which the jet's bed is
    # rough, and at that from which the wake's friction grows no more.
    size = size_to_beat(loads, SHIELDS, node, inside)
    gravel = maximum(size, options.least_rough_d50 * _JUST_OVER)
    boulder = maximum(gravel, _LOG_LAW_SCALE / math.exp(c.LEAST_ROUGHNESS_LOG) * depth)
    jet_gain, wake_share = singles(0.0), singles(0.0)  # of the critical shear
    for d50 in (size, gravel, boulder):
        per_critical = 1.0 / bearable_shear(d50, options, stone, scale)
        jet_gain = maximum(jet_roughness(d50, options) * per_critical, jet_gain)
        wake_share = maximum(_wake_shear(wake, depth, d50) * per_critical, wake_share)

    first = stop = 0
    if passage["jet_velocity"] > 0:
        jet = appendix_d_jet(passage, options, where(inside, singles(y_cl), 1e4), depth)
        friction = 0.5 * options.density * c.PROPELLER_FRICTION / jet.height
        level = sqrt(maximum(1.0 - wake_share, _NEGLIGIBLE_SHARE) / (jet_gain * friction))
        level = minimum(level, maximum(load(loads.least, (ISBASH, node), inside), velocity))
        first, stop = points_above(jet, where(inside, maximum(level, _SLOWEST), np.inf))
        for point in range(first, stop):
            of_jet = velocity_at(jet, point)
            velocity = maximum(of_jet, velocity)
            store(scratch.jet, (point, 0), first_lanes(LANES), friction * of_jet * of_jet)
    keep(loads, ISBASH, node, inside, velocity, event, scratch.lanes)

    if first < stop or any_of(inside & (wake_share > 1.0)):
        _shape_wake(passage, first, stop, scratch.wake)
        forces = Forces(wake, depth, first, stop, options, scratch)
        for d50 in (gravel, boulder):
            size = where(_moves(forces, d50, inside & (d50 > size), stone, scale), d50, size)
        size = largest_moved(_shear_on, forces, size, inside, options, stone, scale)
        keep(loads, SHIELDS, node, inside, size, event, scratch.lanes)


@inlined
def _shape_wake(passage: np.void, first: int, stop: int, shape: Floats32) -> None:
    draft = max(passage["draft"], passage["barge_draft"])
    per_length, per_tail = 1 / passage["length"], c.WAKE_DECAY_PER_DRAFT / draft
    for point in range(first, stop):
        astern = DIAMETERS[point] * passage["propeller_diameter"] - passage["propeller_setback"]
        shape[point] = max(1 + min(astern * per_length, -astern * per_tail), 0.0) ** 2


@inlined
def _moves(forces: Forces, d50: Singles, among: Mask, stone: Stone, scale: float) -> Mask:
    if not any_of(among):
        return among
    return among & (_shear_on(forces, d50) > bearable_shear(d50, forces.options, stone, scale))


@inlined
def _wake_shear(wake: Singles, depth: Singles, d50: Singles) -> Singles:
    log = maximum(log2(_LOG_LAW_SCALE * depth / d50) * (1 / LOG2_E), c.LEAST_ROUGHNESS_LOG)
    return wake / (log * log)


@inlined
def _shear_on(forces: Forces, d50: Singles) -> Singles:
    """The peak of D-1 on a bed of this stone."""
    peak = wake = _wake_shear(forces.wake, forces.depth, d50)
    roughness, scratch = jet_roughness(d50, forces.options), forces.scratch
    for point in range(forces.first, forces.stop):
        jet = load(scratch.jet, (point, 0), first_lanes(LANES))
        peak = maximum(roughness * jet + wake * scratch.wake[point], peak)
    return peak
