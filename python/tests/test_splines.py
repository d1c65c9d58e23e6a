import loftsman
import numpy as np
import pytest
from geomdl import NURBS, BSpline, operations
from numpy.testing import assert_allclose, assert_array_equal
from scipy import interpolate
from scipy.spatial import KDTree

from cases import CIRCLE, CIRCLE_KNOTS, CIRCLE_WEIGHTS, circle, revolved, sphere, square, torus


@pytest.fixture
def random():
    return np.random.default_rng(1)


def uneven_knots(random, degree, count):
    """They are not clamped, and their domain is from 0 to 1."""
    knots = np.sort(random.random(count + degree + 1))
    return (knots - knots[degree]) / (knots[count] - knots[degree])


@pytest.mark.parametrize("degrees", [(1, 1), (2, 3), (3, 2), (5, 9)])
def test_a_surface_agrees_with_scipy(degrees, random):
    knots = uneven_knots(random, degrees[0], 8), uneven_knots(random, degrees[1], 12)
    theirs = interpolate.NdBSpline(knots, random.random((8, 12, 3)), degrees)
    ours = loftsman.Surface.from_scipy(theirs)
    assert_array_equal(ours.control_points, theirs.c)
    assert (ours.degree, ours.domain, ours.weights) == (degrees, ((0, 1), (0, 1)), None)
    u, v = np.linspace(0, 1, 90), np.linspace(0, 1, 70)
    grid = np.stack(np.meshgrid(u, v, indexing="ij"), axis=-1)
    for uv in grid, grid.swapaxes(0, 1), random.random((5000, 2)):
        for order in (0, 0), (1, 0), (0, 1), (1, 1), (0, 2):
            expected = theirs(uv, nu=order)
            assert_allclose(ours.derivative(uv, order=order), expected, atol=1e-11 * max(1, abs(expected).max()))
    points, normals = ours.point_and_normal(u[:, None], v)
    cross = np.cross(theirs(grid, nu=(1, 0)), theirs(grid, nu=(0, 1)))
    assert_allclose(normals, cross / np.linalg.norm(cross, axis=-1, keepdims=True), atol=1e-8)
    assert_array_equal(points, ours.point(grid.swapaxes(0, 1)).swapaxes(0, 1))


def test_a_curve_agrees_with_scipy(random):
    theirs = interpolate.BSpline(uneven_knots(random, 4, 9), random.random((9, 3)), 4)
    ours, t = loftsman.Curve.from_scipy(theirs), random.random((100, 50))
    for order in range(6):
        assert_allclose(ours.derivative(t, order), theirs(t, order), rtol=1e-9, atol=1e-9)


def test_a_scipy_function_of_one_value_becomes_its_graph(random):
    x = np.linspace(1, 3, 8)
    cubic = interpolate.BSpline(*interpolate.splrep(x, x**3))
    assert_allclose(loftsman.Curve.from_scipy(cubic).point(1.5), (1.5, 1.5**3, 0))
    heights = interpolate.NdBSpline(
        (uneven_knots(random, 2, 5), uneven_knots(random, 3, 6)), random.random((5, 6)), (2, 3)
    )
    assert_allclose(loftsman.Surface.from_scipy(heights).point(0.3, 0.8), (0.3, 0.8, heights((0.3, 0.8))))


def test_rational_splines_agree_with_nurbs_python(random):
    theirs = NURBS.Surface()
    theirs.degree_u, theirs.degree_v = 2, 3
    theirs.set_ctrlpts((random.random((20, 4)) + 0.5).tolist(), 4, 5)
    theirs.knotvector_u, theirs.knotvector_v = [0, 0, 0, 0.3, 1, 1, 1], [0, 0, 0, 0, 0.6, 1, 1, 1, 1]
    ours = loftsman.Surface.from_geomdl(theirs)
    assert_array_equal(ours.weights.ravel(), theirs.weights)
    for uv in random.random((20, 2)).tolist():
        expected = theirs.derivatives(*uv, order=2)
        for a, b in (0, 0), (1, 0), (0, 1), (1, 1), (2, 0):
            assert_allclose(ours.derivative(uv, order=(a, b)), expected[a][b], atol=1e-10)
        assert_allclose(ours.normal(uv), operations.normal(theirs, uv)[1], atol=1e-10)
    ring = NURBS.Curve()
    ring.degree, ring.ctrlpts, ring.weights = 2, CIRCLE.tolist(), CIRCLE_WEIGHTS.tolist()
    ring.knotvector = CIRCLE_KNOTS.tolist()
    assert loftsman.Curve.from_geomdl(ring).length == pytest.approx(2 * np.pi)


def test_the_trims_of_nurbs_python_are_never_dropped():
    plate, hole = BSpline.Surface(), BSpline.Curve()
    plate.degree_u = plate.degree_v = hole.degree = 1
    plate.set_ctrlpts([[0, 0, 0], [0, 1, 0], [1, 0, 0], [1, 1, 0]], 2, 2)
    plate.knotvector_u = plate.knotvector_v = [0, 0, 1, 1]
    hole.ctrlpts, hole.knotvector = [[0.2, 0.2], [0.6, 0.2], [0.2, 0.7], [0.2, 0.2]], [0, 0, 0.3, 0.6, 1, 1]
    hole.opt = ["reversed", 0]
    plate.trims = [hole]
    assert loftsman.Model.from_geomdl(plate).mass_properties().area == pytest.approx(0.9)
    with pytest.raises(loftsman.SplineError, match="trims"):
        loftsman.Surface.from_geomdl(plate)


@pytest.mark.parametrize("centre", [(0, 0, 0), (1e4, -2e4, 3e4)])
def test_a_sphere_has_its_normals_and_curvatures_even_at_the_poles(centre):
    ball, u, v = sphere(2, centre), np.linspace(0, 1, 21)[:, None], np.linspace(0, 1, 11)
    points, normals = ball.point_and_normal(u, v)
    assert_allclose(normals, (points - centre) / 2, atol=1e-9)
    found = ball.curvature(u, v)
    assert found.principal.shape == (21, 11, 2)
    for values, expected in (found.gaussian, 0.25), (found.mean, 0.5), (found.principal, 0.5):
        assert_allclose(values, expected, 1e-4)


def test_what_has_no_value_is_nan():
    cone = revolved([(1, 0), (0, 1)], [1, 1], [0, 0, 1, 1])
    assert np.isnan(cone.curvature(0.1, [0.5, 1]).mean).tolist() == [False, True]
    assert np.isnan(loftsman.Surface(np.ones((2, 2, 3))).normal(0.5, 0.5)).all()
    assert np.isnan(loftsman.Curve([(0, 0), (0, 0), (1, 1)]).curvature(0))


def test_the_nearest_points_of_a_torus_are_exact(random):
    points = random.normal(size=(300, 3)) * 2
    on_circle = 3 * points * (1, 1, 0) / np.hypot(*points.T[:2])[:, None]
    away = np.linalg.norm(points - on_circle, axis=1)
    found = torus(3, 1).nearest(points)
    assert_allclose(found.distances, abs(away - 1), atol=1e-12)
    assert_allclose(found.points, on_circle + (points - on_circle) / away[:, None], atol=1e-7)
    # From each of these, a whole circle or the whole sphere is nearest.
    assert_allclose(torus(3, 1).nearest([(0, 0, 4), (3, 0, 0)]).distances, (4, 1))
    assert_allclose(sphere().nearest([(0, 0, 0), (0, 0, 0.5), (0, 0, -3), (1e-4, 0, 2)]).distances, (1, 0.5, 2, 1))


@pytest.mark.parametrize("degree", [1, 3, 5])
def test_no_sample_of_a_crumpled_spline_is_nearer_than_its_nearest_point(degree, random):
    surface = loftsman.Surface(random.random((6, 6, 3)), degree=degree, weights=random.uniform(0.3, 3, (6, 6)))
    curve = loftsman.Curve(random.random((9, 3)), degree=degree, weights=random.uniform(0.3, 3, 9))
    points, t = random.normal(0.5, 0.6, (200, 3)), np.linspace(0, 1, 300)
    for spline, samples in (surface, surface.point(t[:, None], t)), (curve, curve.point(np.linspace(0, 1, 50_000))):
        samples = samples.reshape(-1, 3)
        assert (spline.nearest(points).distances <= KDTree(samples).query(points)[0] + 1e-9).all()
        assert spline.nearest(samples[::499]).distances.max() < 1e-9


def test_a_circle_has_its_measures():
    ring = circle(2)
    assert_allclose(ring.curvature(np.linspace(0, 1, 9)), 0.5)
    assert_allclose(ring.nearest([(3, 4, 0), (0, -1, 1)]).points, [(1.2, 1.6, 0), (0, -2, 0)], atol=1e-9)
    polyline = ring.flatten(0.01)
    assert 1.99 <= np.linalg.norm((polyline[1:] + polyline[:-1]) / 2, axis=1).min() < 1.995
    assert repr(ring) == "<rational Curve of degree 2, 9 control points>"


def test_arrays_of_any_layout_give_the_same_answer(random):
    net, uv = random.integers(0, 9, (4, 5, 3)), random.integers(0, 9, (7, 2)) / 8

    def layouts(array):
        unaligned = np.frombuffer(b"\0" + array.astype(float).tobytes(), offset=1).reshape(array.shape)
        packed = np.zeros(array.shape, [("value", float), ("flag", "u1")])
        packed["value"] = array
        strided = np.repeat(array, 2, axis=0)[::2], array[::-1].copy()[::-1], np.asfortranarray(array)
        return [*strided, unaligned, packed["value"], array.astype(">f8"), array.astype("f4"), array.tolist()]

    surface = loftsman.Surface(net)
    for other_net, other_uv in zip(layouts(net), layouts(uv), strict=True):
        assert_array_equal(loftsman.Surface(other_net).point(other_uv), surface.point(uv))
        assert_array_equal(circle().point(other_uv), circle().point(uv))
        assert_array_equal(surface.nearest(other_net).points, surface.nearest(net).points)
    for shape in (), (0,), (3, 0), (2, 1, 3):
        assert surface.point(np.zeros(shape), 1).shape == circle().point(np.zeros(shape)).shape == (*shape, 3)
        assert surface.nearest(np.zeros((*shape, 3))).parameters.shape == (*shape, 2)


NET = np.arange(36.0).reshape(3, 4, 3)


@pytest.mark.parametrize(
    ("net", "keywords", "message"),
    [
        (NET[0], {}, "shape"),
        (NET.reshape(3, 3, 4), {}, "last axis"),
        (NET[:1], {}, "2 control points or more"),
        (NET * np.nan, {}, "not a number"),
        (NET + 1j, {}, "real numbers"),
        ([[(0, 0, 0)], [(0, 0)]], {}, "real numbers"),
        (np.ma.masked_equal(NET, 5), {}, "masked"),
        (NET, {"degree": 3}, "from 1 to 2"),
        (NET, {"degree": -1}, "from 1 to 2"),
        (NET, {"weights": np.ones((4, 3))}, r"shape \(3, 4\)"),
        (NET, {"weights": np.zeros((3, 4))}, "weight 0"),
        (NET, {"knots": [0, 0, 0, 1, 1, 1]}, "pair"),
        (NET, {"knots": ([0, 1], range(6))}, "knots of u"),
        (NET, {"knots": (range(6), range(6)), "degree": 2}, "knots of v"),
        (NET, {"knots": ([0, 1, 3, 2, 4], range(6))}, "decrease"),
        (np.zeros((70, 2, 3)), {}, "from 1 to 64"),
    ],
)
def test_numbers_that_make_no_surface_are_refused(net, keywords, message):
    with pytest.raises(loftsman.SplineError, match=message):
        loftsman.Surface(net, **keywords)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: square().point(np.nan, 0), "u must be a number in the domain, from 0 to 1, not NaN"),
        (lambda: square().normal(0, np.r_[np.zeros(10_000), 1.5]), "v must .* not 1.5"),
        (lambda: square().point([0, 0, 0]), "last axis"),
        (lambda: square().point([0, 0, 0], [0, 0]), "broadcast"),
        (lambda: square().point("0", None), "real numbers"),
        (lambda: square().derivative(0, 0, order=1), "pair"),
        (lambda: square().nearest([0, np.inf, 0]), "between"),
        (lambda: circle().nearest([0, 0, 0, 0]), "last axis"),
        (lambda: circle().point(-0.1), "t must"),
        (lambda: circle().derivative(0, -1), "order"),
    ],
)
def test_arguments_that_make_no_sense_are_refused(call, message):
    with pytest.raises(loftsman.OptionError, match=message):
        call()
