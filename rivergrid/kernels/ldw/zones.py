"""A block's erosion under App. D's jet and wake together.

The shear is sampled and eroded panel by panel, and a coarse panel is subdivided.
"""

from typing import NamedTuple

import numpy as np

from rivergrid.domain.records import Options
from rivergrid.kernels.bed.erosion import (
    Block,
    Erosion,
)
from rivergrid.kernels.bed.materials import (
    is_simple,
)
from rivergrid.kernels.bed.panels import (
    Gentle,
    Panel,
    erode_panel,
    fit_panel,
    gentle_depth,
    gentle_part,
    too_coarse,
)
from rivergrid.kernels.bed.quadrature import erode_panel_or_pause
from rivergrid.kernels.bed.tested import count_panel, has_power_laws, same_layers
from rivergrid.kernels.bed.workspace import (
    GREATEST_SHEAR,
    Outcome,
    Strata,
)
from rivergrid.kernels.ldw import jet as ldw_jet
from rivergrid.kernels.ldw.jet import SPLIT, Jet
from rivergrid.kernels.ldw.wake import (
    Timing,
    erode_wake,
)
from rivergrid.kernels.simd.compiler import compiled, inlined
from rivergrid.kernels.simd.lanes import (
    LANES,
    Singles,
    align_stack,
    any_of,
    first_lanes,
    greatest,
    least,
    load,
    load_one,
    maximum,
    minimum,
    store,
    where,
)

_PANEL_ERROR = 3e-3  # of a parabola through three samples, as a share of the jet's shear


class Shears(NamedTuple):
    """The jet and the wake over a block's exposed layers."""

    jet: Jet
    wake: Singles  # its shear at the stern
    timing: Timing
    nearest: float  # the least |Y_cl|


class ZoneScratch(NamedTuple):
    table: np.ndarray
    outcome: Outcome


@inlined
def erode_with_jet(
    passage: np.void,
    options: Options,
    strata: Strata,
    block: Block,
    erosion: Erosion,
    peak: Singles,
    shears: Shears,
    scratch: ZoneScratch,
) -> tuple[Erosion, Singles]:
    """Take a block through the passage: the wake alone before, between and after the jet's zones.

    Gives the erosion, and the ``peak`` shear as the jet raises it.
    """
    table, inside = scratch.table, block.inside
    jet, wake, timing, nearest = shears
    level = where(inside, minimum(load(strata.weakest, block.node, inside), wake), GREATEST_SHEAR)
    extremes = ldw_jet.extremes_of(jet, greatest(wake), least(level))
    x_p = -np.inf
    for zone in range(3):
        span, jet_start = (0, 0), np.inf
        if zone < 2:
            span = ldw_jet.significant_points(table[zone], zone, passage, extremes, nearest)
            if span[0] == span[1]:
                continue
            jet_start = table[zone]["x_p"][span[0]]
        stretch = (x_p, jet_start)
        erosion = erode_wake(strata, block, scratch.outcome, erosion, wake, timing, stretch)
        if zone < 2:
            erosion, peak = _erode_zone(
                passage, options, strata, block, erosion, peak, shears, zone, span, scratch
            )
            x_p = table[zone]["x_p"][span[1]]
    return erosion, peak


@inlined
def _erode_zone(
    passage: np.void,
    options: Options,
    strata: Strata,
    block: Block,
    erosion: Erosion,
    peak: Singles,
    shears: Shears,
    zone: int,
    span: tuple[int, int],
    scratch: ZoneScratch,
) -> tuple[Erosion, Singles]:
    """Erode through a zone's panels from one point to another, and raise the peak shear."""
    of_zone = scratch.table[zone]
    jet, wake, timing, _ = shears
    top = ldw_jet.sample(of_zone, zone, span, passage, jet, wake)
    top = greatest(maximum(top, peak))
    simple_up_to = load(strata.simple_up_to, block.node, first_lanes(LANES))
    whole = span[0]
    while True:
        rest = (whole, span[1])
        whole, depth, time, peak = _erode_while_gentle(
            of_zone, zone, rest, jet, wake, top, simple_up_to, erosion, peak
        )
        erosion = Erosion(erosion.layer, depth, time)
        if whole == span[1]:
            return erosion, peak
        row, point, stop, split = of_zone, whole, whole + 2, False
        while point < stop:
            panel, of_jet = _panel_at(row, point, wake)
            error = _PANEL_ERROR * of_jet
            erodes = any_of(panel.highest + error > erosion.layer.critical)
            if not split and (
                any_of(ldw_jet.too_sharp(row, zone, point, jet, of_jet, panel.curve, top))
                or (erodes and too_coarse(strata, erosion, panel, error, top))
            ):
                row, point, stop, split = scratch.table[SPLIT], 0, ldw_jet.SPLIT_POINTS - 1, True
                ldw_jet.place_split(row, of_zone, whole)
                ldw_jet.tabulate(row, zone, passage, options)
                ldw_jet.sample(row, zone, (point, stop), passage, jet, wake)
                continue
            peak = maximum(peak, panel.highest)
            if erodes:
                begins = row["x_p"][point] * timing.slowness
                erosion = _erode_any_panel(strata, block, scratch.outcome, erosion, panel, begins)
            point += 2
        whole += 2


@inlined
def _panel_at(row: np.void, point: int, wake: Singles) -> tuple[Panel, Singles]:
    """The panel from a sampled point on, and the jet's part of its middle."""
    shear, every = row["shear"], first_lanes(LANES)
    start = load(shear, (point, 0), every)
    middle = load(shear, (point + 1, 0), every)
    end = load(shear, (point + 2, 0), every)
    of_jet = middle - wake * load_one(row["wake"], point + 1)  # the wake's part is a parabola
    return fit_panel(start, middle, end, load_one(row["seconds"], point)), of_jet


@compiled
def _erode_while_gentle(
    row: np.void,
    zone: int,
    span: tuple[int, int],
    jet: Jet,
    wake: Singles,
    top: float,
    simple_up_to: Singles,
    erosion: Erosion,
    peak: Singles,
) -> tuple[int, Singles, Singles, Singles]:
    """Take the panels up to the first that needs care. Most need none.

    Gives that one's point, the depth and the time above critical so far, and the ``peak``. Two
    short loops let a processor work on more panels at once than one long loop would.
    """
    align_stack()
    layer, depth, time = erosion
    ceiling, parts, every = (
        minimum(layer.saturation, simple_up_to),
        row["parts"],
        first_lanes(LANES),
    )
    stop = span[0]
    while stop < span[1]:
        panel, of_jet = _panel_at(row, stop, wake)
        if any_of(ldw_jet.too_sharp(row, zone, stop, jet, of_jet, panel.curve, top)):
            break
        gentle, part = gentle_part(layer, panel, _PANEL_ERROR * of_jet, top, ceiling)
        if not gentle:
            break
        store(parts, (stop, 0, 0), every, part.log_shear)
        store(parts, (stop, 1, 0), every, part.tilt)
        store(parts, (stop, 2, 0), every, part.seconds)
        peak, stop = maximum(peak, panel.highest), stop + 2
    for point in range(span[0], stop, 2):
        part = Gentle(
            load(parts, (point, 0, 0), every),
            load(parts, (point, 1, 0), every),
            load(parts, (point, 2, 0), every),
        )
        gain = gentle_depth(layer, part)
        if any_of(depth + 2.0 * gain > layer.thickness):  # its base is near
            return point, depth, time, peak
        depth, time = depth + gain, time + part.seconds
    return stop, depth, time, peak


@inlined
def _erode_any_panel(
    strata: Strata, block: Block, outcome: Outcome, erosion: Erosion, panel: Panel, begins: float
) -> Erosion:
    """By the cheapest integrator that will do."""
    simple = is_simple(strata, block, panel.highest)
    if simple or has_power_laws(strata, block):
        after = erode_panel(strata, block, erosion, panel)
        if simple:
            return after
        if same_layers(erosion, after):
            count_panel(strata, block, outcome, erosion.layer, panel)
            return after
    return erode_panel_or_pause(strata, block, outcome, erosion, panel, begins)
