"""Erosion under a panel: a stretch of time in which the shear is a parabola through 3 samples."""

from typing import NamedTuple

from rivergrid.kernels.bed.erosion import Block, Erosion, Layer, erosion_rate, expose_next_layer
from rivergrid.kernels.bed.workspace import Strata
from rivergrid.kernels.simd.compiler import inlined
from rivergrid.kernels.simd.lanes import (
    Mask,
    Singles,
    absolute,
    any_of,
    maximum,
    minimum,
    singles,
    sqrt,
    where,
)
from rivergrid.kernels.simd.powers import exp2, log2

GAUSS_POINT = 3**-0.5
_FLAT = 1e-12  # Pa: the curvature given to a straight panel
_STEEP = 0.4  # change in the rate over half a panel, as a share of the highest rate
_NOTABLE = 0.5  # of the block's top shear
_SENSITIVE = 4.0  # critical shears, below which pick-up magnifies an error in the shear
# The error allowed in the moment at which the rate jumps: this time at the critical shear, and
# this share of the depth eroded so far.
_TIME_ERROR = 0.3
_DEPTH_ERROR = 5e-4


class Panel(NamedTuple):
    """The shear is middle + slope * u + curve * u**2, while u runs from -1 to 1."""

    middle: Singles
    slope: Singles
    curve: Singles
    highest: Singles
    lowest: Singles  # or a little less
    duration: float


class Gentle(NamedTuple):
    """The part of a panel that is above the critical shear."""

    log_shear: Singles  # log2 of its mean
    tilt: Singles  # half its rise, over its mean
    seconds: Singles


@inlined
def fit_panel(first: Singles, middle: Singles, last: Singles, duration: float) -> Panel:
    slope, curve = 0.5 * (last - first), 0.5 * (first + last) - middle
    highest, has_maximum = maximum(first, last), absolute(slope) < -2.0 * curve
    if any_of(has_maximum):
        highest = where(has_maximum, middle - 0.25 * slope * slope / curve, highest)
    lowest = minimum(minimum(first, last), middle - absolute(slope))
    return Panel(middle, slope, curve, highest, lowest, duration)


@inlined
def too_coarse(strata: Strata, erosion: Erosion, panel: Panel, error: Singles, top: float) -> bool:
    """Whether a panel whose shear may be out by ``error`` is too coarse for the exposed layer.

    The rate may change fast near the block's ``top`` shear, or reach its limit. The shear may stay
    at the critical shear, where a small error moves the jump in the rate far. Or a layer may erode
    through to a softer one.
    """
    layer = erosion.layer
    erodes = panel.highest + error > layer.critical
    saturates = (panel.lowest < layer.saturation) & (panel.highest > layer.saturation)
    if any_of(erodes & (_steep(layer, panel, top) | saturates)):
        return True
    if strata.granular:
        # Under a limited rate, the jet's weak tail erodes as much as its peak.
        notable = erodes & ((panel.highest > _NOTABLE * top) | (layer.saturation < top))
        if any_of(notable & (panel.highest < _SENSITIVE * layer.critical)):
            return True
    lingers = _near_critical(layer, panel, error) & _lingers(layer, panel, error, _TIME_ERROR)
    if any_of(lingers):
        so_far = (singles(layer.top) + erosion.depth) / erosion_rate(layer, layer.critical)
        if any_of(lingers & _lingers(layer, panel, error, _TIME_ERROR + _DEPTH_ERROR * so_far)):
            return True
    if not strata.softens:
        return False
    most = erosion.depth + panel.duration * erosion_rate(layer, panel.highest)
    return any_of(erodes & (most > layer.thickness))


@inlined
def _steep(layer: Layer, panel: Panel, top: float) -> Mask:
    return layer.exponent * absolute(panel.slope) * panel.highest > _STEEP * top * top


@inlined
def _near_critical(layer: Layer, panel: Panel, error: Singles) -> Mask:
    return (panel.highest + error > layer.critical) & (panel.lowest - error < layer.critical)


@inlined
def _lingers(layer: Layer, panel: Panel, error: Singles, allowed: Singles | float) -> Mask:
    """Where ``error`` moves the moment of passing the critical shear by over ``allowed`` s."""
    # The time is out by the error over the slope at the crossing, which is the discriminant's root.
    excess, moved = panel.middle - layer.critical, 0.5 * panel.duration * error
    slope_squared = absolute(panel.slope * panel.slope - 4.0 * panel.curve * excess)
    return moved * moved > allowed * allowed * slope_squared


@inlined
def gentle_part(
    layer: Layer, panel: Panel, error: Singles, top: float, ceiling: Singles
) -> tuple[bool, Gentle]:
    """Whether a panel is gentle at every node, and if so its part above the critical shear.

    It is if the rate is one slowly changing power of the shear, as it can be up to ``ceiling``,
    through one interval whose ends are sure.
    """
    middle, slope, curve, highest, _, duration = panel
    erodes, near_critical = highest + error > layer.critical, _near_critical(layer, panel, error)
    needs_care = erodes & ((highest >= ceiling) | _steep(layer, panel, top))
    seconds, gentle = where(erodes, singles(duration), 0.0), not any_of(needs_care)
    if gentle and any_of(near_critical):
        low, high, again = next_interval(middle - layer.critical, slope, curve, singles(-1.0))
        unsure = _lingers(layer, panel, error, _TIME_ERROR) | (again < 1.0)
        gentle = not any_of(near_critical & unsure)
        centre, half = 0.5 * (high + low), 0.5 * (high - low)
        middle += centre * (slope + centre * curve)
        slope, curve = half * (slope + 2.0 * centre * curve), half * half * curve
        seconds *= half
    mean = maximum(middle + (1 / 3) * curve, layer.critical)
    return gentle, Gentle(log2(mean), slope / mean, seconds)


@inlined
def gentle_depth(layer: Layer, part: Gentle) -> Singles:
    """The depth eroded if the layer lasts, by the binomial series of the rate about the mean."""
    n, square = layer.exponent, part.tilt * part.tilt
    fourth = 1.0 + square * ((n - 2.0) * (n - 3.0) * (1 / 20))
    series = 1.0 + square * (n * (n - 1.0) * (1 / 6)) * fourth
    depth = exp2(layer.log_rate + n * part.log_shear) * (part.seconds * series)
    return where(part.seconds > 0.0, depth, 0.0)


@inlined
def erode_panel(strata: Strata, block: Block, erosion: Erosion, panel: Panel) -> Erosion:
    """Erode by two Gauss points in each interval above the critical shear."""
    middle, slope, curve = panel.middle, panel.slope, panel.curve
    start = singles(-1.0)
    while True:
        layer = erosion.layer
        erodes = panel.highest > layer.critical
        low, high, resume = start, where(erodes, 1.0, start), singles(1.0)
        if any_of(erodes & (panel.lowest <= layer.critical)):
            low, high, resume = next_interval(middle - layer.critical, slope, curve, start)
        half = 0.5 * (high - low)
        early = low + half * (1.0 - GAUSS_POINT)
        late = low + half * (1.0 + GAUSS_POINT)
        rate_early = erosion_rate(layer, absolute(middle + early * (slope + early * curve)))
        rate_late = erosion_rate(layer, absolute(middle + late * (slope + late * curve)))
        time = half * panel.duration
        gain = 0.5 * time * (rate_early + rate_late)
        depth = erosion.depth + gain
        through = depth > layer.thickness
        if not any_of(through | (resume < 1.0)):
            return Erosion(layer, depth, erosion.time_above_critical + time)

        share = _time_share((layer.thickness - erosion.depth) / gain, rate_early, rate_late)
        start = where(through, low + share * (high - low), resume)
        time_above = erosion.time_above_critical + where(through, share * time, time)
        erosion = expose_next_layer(strata, block, layer, through, depth, time_above)


@inlined
def next_interval(
    excess: Singles, slope: Singles, curve: Singles, start: Singles
) -> tuple[Singles, Singles, Singles]:
    """Where excess + slope * u + curve * u**2 is next positive, for u from ``start`` to 1.

    Gives the interval's two ends, which are equal if there is none, and the start of a second one,
    which is 1 if there is none.
    """
    curve = where(absolute(curve) < _FLAT, -_FLAT, curve)
    discriminant = slope * slope - 4.0 * curve * excess
    crosses, rising = discriminant > 0.0, slope > 0.0
    root = sqrt(absolute(discriminant))
    q = -0.5 * (slope + where(rising, root, -root))
    near, far = where(crosses, excess / q, -1.0), where(crosses, q / curve, -1.0)
    up, down = where(rising, near, far), where(rising, far, near)
    convex = curve > 0.0
    before_minimum = convex & (start < down)
    low = where(before_minimum, start, minimum(maximum(up, start), 1.0))
    high = where(convex & ~before_minimum, 1.0, minimum(maximum(down, low), 1.0))
    return low, high, where(before_minimum, minimum(maximum(up, down), 1.0), 1.0)


@inlined
def _time_share(depth_share: Singles, rate_early: Singles, rate_late: Singles) -> Singles:
    """The share of an interval that erodes ``depth_share`` of its depth; the rate is linear."""
    tilt = (rate_late - rate_early) / ((rate_late + rate_early) * GAUSS_POINT)
    opening = 1.0 - tilt
    root = sqrt(maximum(opening * opening + 4.0 * tilt * depth_share, 0.0))
    return minimum(maximum(2.0 * depth_share / (opening + root), 0.0), 1.0)
