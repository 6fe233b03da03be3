"""The loads of passages by method ``maynord``.

Eq. 39 scales the shears of the bow, the wake and the jet. The return flow has the friction of
eq. 30, and the current that of eq. 32. So each grows with the stone in its own way.
"""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from rivergrid.domain.armour import ISBASH, SHIELDS, Loads, Stone
from rivergrid.domain.flags import LEFT_OUT, LIMITING_SPEED
from rivergrid.domain.records import Bed, Floats, Options, Section
from rivergrid.kernels.armour.jet import (
    DIAMETERS,
    POINTS,
    env_19_jet,
    points_above,
    underway_share,
    velocity_at,
)
from rivergrid.kernels.armour.stone import keep, largest_moved, size_scale, size_to_beat
from rivergrid.kernels.bed.crossing import check_crossing
from rivergrid.kernels.bed.materials import ambient_root, rough_bed_factor
from rivergrid.kernels.bed.workspace import Floats32
from rivergrid.kernels.maynord.hull_flow import (
    HullFlow,
    new_hull_flow,
    solve_hull_flow,
    steady_speed,
)
from rivergrid.kernels.maynord.shear import (
    Hull,
    bow_over,
    draft_overhead,
    flow_over,
    hull_of,
    jet_over,
    wake_over,
)
from rivergrid.kernels.simd.compiler import compiled, inlined, kernel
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
    where,
)
from rivergrid.kernels.simd.powers import log2, power
from rivergrid.physics import constants as c
from rivergrid.physics import tow_constants as t

_NEGLIGIBLE_SHARE = 1e-3  # of the velocity
_JUST = 1e-3  # m, to either side of a jump


class Scratch(NamedTuple):
    depth: Floats  # of water, on (node,)
    hull_flow: HullFlow
    lanes: Floats32


class Forces(NamedTuple):
    """What a passage does to a block, whatever its stone. Downstream is positive."""

    depth: Singles
    current: Singles
    return_velocity: Singles
    wake_root: Singles  # of its shear on a smooth bed
    smooth_shear: Singles  # of the bow or the jet, whichever is greater
    density: float


class Flows(NamedTuple):
    """Near-bed velocities at their peaks, positive downstream, and the draft overhead."""

    current: Singles
    bow: Singles
    beside: Singles
    wake: Singles
    draft: Singles
    under_bow: Singles  # as far astern as the bow's velocity has the return flow in it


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
    flags, nodes = np.empty(len(passages), np.uint32), len(section.station)
    scratch = Scratch(np.empty(nodes), new_hull_flow(nodes), np.empty(LANES, np.float32))
    scale = size_scale(options, stone)
    for row in range(len(passages)):
        passage, event = passages[row], first_event + row
        flags[row], first, stop, h_ave, _ = check_crossing(passage, section, bed, scratch.depth)
        if flags[row] & LEFT_OUT:
            continue
        solve_crossing(passage, flags[row], section, scratch.depth, first, stop, scratch.hull_flow)
        hull = hull_of(passage)
        for node in range(first, stop, LANES):
            inside, least = first_lanes(stop - node), loads.least
            velocity = load(least, (ISBASH, node), inside)
            forces, velocity = _over(
                passage, hull, h_ave, node, inside, velocity, section, options, scratch
            )
            keep(loads, ISBASH, node, inside, velocity, event, scratch.lanes)
            size = size_to_beat(loads, SHIELDS, node, inside)
            size = largest_moved(_shear_on, forces, size, inside, options, stone, scale)
            keep(loads, SHIELDS, node, inside, size, event, scratch.lanes)
    return flags


@inlined
def _over(
    passage: np.void,
    hull: Hull,
    mean_depth: float,
    node: int,
    inside: Mask,
    to_beat: Singles,
    section: Section,
    options: Options,
    scratch: Scratch,
) -> tuple[Forces, Singles]:
    """The forces on a block, and its highest velocity wherever that is over ``to_beat``."""
    y_cl = load(section.station, node, inside) - passage["station"]
    reached, smooth = absolute(y_cl) <= options.wake_reach, singles(1.0)
    depth = where(inside, singles(load(scratch.depth, node, inside)), 1.0)
    flow = flow_over(passage, options, depth, mean_depth, singles(0.0))
    oncoming = passage["current"] - passage["ground_velocity"]
    beside = return_velocity(passage, scratch.hull_flow, node, inside, reached, flow.breaking)

    draft = where(inside, draft_overhead(passage, absolute(y_cl)), 0.0)
    shear = jet_over(passage, hull, options, flow, singles(y_cl), smooth).peak
    bow = wake_root = singles(0.0)
    if any_of(draft > 0.0):
        shear = maximum(bow_over(passage, hull, options, flow, draft, smooth).peak, shear)
        wake_root = wake_over(passage, hull, options, flow, draft, smooth, reached).root
        wake_root *= -np.sign(oncoming)
        bow = power(minimum(draft / depth, 1.0), -t.DISPLACEMENT_EXPONENT)
        bow = where(draft > 0.0, (t.DISPLACEMENT_COEFFICIENT * hull.bow * oncoming) * bow, 0.0)
    flows = Flows(
        passage["near_bed_current"] * flow.current_share,
        bow,
        beside,
        wake_root * (1 / math.sqrt(0.5 * options.density * t.WAKE_FRICTION)),
        where(draft > 0.0, draft, 1.0),
        draft * (t.DISPLACEMENT_END if hull.bow > 0 else 0.0),
    )
    y_cl, to_beat = where(inside, singles(y_cl), 1e4), where(inside, to_beat, np.inf)
    velocity = _highest_velocity(passage, hull.jet, options, flows, y_cl, depth, to_beat)
    current = passage["current"] * flow.current_share
    return Forces(depth, current, beside, wake_root, shear, options.density), velocity


@inlined
def solve_crossing(
    passage: np.void,
    flags: int,
    section: Section,
    depth: Floats,
    first: int,
    stop: int,
    flow: HullFlow,
) -> None:
    """Solve the hull flow, at no more than the speed at which it is steady."""
    speed = abs(passage["current"] - passage["ground_velocity"])
    if flags & LIMITING_SPEED:
        speed = steady_speed(passage, section, depth, first, stop)
    solve_hull_flow(passage, speed, section, depth, first, stop, flow)


@inlined
def return_velocity(
    passage: np.void, flow: HullFlow, node: int, inside: Mask, reached: Mask, breaking: Singles
) -> Singles:
    """Of a solved hull flow, with downstream positive."""
    speed = minimum(singles(load(flow.velocity, node, inside)), breaking)
    if not math.isnan(passage["return_velocity"]):
        speed = where(reached, speed, 0.0)
    return speed * np.sign(passage["current"] - passage["ground_velocity"])


@inlined
def _shear_on(forces: Forces, d50: Singles) -> Singles:
    """The peak shear on a bed of this stone."""
    log_height, rough = log2(t.ROUGHNESS_PER_D50 * d50), rough_bed_factor(d50)
    ambient = ambient_root(forces.current, forces.depth, log_height, forces.density)
    log = maximum(math.log2(t.BOUNDARY_LAYER_LENGTH) - log_height, 0.0) * math.log10(2)
    developing = power(t.DEVELOPING_OFFSET + t.DEVELOPING_SLOPE * log, t.DEVELOPING_EXPONENT / 2)
    beside = ambient + math.sqrt(0.5 * forces.density) * developing * forces.return_velocity
    wake = ambient + sqrt(rough) * forces.wake_root
    root = maximum(maximum(absolute(beside), absolute(wake)), absolute(ambient))
    return maximum(root * root, rough * forces.smooth_shear)


@compiled
def _highest_velocity(
    passage: np.void,
    stern_factor: float,
    options: Options,
    flows: Flows,
    y_cl: Singles,
    depth: Singles,
    to_beat: Singles,
) -> Singles:
    """Of the resultant, or of the jet at rest.

    Without the jet the resultant is linear between corners. Where the jet is, it is sampled.
    """
    stern = passage["barge_length"] + passage["length"]
    propellers, diameter = stern - passage["propeller_setback"], passage["propeller_diameter"]
    jet_start = propellers + DIAMETERS[0] * diameter if passage["jet_velocity"] > 0 else np.inf
    hull_end = passage["barge_length"] if passage["barge_length"] else passage["length"]
    velocity = alone = absolute(flows.current)
    along_jet = -passage["direction"] * flows.current
    for x in (
        singles(0.0),
        t.DISPLACEMENT_PEAK * flows.draft,
        maximum(flows.under_bow - _JUST, 0.0),
        flows.under_bow + _JUST,
        singles(passage["barge_length"]),
        singles(hull_end - _JUST),
        singles(hull_end + _JUST),
        singles(min(jet_start, stern)),
        singles(stern + _JUST),
        t.DISPLACEMENT_END * flows.draft,
    ):
        resultant = _without_jet(passage, flows, x)
        alone = maximum(absolute(resultant), alone)
        velocity = where(x <= jet_start, maximum(absolute(resultant), velocity), velocity)
        astern = maximum(-passage["direction"] * resultant, along_jet)
        along_jet = where(x >= min(jet_start, stern), astern, along_jet)
    if not passage["jet_velocity"] > 0:
        return velocity

    jet = env_19_jet(passage, stern_factor, options, y_cl, depth)
    to_beat, kept = maximum(to_beat, velocity), underway_share(passage, jet)
    first, stop = 0, POINTS
    if not any_of(alone > to_beat):
        level = maximum(to_beat - along_jet, _NEGLIGIBLE_SHARE * to_beat)
        first, stop = points_above(jet, minimum(level / maximum(kept, _NEGLIGIBLE_SHARE), to_beat))
    for point in range(first, stop):
        resultant = _without_jet(passage, flows, singles(propellers + DIAMETERS[point] * diameter))
        at_rest = velocity_at(jet, point)
        resultant -= passage["direction"] * kept * at_rest
        velocity = maximum(maximum(absolute(resultant), at_rest), velocity)
    return velocity


@inlined
def _bow_velocity(flows: Flows, x: Singles) -> Singles:
    """`physics.bow.bow_velocity_profile` times the peak, from the bow on."""
    drafts = x / flows.draft
    rising = drafts * ((1 + t.BOW_PER_DISPLACEMENT) / t.DISPLACEMENT_PEAK) - t.BOW_PER_DISPLACEMENT
    falling = (t.DISPLACEMENT_END - drafts) * (1 / (t.DISPLACEMENT_END - t.DISPLACEMENT_PEAK))
    return flows.bow * minimum(rising, maximum(falling, 0.0))


@inlined
def _without_jet(passage: np.void, flows: Flows, x: Singles) -> Singles:
    """The resultant velocity, ``x`` astern of the foremost bow."""
    hull_end = passage["barge_length"] if passage["barge_length"] else passage["length"]
    astern = x - (passage["barge_length"] + passage["length"])
    wake = minimum(astern * (1 / passage["length"]), -c.WAKE_DECAY_PER_DRAFT * astern / flows.draft)
    beside = where((x >= flows.under_bow) & (x < hull_end), flows.beside, 0.0)
    return flows.current + beside + _bow_velocity(flows, x) + flows.wake * maximum(1.0 + wake, 0.0)
