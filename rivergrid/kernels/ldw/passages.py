"""The passage loop of method ``ldw`` (App. D).

Nodes are taken 16 at a time. Where the jet cannot matter the wake's erosion has a closed form.
Where it can, `zones` takes the block through the jet.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from rivergrid.domain.flags import AMBIENT_ERODES, COARSE_BED, DRAFT_OVER_MEAN_DEPTH, LEFT_OUT
from rivergrid.domain.records import Bed, Floats, Layers, Options, Section
from rivergrid.kernels.bed.crossing import check_crossing
from rivergrid.kernels.bed.erosion import (
    Block,
    Erosion,
    load_block,
    no_erosion,
    store_outcome,
)
from rivergrid.kernels.bed.ledger import lay_deposits, update_bed
from rivergrid.kernels.bed.materials import (
    ambient_flag,
    ambient_root,
    current_share,
    grains_of,
    jet_roughness,
    resume,
    roughness_height,
)
from rivergrid.kernels.bed.workspace import (
    GREATEST_SHEAR,
    Strata,
    new_outcome,
    new_strata,
)
from rivergrid.kernels.ldw import jet as ldw_jet
from rivergrid.kernels.ldw.far_wake import far_wake_flag
from rivergrid.kernels.ldw.wake import (
    Timing,
    Wake,
    erode_wake,
    fill_wake,
    new_wake,
    timing_of,
    wake_shear,
)
from rivergrid.kernels.ldw.zones import Shears, ZoneScratch, erode_with_jet
from rivergrid.kernels.simd.compiler import allocating, inlined, kernel
from rivergrid.kernels.simd.lanes import (
    LANES,
    Singles,
    any_of,
    false_at_start,
    first_lanes,
    greatest,
    least,
    load,
    maximum,
    minimum,
    singles,
    where,
)
from rivergrid.kernels.simd.powers import log2
from rivergrid.physics.tow_constants import COARSEST_D50


class Bounds(NamedTuple):
    """Over all the nodes and layers of a section."""

    jet_roughness: float  # the greatest
    log_height: float  # log2 of the greatest K_s
    critical: float  # the least


class Scratch(NamedTuple):
    depth: Floats  # of water, on (node,)
    wake: Wake
    zones: ZoneScratch
    bounds: Bounds


@kernel
def run_passages(
    passages: np.ndarray, section: Section, layers: Layers, options: Options, bed: Bed
) -> tuple[NDArray[np.uint32], Floats]:
    """Send passages, in time order, over a section, and change ``bed`` in place.

    Gives each passage's flags, and the mass that it eroded in kg per m of river.
    """
    nodes = len(section.station)
    if len(bed.cut) != nodes:
        raise ValueError("the bed must have a value for each node of the section")
    flags, mass = np.empty(len(passages), np.uint32), np.empty(len(passages))
    strata = new_strata(section, layers)
    scratch = Scratch(
        np.empty(nodes),
        new_wake(strata),
        ZoneScratch(ldw_jet.new_table(), new_outcome(nodes)),
        _bounds(strata, options),
    )
    for i in range(len(passages)):
        flags[i], mass[i] = _cross(passages[i], section, strata, options, bed, scratch)
    return flags, mass


@allocating
def _bounds(strata: Strata, options: Options) -> Bounds:
    d50, height, critical = singles(0.0), singles(0.0), singles(GREATEST_SHEAR)
    every = first_lanes(LANES)
    for node in range(0, len(strata.weakest) - LANES, LANES):
        critical = minimum(load(strata.weakest, node, every), critical)
        for layer in range(len(strata.d50)):
            size = load(strata.d50, (layer, node), every)
            d50 = maximum(size, d50)
            height = maximum(roughness_height(size, load(strata.d90, (layer, node), every)), height)
    return Bounds(greatest(jet_roughness(d50, options)), greatest(log2(height)), least(critical))


@inlined
def _cross(
    passage: np.void, section: Section, strata: Strata, options: Options, bed: Bed, scratch: Scratch
) -> tuple[int, float]:
    time, centre = passage["time"], passage["station"]
    lay_deposits(bed, section, strata, options, time)
    flags, first, stop, mean_depth, _ = check_crossing(passage, section, bed, scratch.depth)
    if flags & LEFT_OUT:
        return flags, 0.0
    if max(passage["draft"], passage["barge_draft"]) > mean_depth:
        flags |= DRAFT_OVER_MEAN_DEPTH
    strongest, level = fill_wake(
        scratch.wake, passage, section, strata, options, scratch.depth, (first, stop), mean_depth
    )
    reach = ldw_jet.prepare(
        scratch.zones.table, passage, options, scratch.bounds.jet_roughness, strongest, level
    )
    flags |= _ambient_flag(passage, strata, options, bed, (first, stop), mean_depth, scratch)

    timing, end = timing_of(passage), first
    while end < stop:
        node, end = end, _block_end(section.station, end, stop, centre - reach)
        nearest = max(section.station[node] - centre, centre - section.station[end - 1], 0.0)
        block = load_block(bed, node, first_lanes(end - node))
        if nearest > reach and not strata.graded:
            flags |= _erode_without_jet(strata, options, block, timing, scratch)
        else:
            flags |= _erode_block(
                passage, section, strata, options, block, nearest, timing, scratch
            )

    outcome = scratch.zones.outcome
    flags |= far_wake_flag(passage, section, options, outcome.depth, first, stop)
    bed_flags, mass = update_bed(outcome, first, stop, time, section, strata, options, bed)
    return flags | bed_flags, mass


@inlined
def _block_end(station: Floats, node: int, stop: int, jet_edge: float) -> int:
    """A block is cut short at the near edge of the jet, which then spans as few as it can."""
    inside = first_lanes(stop - node)
    before = inside & (load(station, node, inside) < jet_edge)
    return node + false_at_start(~before) if any_of(before) else min(node + LANES, stop)


@inlined
def _erode_without_jet(
    strata: Strata, options: Options, block: Block, timing: Timing, scratch: Scratch
) -> int:
    """`_erode_block`, where there is only the wake and no node can pause."""
    erosion, outcome = no_erosion(strata, block), scratch.zones.outcome
    wake = wake_shear(scratch.wake, strata, block, erosion)
    flags, _ = _roughness(strata, options, block, erosion, scratch.bounds)
    erosion = erode_wake(strata, block, outcome, erosion, wake, timing, (-np.inf, np.inf))
    store_outcome(outcome, block, erosion, wake)
    return flags


@inlined
def _erode_block(
    passage: np.void,
    section: Section,
    strata: Strata,
    options: Options,
    block: Block,
    nearest: float,
    timing: Timing,
    scratch: Scratch,
) -> int:
    """Store a block's outcome, and give its flags. ``nearest`` is its least |Y_cl|."""
    erosion, peak, flags = no_erosion(strata, block), singles(0.0), 0
    while True:
        wake = wake_shear(scratch.wake, strata, block, erosion)
        coarse, roughness = _roughness(strata, options, block, erosion, scratch.bounds)
        y_cl = singles(load(section.station, block.node, block.inside) - passage["station"])
        depth = singles(load(scratch.depth, block.node, block.inside))
        depth = where(block.inside, depth, GREATEST_SHEAR)
        jet = ldw_jet.jet_over(passage, options, y_cl, depth, roughness)
        shears = Shears(jet, wake, timing, nearest)
        erosion, peak = erode_with_jet(
            passage, options, strata, block, erosion, maximum(wake, peak), shears, scratch.zones
        )
        store_outcome(scratch.zones.outcome, block, erosion, peak)
        flags |= coarse
        if not strata.graded:
            return flags
        block, erosion = resume(strata, block, scratch.zones.outcome, erosion)
        if not any_of(block.inside):
            return flags


@inlined
def _roughness(
    strata: Strata, options: Options, block: Block, erosion: Erosion, bounds: Bounds
) -> tuple[int, Singles]:
    """The flag for a coarse bed, and the factor on the jet's shear."""
    if not bounds.jet_roughness > 1:
        return 0, singles(1.0)
    d50 = where(block.inside, grains_of(strata, strata.d50, block, erosion.layer), 0.0)
    return COARSE_BED if any_of(d50 > COARSEST_D50) else 0, jet_roughness(d50, options)


@inlined
def _ambient_flag(
    passage: np.void,
    strata: Strata,
    options: Options,
    bed: Bed,
    wet: tuple[int, int],
    mean_depth: float,
    scratch: Scratch,
) -> int:
    """Whether the current alone would erode an exposed layer. Its shear peaks at the mean depth."""
    current, bounds = singles(passage["current"]), scratch.bounds
    root = ambient_root(current, singles(mean_depth), singles(bounds.log_height), options.density)
    if not any_of(root * root > bounds.critical):
        return 0
    for node in range(wet[0], wet[1], LANES):
        block = load_block(bed, node, first_lanes(wet[1] - node))
        layer = no_erosion(strata, block).layer
        depth = where(block.inside, singles(load(scratch.depth, node, block.inside)), 1.0)
        d50 = grains_of(strata, strata.d50, block, layer)
        log_height = log2(roughness_height(d50, grains_of(strata, strata.d90, block, layer)))
        local = current * current_share(depth, mean_depth)
        root = ambient_root(local, depth, log_height, options.density)
        if ambient_flag(layer, root * root):
            return AMBIENT_ERODES
    return 0
