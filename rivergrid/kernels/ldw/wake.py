"""The shear under App. D's wake, and the erosion where it acts alone."""

import math
from typing import NamedTuple

import numpy as np

from rivergrid.domain.records import Floats, Options, Section
from rivergrid.kernels.bed.erosion import Block, Erosion, erode_ramp, erode_ramps_at_once
from rivergrid.kernels.bed.materials import add_past_tested, is_simple, law_of, of_layer
from rivergrid.kernels.bed.panels import fit_panel
from rivergrid.kernels.bed.quadrature import erode_panel_or_pause
from rivergrid.kernels.bed.tested import above_tested, count_ramp, has_power_laws, same_layers
from rivergrid.kernels.bed.workspace import GREATEST_SHEAR, Floats32, Outcome, Strata
from rivergrid.kernels.ldw.jet import wake_length
from rivergrid.kernels.simd.compiler import allocating, compiled, inlined
from rivergrid.kernels.simd.lanes import (
    LANES,
    Singles,
    absolute,
    any_of,
    first_lanes,
    greatest,
    least,
    load,
    maximum,
    minimum,
    singles,
    store,
    where,
)
from rivergrid.kernels.simd.powers import LOG2_E, exp2, log2
from rivergrid.physics import constants as c

# For a whole rise or fall on a bed with no closed form, and where the rate has a kink: at its
# limit, or where pick-up starts to be damped.
_RAMP_PANELS, _KINKED_RAMP_PANELS = 3, 12


class Wake(NamedTuple):
    """The wake at the stern, on (node,). A roughness is log2 of D-5's argument in 1 m of water."""

    roughness: Floats32  # on (layer, node)
    roughest: Floats32
    smoothest: Floats32
    log_depth: Floats32
    head: Floats32  # the shear times the square of D-5's logarithm
    shear: Floats32  # on the roughest layer


class Timing(NamedTuple):
    """The wake's rise from the bow and its fall behind the stern."""

    stern: float  # X_p
    per_length: tuple[float, float]  # the change in its velocity's share for each m
    seconds: tuple[float, float]
    slowness: float  # s/m


@allocating
def new_wake(strata: Strata) -> Wake:
    layers, nodes = strata.d90.shape
    roughness, rows = np.empty((layers, nodes), np.float32), np.zeros((5, nodes), np.float32)
    scale = c.LOG_LAW_COEFFICIENT * c.REFERENCE_HEIGHT_PER_DEPTH / c.ROUGHNESS_PER_D90
    for node in range(nodes):
        rows[0, node], rows[1, node] = np.inf, -np.inf
        for layer in range(layers):
            roughness[layer, node] = np.log2(scale / strata.d90[layer, node])
            rows[0, node] = min(rows[0, node], roughness[layer, node])
            rows[1, node] = max(rows[1, node], roughness[layer, node])
    return Wake(roughness, rows[0], rows[1], rows[2], rows[3], rows[4])


@inlined
def fill_wake(
    wake: Wake,
    passage: np.void,
    section: Section,
    strata: Strata,
    options: Options,
    water: Floats,
    wet: tuple[int, int],
    mean_depth: float,
) -> tuple[float, float]:
    """Fill in the wake at the ``wet`` nodes (D-8, D-39), whose depths are in ``water``.

    Gives its highest shear, and the lowest shear that could erode a node or be its peak.
    """
    blockage = min(max(passage["draft"], passage["barge_draft"]) / mean_depth, 1.0)
    speed = c.WAKE_COEFFICIENT * (passage["current"] - passage["ground_velocity"])
    log_at_one_metre = 2 * c.WAKE_DRAFT_EXPONENT * log2(singles(blockage))
    log_at_one_metre += 2 * c.WAKE_DEPTH_EXPONENT * log2(singles(mean_depth))
    centre, scale = passage["station"], options.density * c.VON_KARMAN**2
    strongest, level, every = singles(0.0), singles(GREATEST_SHEAR), first_lanes(LANES)
    for node in range(wet[0], wet[1], LANES):
        inside = first_lanes(wet[1] - node)
        depth = maximum(singles(load(water, node, inside)), c.WET_DEPTH)
        log_depth = log2(depth)
        shoaled = speed * speed * exp2(log_at_one_metre - 2 * c.WAKE_DEPTH_EXPONENT * log_depth)
        squared = minimum(shoaled, c.BREAKING_FROUDE_NUMBER**2 * c.GRAVITY * depth)
        head = where(inside, scale * squared, 0.0)
        if options.wake_reach < np.inf:
            y_cl = load(section.station, node, inside) - centre
            head = where(absolute(y_cl) <= options.wake_reach, head, 0.0)
        shear = _shear(head, log_depth, load(wake.roughest, node, every))
        store(wake.shear, node, every, shear)
        strongest = maximum(shear, strongest)
        if strata.graded:
            store(wake.head, node, every, head)
            store(wake.log_depth, node, every, log_depth)
            shear = _shear(head, log_depth, load(wake.smoothest, node, every))
        lowest = minimum(load(strata.weakest, node, every), shear)
        level = where(inside, minimum(lowest, level), level)
    return greatest(strongest), least(level)


@inlined
def _shear(head: Singles, log_depth: Singles, roughness: Singles) -> Singles:
    """D-4 and D-5."""
    log = maximum((log_depth + roughness) * (1 / LOG2_E), c.LEAST_ROUGHNESS_LOG)
    return head / (log * log)


@inlined
def wake_shear(wake: Wake, strata: Strata, block: Block, erosion: Erosion) -> Singles:
    """At the stern, on the exposed layer."""
    node, every = block.node, first_lanes(LANES)
    if not strata.graded:
        return load(wake.shear, node, every)
    roughness = of_layer(wake.roughness, block, erosion.layer)
    shear = _shear(load(wake.head, node, every), load(wake.log_depth, node, every), roughness)
    return where(block.inside, shear, 0.0)


@inlined
def timing_of(passage: np.void) -> Timing:
    rise, fall = passage["length"], wake_length(passage)
    slowness = 1.0 / abs(passage["ground_velocity"])
    seconds = (rise * slowness, fall * slowness)
    return Timing(passage["propeller_setback"], (1.0 / rise, -1.0 / fall), seconds, slowness)


@inlined
def _velocity_share(timing: Timing, side: int, x_p: float) -> float:
    """Of the wake's peak: where the rise (side 0) or the fall (side 1) has got to."""
    return min(max(1.0 + (x_p - timing.stern) * timing.per_length[side], 0.0), 1.0)


@inlined
def erode_wake(
    strata: Strata,
    block: Block,
    outcome: Outcome,
    erosion: Erosion,
    wake: Singles,
    timing: Timing,
    stretch: tuple[float, float],
) -> Erosion:
    """Erode in time order under the wake alone, between two values of X_p (D-6, D-7)."""
    top = min(_velocity_share(timing, 0, stretch[1]), _velocity_share(timing, 1, stretch[0]))
    if stretch[0] == stretch[1] or not any_of(wake * (top * top) > erosion.layer.critical):
        return erosion
    if stretch[0] == -np.inf and has_power_laws(strata, block):
        end = min(_velocity_share(timing, 1, stretch[1]), top)
        whole = erode_ramps_at_once(erosion.layer, wake, top, end, timing.seconds)
        if not any_of(whole.depth > erosion.layer.thickness):
            if strata.has_tests and not is_simple(strata, block, wake):
                untested = above_tested(strata, block, erosion.layer)
                past = erode_ramps_at_once(untested, wake, top, end, timing.seconds)
                add_past_tested(strata, block, outcome, erosion.layer, past.depth)
            return whole
    for side in range(2):
        first = _velocity_share(timing, side, stretch[0])
        last = _velocity_share(timing, side, stretch[1])
        if first == last:
            continue
        seconds, simple = timing.seconds[side], is_simple(strata, block, wake)
        if simple or has_power_laws(strata, block):
            after = erode_ramp(strata, block, erosion, wake, first, last, seconds)
            if simple or same_layers(erosion, after):
                if not simple:
                    count_ramp(strata, block, outcome, erosion.layer, wake, (first, last, seconds))
                erosion = after
                continue
        if any_of(wake > erosion.layer.critical):
            begins = (timing.stern + (first - 1.0) / timing.per_length[side]) * timing.slowness
            ramp = (first, last, seconds, begins)
            erosion = _erode_ramp_by_panels(strata, block, outcome, erosion, wake, ramp)
    return erosion


@compiled
def _erode_ramp_by_panels(
    strata: Strata,
    block: Block,
    outcome: Outcome,
    erosion: Erosion,
    peak: Singles,
    ramp: tuple[float, float, float, float],
) -> Erosion:
    """``ramp`` has `erode_ramp`'s start, end and seconds, and then the time at which it begins."""
    first, last, seconds, begins = ramp
    damping = law_of(strata, block, erosion.layer).damping
    kinked = any_of(block.inside & (peak > minimum(erosion.layer.saturation, damping)))
    panels = math.ceil(abs(last - first) * (_KINKED_RAMP_PANELS if kinked else _RAMP_PANELS))
    step = (last - first) / panels
    duration = abs(step) * seconds
    for index in range(panels):
        u = first + index * step
        start, middle, end = peak * u**2, peak * (u + step / 2) ** 2, peak * (u + step) ** 2
        panel, time = fit_panel(start, middle, end, duration), begins + index * duration
        erosion = erode_panel_or_pause(strata, block, outcome, erosion, panel, time)
    return erosion
