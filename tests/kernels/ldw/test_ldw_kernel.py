"""The ldw kernel against worked values, closed forms, and fine steps of the plain functions."""

from dataclasses import replace

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from sweeps.ldw import (
    MUD,
    TOLERANCES,
    benched_section,
    draw_cases,
    errors,
    fine_erosion,
    fine_history,
    make_passages,
    make_section,
)

from rivergrid.domain.flags import Flag
from rivergrid.domain.records import Options, new_bed
from rivergrid.domain.sediment import Layer, stack_layers
from rivergrid.kernels.ldw.passages import run_passages
from rivergrid.methods.crossing import mean_depth

FIXED, EVOLVING = Options(evolving=False), Options()
THIN_LAYERS = (
    Layer(0.0008, 1e-6, 2.5, 0.5, 600.0),
    Layer(0.002, 4e-7, 2.3, 0.9, 900.0),
    Layer(1.0, 1e-7, 2.6, 1.4, 1200.0),
)
# Seeds of benchmarks/accuracy.py that hold a kink, a lingering shear or a soft layer.
AWKWARD_SEEDS = (31, 34, 111, 223, 272, 382, 785)


def run(passages, section=None, core=(MUD,), options=FIXED):
    section = section or benched_section()
    bed = new_bed(len(section.station))
    flags, mass = run_passages(passages, section, stack_layers([core]), options, bed)
    return bed, flags, mass


def assert_close(found, expected, tolerance=TOLERANCES[0]):
    assert expected.max() > 0
    assert_allclose(found, expected, rtol=0, atol=tolerance * expected.max())


def mixed_traffic(count, seed):
    rng = np.random.default_rng(seed)
    return make_passages(
        count,
        time=np.arange(1, count + 1) * 86400.0,
        stage=rng.uniform(-0.5, 1, count),
        current=rng.uniform(-0.6, 0.6, count),
        ground_velocity=rng.choice([-1, 1], count) * rng.uniform(1.5, 3, count),
        station=rng.uniform(60, 100, count),
        jet_velocity=rng.uniform(4, 7, count),
        ducted=rng.integers(2, size=count),
    )


def test_the_worked_example():
    """Computed independently from App. D's equations: see the methods page."""
    passages, section = make_passages(), benched_section()
    assert mean_depth(passages[0], section) == pytest.approx(4.748, rel=1e-3)
    history = fine_history(passages[0], section, FIXED)
    plain = history.peak, fine_erosion(history, section, stack_layers([(MUD,)]))
    bed, _, _ = run(passages)
    at = 80 + np.array([0, 3, 10, 30, 60, 78])
    for peak, erosion in (plain, (bed.peak_shear, bed.gross_erosion)):
        assert_allclose(peak[at], [3.852, 3.134, 1.200, 1.470, 4.007, 2.418], rtol=0.01)
        assert_allclose(erosion[at] * 1e3, [1.020, 0.728, 0.117, 0.110, 1.399, 0.393], rtol=0.005)


@pytest.mark.parametrize("seed", [*range(24), *AWKWARD_SEEDS])
def test_random_crossings_match_fine_steps(seed):
    for kind, case in draw_cases(seed).items():
        found = errors(case)
        assert np.less_equal(found, TOLERANCES).all(), (kind, found)


@pytest.mark.parametrize(
    ("options", "sedimentation"),
    [(FIXED, 0.0), (EVOLVING, 0.0), (Options(redeposition=0.4), 3e-9)],
    ids=["fixed", "evolving", "refilled"],
)
def test_a_fleet_matches_fine_steps_passage_by_passage(options, sedimentation):
    """The layers erode fast enough to deepen the water, which the next passage must feel."""
    core = [
        replace(layer, bottom=layer.bottom * 100, rate=layer.rate * 100) for layer in THIN_LAYERS
    ]
    station = np.arange(0.0, 161, 4)
    depth = benched_section().depth[::4]
    section = make_section(station, depth, sedimentation=100 * sedimentation, room=np.inf)
    passages, layers = mixed_traffic(6, seed=1), stack_layers([core])
    cut, fresh, gross, mass, peak = np.zeros((5, len(station)))
    for passage in passages:
        fresh += section.sedimentation * 86400
        history = fine_history(passage, section._replace(depth=depth + cut - fresh), options)
        eroded = fine_erosion(history, section, layers, cut, fresh)
        from_fresh = np.minimum(eroded, fresh)
        span = np.minimum(layers.bottom[0], (cut + eroded - from_fresh)[:, None])
        span -= np.minimum(layers.bottom[0], cut[:, None])
        taken = 600 * from_fresh + np.diff(span, prepend=0) @ layers.dry_density[0]
        gross, mass, peak = gross + eroded, mass + taken, np.maximum(peak, history.peak)
        if options.evolving:
            cut += eroded - from_fresh
            fresh += options.redeposition * taken / 600 - from_fresh

    bed, _, section_mass = run(passages, section, core, options)
    assert gross.max() > core[1].bottom
    assert_close(bed.gross_erosion, gross)
    assert_close(bed.eroded_mass, mass)
    assert_close(bed.peak_shear, peak, TOLERANCES[1])
    assert_allclose(bed.cut - bed.fresh, cut - fresh, rtol=0, atol=0.005 * cut.max())
    assert section_mass.sum() == pytest.approx(mass @ section.width, rel=0.005)


@pytest.mark.parametrize("exponent", [1.0, 1.5, 4.0, 8.0])
@pytest.mark.parametrize("critical", [0.05, 0.5, 3.0])
def test_depth_and_time_match_fine_steps_however_steep_the_law(exponent, critical):
    """The jet's panels are integrated by a series in the exponent."""
    passages, section = make_passages(), benched_section()
    layer = Layer(10.0, 1e-5 / 8.0**exponent, exponent, critical, 800.0)
    bed, _, _ = run(passages, section, (layer,))
    history = fine_history(passages[0], section, FIXED)
    assert_close(bed.gross_erosion, fine_erosion(history, section, stack_layers([(layer,)])))
    assert_close(bed.time_above_critical, history.step @ (history.shear > critical))


@pytest.mark.parametrize("station", np.arange(72.0, 88.0, 1.25))
def test_every_node_is_eroded_once_wherever_the_jet_s_edge_cuts_a_block(station):
    passages, section = make_passages(station=station), benched_section()
    history = fine_history(passages[0], section, FIXED)
    expected = fine_erosion(history, section, stack_layers([(MUD,)]))
    assert_allclose(run(passages)[0].gross_erosion, expected, rtol=TOLERANCES[0])


def test_the_wake_alone_has_a_closed_form():
    """Analytic: the shear is peak * u**2, and u runs evenly from 0 to 1 and back."""
    bed, _, _ = run(make_passages(jet_velocity=0.0), make_section(np.arange(161.0), 5.0))
    peak = 1000 * (0.4 / np.log(11 * 2.5 / 0.0015) * 0.78 * 0.74**1.81 * 2.3) ** 2
    duration, u_critical = (30 + 3.7 / 0.0075) / 2, (0.5 / peak) ** 0.5
    assert_allclose(bed.peak_shear, peak, rtol=1e-4)
    assert_allclose(bed.time_above_critical, duration * (1 - u_critical), rtol=1e-4)
    expected = 1e-6 * peak**2.5 * duration * (1 - u_critical**6) / 6
    assert_allclose(bed.gross_erosion, expected, rtol=1e-4)


@pytest.mark.parametrize("propellers", [1, 2, 3, 4])
@pytest.mark.parametrize("core", [(MUD,), THIN_LAYERS], ids=["one layer", "layers"])
def test_a_symmetric_channel_erodes_symmetrically(propellers, core):
    bed, _, _ = run(make_passages(3, propellers=propellers), core=core, options=EVOLVING)
    assert_close(bed.cut, bed.cut[::-1], 1e-3)
    assert_close(bed.peak_shear, bed.peak_shear[::-1], 1e-3)


def test_turning_both_vessel_and_current_about_changes_nothing():
    up, _, _ = run(make_passages(current=0.3, ground_velocity=-2.0, direction=-1))
    down, _, _ = run(make_passages(current=-0.3, ground_velocity=2.0, direction=1))
    assert_array_equal(up.gross_erosion, down.gross_erosion)


@pytest.mark.parametrize("seed", range(20))
def test_nodes_erode_just_where_the_peak_shear_is_above_critical(seed):
    passages = mixed_traffic(3, seed)
    critical = np.quantile(
        np.unique(run(passages)[0].peak_shear), np.random.default_rng(seed).uniform(0.1, 0.9)
    )
    bed, _, _ = run(passages, core=(replace(MUD, critical_shear=critical),))
    below, above = bed.peak_shear < critical * 0.99999, bed.peak_shear > critical * 1.00001
    assert below.any() and above.any()
    assert not (bed.gross_erosion[below].any() or bed.time_above_critical[below].any())
    assert bed.gross_erosion[above].all()


@pytest.mark.parametrize("d90", [1e-6, 750e-6, 0.275, 2.0])
def test_results_are_finite_down_to_the_waterline(d90):
    depth = np.concatenate([[-1, 0, 0.0999, 0.1], np.geomspace(0.1001, 4, 30), np.full(7, 4.0)])
    section, passages = make_section(np.arange(41.0), depth, d90), make_passages(station=34.0)
    bed, _, _ = run(passages, section)
    history = fine_history(passages[0], section, FIXED)
    assert not bed.peak_shear[:3].any() and bed.peak_shear[3:].all()
    assert_allclose(bed.peak_shear, history.peak, rtol=0.01)
    assert_close(bed.gross_erosion, fine_erosion(history, section, stack_layers([(MUD,)])))


def test_extreme_inputs_give_finite_results():
    rng = np.random.default_rng(0)
    for _ in range(200):
        passages = make_passages(
            20,
            station=rng.uniform(-5, 165, 20),
            stage=rng.choice([-3.3, 0, 100], 20),
            ground_velocity=rng.choice([0.1, 0.3, -15], 20),
            jet_velocity=rng.choice([0, 1e-6, 0.01, 5, 30], 20),
            propeller_diameter=rng.choice([0.05, 2.4, 10], 20),
            propeller_setback=rng.choice([0, 3, 30], 20),
            propellers=rng.choice([1, 2, 6], 20),
        )
        laws = rng.choice([0, 1e-12, 1e-6], 2), rng.choice([0.1, 10], 2), rng.choice([0, 1e4], 2)
        core = [Layer(*law, 800.0) for law in zip((1e-3, 1.0), *laws, strict=True)]
        bed, _, mass = run(passages, core=core)
        results = np.concatenate([bed.gross_erosion, bed.peak_shear, bed.time_above_critical, mass])
        assert np.isfinite(results).all() and results.min() >= 0


def test_water_behind_an_island_gets_no_shear():
    section = benched_section()
    section.depth[30] = 0.05
    bed, _, _ = run(make_passages(), section)
    assert np.flatnonzero(bed.peak_shear).tolist() == list(range(31, 160))


def test_erosion_stops_exactly_on_a_hard_layer():
    core = (replace(MUD, bottom=0.002), replace(MUD, critical_shear=100.0))
    bed, _, _ = run(make_passages(40), core=core, options=EVOLVING)
    assert_allclose(bed.cut[1:-1].max(), 0.002, rtol=1e-12)
    assert_allclose(bed.cut[75:86], 0.002, rtol=1e-12)


@pytest.mark.parametrize(
    ("changes", "flag"),
    [
        ({"station": 5.0}, Flag.AGROUND),
        ({"station": 500.0}, Flag.AGROUND),
        ({"barge_draft": 7.1}, Flag.AGROUND),
        ({"ground_velocity": 0.09}, Flag.TOO_SLOW),
    ],
)
def test_a_passage_that_is_left_out_does_nothing(changes, flag):
    bed, flags, mass = run(make_passages(**changes))
    assert (flags[0], mass[0], bed.peak_shear.max()) == (flag, 0, 0)


def test_cutting_the_traffic_into_batches_changes_no_digit():
    passages, section = mixed_traffic(30, seed=2), benched_section(sedimentation=1e-9)
    whole, _, _ = run(passages, section, THIN_LAYERS, EVOLVING)
    bed = new_bed(161)
    for batch in np.split(passages, [1, 7, 7, 20]):
        run_passages(batch, section, stack_layers([THIN_LAYERS]), EVOLVING, bed)
    for found, expected in zip(bed, whole, strict=True):
        assert_array_equal(found, expected)


def test_the_bed_keeps_a_nanometre_beside_a_metre():
    """Single precision would lose these passages altogether."""
    core, bed = stack_layers([(replace(MUD, rate=1e-12),)]), new_bed(161)
    bed.cut[:] = 1.0
    run_passages(make_passages(100), benched_section(), core, EVOLVING, bed)
    assert 0 < bed.gross_erosion.max() < 1e-6
    assert_allclose(bed.cut - 1.0, bed.gross_erosion, rtol=0, atol=1e-13)
