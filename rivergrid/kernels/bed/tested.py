"""Power laws past their tested shear, at little more than the cost of `erosion` and `panels`.

Those integrators erode the block. Unless a layer was eroded through meanwhile, the part above the
tested shear is the same integral from a higher threshold.
"""

from rivergrid.kernels.bed.erosion import Block, Erosion, Layer, erosion_rate
from rivergrid.kernels.bed.materials import add_past_tested, of_layer
from rivergrid.kernels.bed.panels import GAUSS_POINT, Panel, next_interval
from rivergrid.kernels.bed.workspace import LEAST_SHEAR, Outcome, Strata
from rivergrid.kernels.simd.compiler import inlined
from rivergrid.kernels.simd.lanes import (
    Singles,
    absolute,
    any_of,
    load,
    maximum,
    minimum,
    singles,
    sqrt,
    where,
)


@inlined
def has_power_laws(strata: Strata, block: Block) -> bool:
    """Whether all of a block's layers have them, and the same grains."""
    return not any_of(load(strata.simple_up_to, block.node, block.inside) < 0.0)


@inlined
def same_layers(before: Erosion, after: Erosion) -> bool:
    return not any_of(after.layer.row > before.layer.row)


@inlined
def _threshold(strata: Strata, block: Block, layer: Layer) -> Singles:
    return maximum(of_layer(strata.tested, block, layer), layer.critical)


@inlined
def count_panel(strata: Strata, block: Block, outcome: Outcome, layer: Layer, panel: Panel) -> None:
    """Count what `panels.erode_panel` took from a layer above its tested shear."""
    threshold, depth = _threshold(strata, block, layer), singles(0.0)
    middle, slope, curve = panel.middle, panel.slope, panel.curve
    start = where(panel.highest > threshold, singles(-1.0), 1.0)
    while any_of(start < 1.0):
        low, high, start = next_interval(middle - threshold, slope, curve, start)
        half = 0.5 * (high - low)
        for u in (low + half * (1.0 - GAUSS_POINT), low + half * (1.0 + GAUSS_POINT)):
            depth += half * erosion_rate(layer, absolute(middle + u * (slope + u * curve)))
    add_past_tested(strata, block, outcome, layer, 0.5 * panel.duration * depth)


@inlined
def above_tested(strata: Strata, block: Block, layer: Layer) -> Layer:
    """The layer as if it eroded only above its tested shear."""
    log_rate, exponent, _, saturation, top, base, thickness, row = layer
    threshold = _threshold(strata, block, layer)
    return Layer(log_rate, exponent, threshold, saturation, top, base, thickness, row)


@inlined
def count_ramp(
    strata: Strata,
    block: Block,
    outcome: Outcome,
    layer: Layer,
    peak: Singles,
    ramp: tuple[float, float, float],
) -> None:
    """Likewise for `erosion.erode_ramp`, whose start, end and seconds are in ``ramp``."""
    per_peak, high = 1.0 / maximum(peak, LEAST_SHEAR), singles(max(ramp[0], ramp[1]))
    low = maximum(sqrt(_threshold(strata, block, layer) * per_peak), min(ramp[0], ramp[1]))
    u_saturated, lag = sqrt(layer.saturation * per_peak), 1.0 - 1.0 / (2.0 * layer.exponent + 1.0)
    to_high = erosion_rate(layer, peak * high * high) * (high - minimum(high, u_saturated) * lag)
    to_low = erosion_rate(layer, peak * low * low) * (low - minimum(low, u_saturated) * lag)
    depth = where(high > low, ramp[2] * maximum(to_high - to_low, 0.0), 0.0)
    add_past_tested(strata, block, outcome, layer, depth)
