"""What the kernels are timed against: plain broadcast NumPy, at a 2 m step in X_p."""

import time
from collections.abc import Callable

import baseline_maynord
import numpy as np

from rivergrid.domain.records import Layers, Section
from rivergrid.methods import maynord
from rivergrid.physics import constants, jet, shear, wake
from rivergrid.physics.erosion import erosion_rate

STEP = 2.0


def ldw_shear(passage: np.void, section: Section) -> np.ndarray:
    """Shear on (x_p, node), from the bow to the end of the wake.

    To be fair to NumPy, each zone is computed on its own rows only, and whatever depends on one
    axis alone is computed before it is broadcast.
    """
    diameter, stern = passage["propeller_diameter"], passage["propeller_setback"]
    draft, ducted = passage["draft"], bool(passage["ducted"])
    x_p = np.arange(stern - passage["length"], stern + wake.wake_length(draft), STEP)[:, None]
    y_cl = section.station - passage["station"]
    depth = section.depth + passage["stage"]
    wet = depth >= constants.WET_DEPTH
    mean_depth = np.average(depth[wet], weights=section.width[wet])
    depth = np.maximum(depth, constants.WET_DEPTH)

    peak = wake.peak_wake_velocity(
        draft, mean_depth, passage["current"], passage["ground_velocity"]
    )
    at_stern = wake.local_wake_velocity(peak, mean_depth, depth)
    profile = wake.wake_profile(x_p, passage["length"], stern, draft)
    total = profile**2 * (wet * shear.wake_shear(at_stern, depth, section.d90))

    height = jet.propeller_height(depth, passage["shaft_depth"], diameter)
    friction = wet * shear.propeller_shear(1.0, diameter, height)
    near, far = np.searchsorted(x_p[:, 0], [0.0, constants.ZONE1_END * diameter], side="right")
    given = (y_cl, passage["jet_velocity"], diameter, height)
    twin = {"setback": stern, "spacing": passage["propeller_spacing"], "ducted": ducted}
    total[near:far] += friction * jet.zone1_velocity(x_p[near:far], *given, **twin) ** 2
    total[far:] += friction * jet.zone2_velocity(x_p[far:], *given, ducted=ducted) ** 2
    return total


def maynord_shear(passage: np.void, section: Section) -> np.ndarray:
    x_p = np.arange(*maynord.extent(passage, section), STEP)
    return baseline_maynord.shear(passage, section, x_p)


def seconds_per_crossing(
    field: Callable[[np.void, Section], np.ndarray],
    passages: np.ndarray,
    section: Section,
    layers: Layers,
) -> float:
    """CPU time for the shear, its peak and the top layer's erosion: the best of five rounds."""
    law = (layers.rate[0, 0], layers.exponent[0, 0], layers.critical_shear[0, 0])
    erosion, peak = np.zeros((2, len(section.station)))
    # Once it has freed a block this large, glibc keeps its heap between crossings. Else NumPy can
    # spend half of its time on page faults, which would flatter the kernels.
    np.empty(30_000_000, np.uint8)
    rounds = []
    for _ in range(5):
        start = time.process_time()
        for passage in passages:
            stress = field(passage, section)
            erosion += erosion_rate(stress, *law).sum(0) * STEP / abs(passage["ground_velocity"])
            np.maximum(peak, stress.max(0), out=peak)
        rounds.append(time.process_time() - start)
    return min(rounds) / len(passages)
