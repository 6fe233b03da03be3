"""The passages that a study draws. Expected values are analytic."""

from datetime import date

import numpy as np
import pytest
from support.studies import FLEET, PASSAGE_HEADER, TUG, TWO_YEARS, write_study

import rivergrid
from rivergrid.domain.flags import Flag
from rivergrid.engines.transect.crossings import cross, slow_down

DAY = 86400


def scenarios(folder, *changes, **files):
    return rivergrid.load_study(write_study(folder, TWO_YEARS, *changes, **files)).scenarios


def fleet(**changes):
    return {"traffic": {"fleet": [FLEET | changes]}}


def crossings(scenario):
    traffic, vessels = scenario.traffic, list(scenario.vessels.values())
    water = scenario.water.at_transect(0)
    return cross(traffic.draw(0, 0), vessels, water, 80.0, 1000.0, traffic.speed_limit)


def test_a_fleet_follows_its_distributions(tmp_path):
    trips = scenarios(tmp_path, fleet(per_year=20_000))["baseline"].traffic.draw(0, 1)
    assert len(trips) == 20_000
    assert trips["direction"].sum() == 0
    assert np.all(np.diff(trips["time"]) >= 0)
    assert 365 * DAY <= trips["time"][0] < trips["time"][-1] < 730 * DAY
    assert (trips["speed"].mean(), trips["speed"].std()) == pytest.approx((2, 0.2), abs=0.005)
    assert np.percentile(trips["power_fraction"], [0, 50, 100]) == pytest.approx(
        [0.4, 0.6, 0.8], abs=0.005
    )
    drawn = [trips[name] for name in ("time", "direction", "speed", "power_fraction", "offset")]
    assert np.abs(np.corrcoef(drawn) - np.eye(5)).max() < 0.03


def test_a_normal_is_cut_off_at_what_is_possible(tmp_path):
    wide = fleet(per_year=5000, power_fraction={"mean": 1.0, "sd": 0.1})
    power = scenarios(tmp_path, wide)["baseline"].traffic.draw(0, 0)["power_fraction"]
    assert power.max() < 1
    assert power.mean() == pytest.approx(1 - 0.1 * np.sqrt(2 / np.pi), abs=0.003)


def test_seeds_members_and_years_draw_differently(tmp_path):
    both = scenarios(tmp_path, {"scenarios": {"a": {}, "b": {"traffic": {"seed": 4}}}})
    draws = [both[s].traffic.draw(m, y)["speed"] for s in "ab" for m in (0, 1) for y in (0, 1)]
    assert len(np.unique(draws)) == 800


@pytest.mark.parametrize(
    "change",
    [
        fleet(per_year=150),
        fleet(offset={"min": "1 m", "max": "2 m"}),
        {"traffic_factor": 2},
        {"period": {"end": date(2030, 7, 1)}},
    ],
)
def test_a_year_that_is_kept_is_given_only_to_the_same_traffic(tmp_path, change):
    usual, changed = scenarios(tmp_path, {"scenarios": {"a": {}, "b": change}}).values()
    first = usual.traffic.draw(0, 0).tobytes()
    assert changed.traffic.draw(0, 0).tobytes() != first
    assert usual.traffic.draw(0, 0).tobytes() == first
    with pytest.raises(ValueError, match="read-only"):
        usual.traffic.draw(0, 0)["speed"] = 0.0


def test_scenarios_share_their_draws(tmp_path):
    ferries = FLEET | {"vessel": "ferry"}
    study = scenarios(
        tmp_path,
        {"vessels": {"ferry": TUG}, "traffic": {"fleet": [FLEET, ferries]}},
        {
            "scenarios": {
                "today": {},
                "busier": {"traffic_factor": 1.5},
                "no tugs": {"traffic": {"fleet": [ferries]}},
            }
        },
    )
    today, busier, no_tugs = (
        set(s.traffic.draw(0, 0)[["time", "direction", "speed", "vessel"]].tolist())
        for s in study.values()
    )
    assert (len(no_tugs), len(today), len(busier)) == (100, 200, 300)
    assert no_tugs < today < busier


def test_growth_compounds_and_a_part_year_gets_its_share(tmp_path):
    changes = {"period": {"end": date(2033, 3, 15)}, "scenarios": {"x": {"growth": "10 %"}}}
    traffic = scenarios(tmp_path, fleet(per_year=5000), changes)["x"].traffic
    counts = [len(traffic.draw(0, year)) for year in range(4)]
    assert counts == pytest.approx([5000, 5500, 6050, 6655 * 73 / 365], abs=1)
    assert traffic.expected() == pytest.approx(counts, abs=1)


def test_a_rare_vessel_comes_as_often_as_it_should(tmp_path):
    traffic = scenarios(tmp_path, fleet(per_year=0.25))["baseline"].traffic
    counts = [len(traffic.draw(member, 0)) for member in range(1000)]
    assert np.mean(counts) == pytest.approx(0.25, abs=0.04)


def test_listed_passages_scale_and_repeat(tmp_path):
    rows = [f"2020-06-01 {hour:02}:00,TUG,{('up', 'Down')[hour % 2]},2,0.5,0" for hour in range(24)]
    listed = {"traffic": {"fleet": [], "passages": {"file": "passages.csv", "repeat": "2 days"}}}
    factors = {"scenarios": {str(f): {"traffic_factor": f} for f in (0.5, 1, 2)}}
    study = scenarios(tmp_path, listed, factors, passages=PASSAGE_HEADER + "\n".join(rows[::-1]))
    half, once, twice = (scenario.traffic.draw(0, 0) for scenario in study.values())
    # 2030 starts 3,501 days after the record, so on the second of its two days.
    assert len(once) == 24 * 182
    assert once["time"][[0, 23, 24]].tolist() == [DAY, DAY + 23 * 3600, 3 * DAY]
    assert twice["time"].tolist() == np.repeat(once["time"], 2).tolist()
    assert len(half) == pytest.approx(len(once) / 2, abs=3)
    assert abs(half["direction"].mean()) < 0.01


def test_a_listed_passage_may_name_its_transect_and_draft(tmp_path):
    table = (
        PASSAGE_HEADER.strip() + ",transect,draft_ft\n"
        "2030-01-02,tug,up,2,0.5,0,B,\n2030-01-03,tug,up,2,0.5,0,,10\n"
    )
    listed = {"traffic": {"fleet": [], "passages": "passages.csv"}}
    scenario = scenarios(tmp_path, listed, passages=table)["baseline"]
    assert [len(scenario.traffic.at_transect(i).draw(0, 0)) for i in (0, 1)] == [1, 2]
    records = crossings(scenario).records
    assert records["draft"] == pytest.approx([3.7, 3.048])
    assert records["shaft_depth"] == pytest.approx([2.5, 1.848])


@pytest.mark.parametrize(
    ("current", "up", "down"), [(0.5, -1.5, 2.5), (-0.5, -2.5, 1.5), (3, 0, 5)]
)
def test_speed_through_water_meets_the_current(tmp_path, current, up, down):
    changes = fleet(speed=None, speed_through_water="2 m/s") | {
        "water": {"current": f"{current} m/s"}
    }
    records = crossings(scenarios(tmp_path, changes)["baseline"]).records
    assert records["ground_velocity"] == pytest.approx(np.where(records["direction"] < 0, up, down))


@pytest.mark.parametrize(
    ("speed", "following_current", "limited", "power_share"),
    [
        (4, 0, 2, 1 / 8),
        (3, -1, 2, (3 / 4) ** 3),
        (1.5, 0, 1.5, 1),
        (4, 1.5, 2.5, (1 / 2.5) ** 3),  # keeps steerage way
        (2.5, 3, 2.5, 1),  # already drifting
    ],
)
def test_power_falls_with_the_cube_of_speed(speed, following_current, limited, power_share):
    result = slow_down(np.array([speed], float), np.array([following_current], float), 2.0)
    assert np.concatenate(result) == pytest.approx([limited, power_share])


def test_a_speed_limit_weakens_the_jet_and_flags_who_cannot_keep_it(tmp_path):
    changes = {"water": {"current": "1 m/s"}, "scenarios": {"a": {}, "b": {"speed_limit": "3 kn"}}}
    free, limited = map(crossings, scenarios(tmp_path, fleet(speed="3 m/s"), changes).values())
    assert np.all(limited.records["jet_velocity"] < 0.8 * free.records["jet_velocity"])
    downbound = limited.records["direction"] > 0
    assert np.array_equal(limited.flags & Flag.STEERAGE != 0, downbound)


def test_a_passing_single_screw_is_doubted_once(cli, tmp_path):
    one_screw = TUG | {"propellers": 1, "propeller_spacing": None}
    changes = {"vessels": {"tug": one_screw, "idle": one_screw}, "scenarios": {"a": {}, "b": {}}}
    done = cli("check", write_study(tmp_path, TWO_YEARS, changes))
    assert done.status == 0
    assert done.err.count("twin screws") == 1
    assert "'tug' has one" in done.err
