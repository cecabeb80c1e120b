"""The papers' examples through each kernel."""

import numpy as np
import pytest
from circuits import transformer
from numpy.testing import assert_allclose

import yieldcut as yc


def test_hypervolume():
    found = yc.hypervolume([9, 7, 9, 26], [5, 2, 4, 6], [1 / 24, 1 / 15, 1 / 60, 1 / 240], 1)
    assert found.value == pytest.approx(1034.15)
    assert_allclose(found.d_nominal, [-337.5, -540, -135, -33.75])
    assert "1034.15" in repr(found)


def test_weighted_cells_and_their_joint_table():
    edges, weights = ([-1, -0.25, 0.5, 1], [-1, 0.2, 1]), ([3, 2, 5], [4, 6])
    independent = yc.Design([4, 0.5], [4, 2.5], list(map(yc.Cells, edges, weights)))
    tabled = yc.Design([4, 0.5], [4, 2.5], joint_cells=yc.JointCells([0, 1], edges, np.outer(*weights)))
    for design in independent, tabled:
        found = yc.cut_yield(design, [1 / 12, -1 / 3], 0)
        assert_allclose(found.losses, [1813 / 3600])
        assert_allclose(found.d_tolerance, [347 / 14400, -259 / 3000])


def test_joint_yield_of_opposite_cuts():
    found = yc.joint_yield(yc.Design([0, 0], 1, yc.Normal(sigmas=1)), [[-1, 0], [1, 0], [0, -1]], [-1, -1, -1])
    assert found.value == pytest.approx(0.5743772, abs=4e-5)
    assert found.error <= 1e-5
    assert found.loss_bounds[0] <= found.loss <= found.loss_bounds[1]


def test_porter():
    design = yc.Design(np.full(10, 5), 5)
    assert_allclose(yc.porter_cdf(design, 1, [[90], [70]]).above, [[2.755731922e-7], [0.01346285273]])
    assert yc.porter_quantile(design, 1, 2.755731922e-7, upper=True, offset=1) == pytest.approx(91)
    assert yc.porter_density(yc.Design([0, 0], 1), 1, 1) == pytest.approx(0.25)
    curve = yc.porter_curve(design, 1, 11)
    assert curve.above[7] == pytest.approx(0.01346285273, rel=1e-2)
    assert_allclose(yc.porter_corners(range(1, 11))[1][:7] * 1024, [1, 3, 11, 35, 109, 270, 518])
    stages = yc.cascade([yc.Curve([10, 110], [0, 1])] * 5)
    assert yc.porter_cdf(stages, 1, 500).above == pytest.approx(1 / 3840)


@pytest.mark.parametrize(
    ("distribution", "value", "below"),
    [
        (yc.Uniform(), 10.5, 0.75),
        (yc.Normal(2, truncated=True), 10.5, 0.857616386),
        (yc.TruncatedNormal(1, -1, 3), 10, 0.40637),
        (yc.DiscretisedNormal(), 10 - 1 / 3, 0.2298 / 0.9546),
        (yc.Lognormal(1), 12.1, 0.97725),
        (yc.TwoPoint(), 10.9, 0.5),
        (yc.Screened(0.5), 10.75, 0.75),
        (yc.Samples([8, 9, 9.5, 12], cells=2), 10, 0.75),
        (yc.Samples([*np.linspace(9, 11, 100), 1000]), 11, 0.99),
    ],
)
def test_distributions(distribution, value, below):
    design = yc.Design(10, 1, distribution)
    assert np.mean(design.sample(100_000) <= value) == pytest.approx(below, abs=0.006)
    assert_allclose(design.with_values(20).sample(5, first=3)[0], design.with_values(20).sample(4)[3])


def quadratic(x):
    """The example of SOC-184."""
    a, b, c = np.moveaxis(x, -1, 0)
    return c * c + 5 * b * c + a + 2 * b + c + 3


def test_models():
    expected = [[0, 0, 1, 0, 0, 5, 1, 2, 1, 3]]
    points = yc.Design([1, 2, 3], 0.5).sample(30)
    sparse = yc.model4(quadratic, [1, 2, 3], 0.5)
    reusing = yc.model4(quadratic, [1, 2, 3], 0.5, simulated=(points[:3], quadratic(points[:3])), vectorized=True)
    for models in sparse, reusing, yc.Models.fit(points, quadratic(points)):
        assert_allclose(models.recenter(0).coefficients, expected, atol=1e-9)
    assert_allclose(sparse.evaluate(points)[:, 0], quadratic(points))
    gradients, hessians = sparse.derivatives([0, 1, 1])
    assert_allclose(gradients, [[[1, 7, 8]]])
    assert_allclose(hessians[0, 1:, 1:], [[0, 5], [5, 2]], atol=1e-12)
    assert sparse.qpe([0, 0, 0], 1)[0][0b110, 0] == pytest.approx(quadratic(np.array([-1, 1, 1])))
    assert len(yc.model_points(np.ones(8), 0.1, mirror=[6, 5, 4, 3, 2, 1, 0, 7])) == 27


def test_yield_of_models():
    models, design, specs = yc.Models([0, 0, 0, 1, 1, 0]), yc.Design([0, 0], 1), yc.Specs(-1, 1)
    assert models.cut_yield(design, specs).value == pytest.approx(0.75)
    assert yc.cut_yield(design, *models.cuts(design, specs, at="nominal")).value == pytest.approx(0.75)
    sampled = models.sample(design, specs, 1e6, threads=2)
    assert sampled.value == pytest.approx(0.75, abs=0.002) == models.sample(design, specs).value


def test_minimax():
    assert yc.minimax(transformer, [1, 6]).value == pytest.approx(3 / 7, abs=1e-6)
    assert yc.minimax(lambda x: abs(x / [2e3, 3e-9] - 1), [1e3, 1e-9]).value < 1e-6
    found = yc.minimax(
        lambda x: x @ x,
        [3, 3],
        constraints=lambda x: x[0] - 1,
        gradients=lambda x: [2 * x, [1, 0]],
        bounds=([None, 2], None),
    )
    assert_allclose(found.x, [1, 2], atol=1e-6)
    with pytest.warns(yc.CaveatWarning, match="BUDGET_SPENT"):
        assert yc.minimax(transformer, [1, 6], max_evaluations=5).status == yc.Status.BUDGET_SPENT
