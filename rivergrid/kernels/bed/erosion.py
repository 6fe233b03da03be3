"""Erode a block of neighbouring nodes through a shear history, layer by layer in time order.

The history is integrated piecewise: a steady shear and a ramp in closed form, and the parabolas of
`panels` by quadrature. Each finds the moments at which the shear passes the critical shear, where
the rate jumps, and at which a layer is eroded through. Rates are float32; depths below the surface
are float64, so that erosion that stops at a hard layer stops exactly there.
"""

from typing import NamedTuple

from rivergrid.domain.records import Bed
from rivergrid.kernels.bed.workspace import GREATEST_SHEAR, LEAST_SHEAR, Outcome, Strata
from rivergrid.kernels.simd.compiler import inlined
from rivergrid.kernels.simd.lanes import (
    LANES,
    Doubles,
    Mask,
    Singles,
    align_stack,
    any_of,
    doubles,
    first_lanes,
    load,
    maximum,
    minimum,
    singles,
    sqrt,
    store,
    where,
)
from rivergrid.kernels.simd.powers import exp2, log2, power


class Block(NamedTuple):
    """Up to 16 nodes from ``node`` on, with their bed before the passage."""

    node: int
    inside: Mask
    cut: Doubles
    fresh: Doubles


class Layer(NamedTuple):
    """The layer exposed at each node of a block. Depths are from the bed before the passage."""

    log_rate: Singles
    exponent: Singles
    critical: Singles
    saturation: Singles
    top: Doubles
    base: Doubles
    thickness: Singles
    row: Singles  # of the strata's tables


class Erosion(NamedTuple):
    """The erosion so far in one passage."""

    layer: Layer
    depth: Singles  # into that layer
    time_above_critical: Singles


@inlined
def load_block(bed: Bed, node: int, inside: Mask) -> Block:
    align_stack()  # here, since every kernel that keeps many lanes loads blocks
    return Block(node, inside, load(bed.cut, node, inside), load(bed.fresh, node, inside))


@inlined
def no_erosion(strata: Strata, block: Block) -> Erosion:
    return Erosion(exposed_layer(strata, block, doubles(0.0)), singles(0.0), singles(0.0))


@inlined
def store_outcome(outcome: Outcome, block: Block, erosion: Erosion, peak_shear: Singles) -> None:
    node, inside = block.node, block.inside
    store(outcome.depth, node, inside, erosion.layer.top + doubles(erosion.depth))
    store(outcome.time_above_critical, node, inside, erosion.time_above_critical)
    store(outcome.peak_shear, node, inside, peak_shear)


@inlined
def exposed_layer(strata: Strata, block: Block, eroded: Doubles) -> Layer:
    """The layer at the surface once ``eroded`` has gone. Fresh deposit belongs to the first row."""
    at, every = (0, block.node), first_lanes(LANES)
    log_rate, exponent = load(strata.log_rate, at, every), load(strata.exponent, at, every)
    critical = where(block.inside, load(strata.critical, at, every), GREATEST_SHEAR)
    saturation = load(strata.saturation, at, every)
    row = singles(0.0)
    base = block.fresh + maximum(load(strata.bottom, at, every) - block.cut, 0.0)
    for layer in range(1, strata.bottom.shape[0]):
        spent = eroded >= base
        deeper, at = block.inside & spent, (layer, block.node)
        if not any_of(deeper):
            break
        log_rate = where(deeper, load(strata.log_rate, at, every), log_rate)
        exponent = where(deeper, load(strata.exponent, at, every), exponent)
        critical = where(deeper, load(strata.critical, at, every), critical)
        saturation = where(deeper, load(strata.saturation, at, every), saturation)
        row = where(deeper, singles(layer), row)
        left = maximum(load(strata.bottom, at, every) - block.cut, 0.0)
        base = where(spent, block.fresh + left, base)
    thickness = singles(base - eroded)
    return Layer(log_rate, exponent, critical, saturation, eroded, base, thickness, row)


@inlined
def erosion_rate(layer: Layer, shear: Singles) -> Singles:
    """D-31 without its threshold, which the limits of integration take care of.

    For sand and stone it is only an upper bound: see `materials.law_rate`.
    """
    return exp2(layer.log_rate + layer.exponent * log2(minimum(shear, layer.saturation)))


@inlined
def expose_next_layer(
    strata: Strata, block: Block, layer: Layer, through: Mask, depth: Singles, time_above: Singles
) -> Erosion:
    below = exposed_layer(strata, block, where(through, layer.base, layer.top))
    return Erosion(below, where(through, 0.0, depth), time_above)


@inlined
def erode_ramp(
    strata: Strata,
    block: Block,
    erosion: Erosion,
    peak: Singles,
    start: float,
    end: float,
    seconds: float,
) -> Erosion:
    """Erode under a shear of peak * u**2, while u runs from ``start`` to ``end`` in 0 to 1.

    ``seconds`` is the time in which u changes by one.
    """
    rising = end > start
    u = singles(start)
    while True:
        layer = erosion.layer
        low, high = (u, singles(end)) if rising else (singles(end), u)
        active = (peak * high * high > layer.critical) & (high > low)
        if not any_of(active):
            return erosion
        per_peak = 1.0 / maximum(peak, LEAST_SHEAR)
        low = minimum(maximum(low, sqrt(layer.critical * per_peak)), high)

        # The rate's integral from u = 0: a power of u up to u_saturated, and linear above.
        order = 1.0 / (2.0 * layer.exponent + 1.0)
        u_saturated = sqrt(layer.saturation * per_peak)
        rate_low = erosion_rate(layer, peak * low * low)
        rate_high = erosion_rate(layer, peak * high * high)
        knot = minimum(high, u_saturated)
        to_low = rate_low * (low - minimum(low, u_saturated) * (1.0 - order))
        to_high = rate_high * (high - knot * (1.0 - order))
        depth = erosion.depth + where(active, seconds * maximum(to_high - to_low, 0.0), 0.0)
        span = where(active, high - low, 0.0)
        through = depth > layer.thickness
        if not any_of(through):
            return Erosion(layer, depth, erosion.time_above_critical + seconds * span)

        needed = (layer.thickness - erosion.depth) * (1.0 / seconds)
        target = to_low + needed if rising else maximum(to_high - needed, to_low)
        to_knot = rate_high * knot * order
        on_curve = knot * power(minimum(target / to_knot, 1.0), order)
        at_base = where(target < to_knot, on_curve, knot + (target - to_knot) / rate_high)
        at_base = minimum(maximum(at_base, low), high)
        span = where(through, at_base - low if rising else high - at_base, span)
        u = where(through, at_base, end)
        time_above = erosion.time_above_critical + seconds * span
        erosion = expose_next_layer(strata, block, layer, through, depth, time_above)


@inlined
def erode_ramps_at_once(
    layer: Layer, peak: Singles, top: float, end: float, seconds: tuple[float, float]
) -> Erosion:
    """As `erode_ramp` from 0 to ``top`` and back to ``end``, if the layer is not eroded through.

    ``seconds`` are those of the rise and of the fall.
    """
    active = peak * (top * top) > layer.critical
    per_peak = 1.0 / maximum(peak, layer.critical)
    low, u_saturated = sqrt(layer.critical * per_peak), sqrt(layer.saturation * per_peak)
    lag = 1.0 - 1.0 / (2.0 * layer.exponent + 1.0)
    to_low = erosion_rate(layer, layer.critical) * (low - minimum(low, u_saturated) * lag)
    to_top = erosion_rate(layer, peak * (top * top)) * (top - minimum(top, u_saturated) * lag)
    to_end, last = to_low, maximum(low, end)
    if end > 0:
        to_end = erosion_rate(layer, peak * last * last) * (last - minimum(last, u_saturated) * lag)
    depth = seconds[0] * (to_top - to_low) + seconds[1] * (to_top - to_end)
    time = seconds[0] * (top - low) + seconds[1] * (top - last)
    return Erosion(
        layer, where(active, maximum(depth, 0.0), 0.0), where(active, maximum(time, 0.0), 0.0)
    )
