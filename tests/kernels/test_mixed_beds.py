"""Both kernels on sand and stone, on layers of unlike roughness, and past a tested shear."""

import pytest
from sweeps import beds, ldw, maynord


@pytest.mark.parametrize("sweep", [ldw, maynord], ids=["ldw", "maynord"])
@pytest.mark.parametrize("seed", range(6))
def test_the_kernel_matches_fine_steps(sweep, seed):
    for kind, errors in beds.errors_by_kind(*sweep.draw_crossing(seed), seed).items():
        assert beds.within(errors), (kind, errors)


@pytest.mark.parametrize("seed", [11046, 11169, 11716])
def test_a_wake_on_fine_sand_is_followed_through_the_kink_where_damping_starts(seed, monkeypatch):
    monkeypatch.setattr(beds, "KINDS", ("sand or stone",))
    (errors,) = beds.errors_by_kind(*ldw.draw_crossing(seed), seed).values()
    assert errors["erosion"] < 0.001
