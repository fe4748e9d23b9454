import numpy as np
import pytest
from scipy.spatial import KDTree

from femfatigue.fe.neighbours import nearest_within


@pytest.mark.parametrize("seed", range(20))
def test_it_finds_what_scipys_tree_finds(seed):
    random = np.random.default_rng(seed)
    size = random.choice([0, 0.1, 10, 1000], 3)
    places = random.uniform(0, size, (random.integers(1, 400), 3)) - 50
    reach = random.uniform(0.05, 3)
    points = places[random.integers(len(places), size=500)] + random.normal(0, reach, (500, 3))
    distance, index = nearest_within(places, reach, points)
    wanted = KDTree(places).query(points, distance_upper_bound=reach)[0]
    near = np.isfinite(wanted)
    assert 0 < near.sum() < len(points)
    assert distance == pytest.approx(wanted)
    assert np.linalg.norm(places[index] - points, axis=1)[near] == pytest.approx(wanted[near])


def test_points_that_are_all_out_of_reach():
    assert np.isinf(nearest_within(np.zeros((2, 3)), 1.0, np.full((3, 3), 9.0))[0]).all()
