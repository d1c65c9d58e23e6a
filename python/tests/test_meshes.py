import gc
import io

import loftsman
import numpy as np
import pytest
import trimesh
from numpy.testing import assert_allclose, assert_array_equal

from cases import CASES, PIN_VOLUME, PINS, sphere, square, volume

BALL = loftsman.Model([sphere()])


def test_the_arrays_of_a_sphere_are_on_it():
    mesh = BALL.tessellate(tolerance=0.01)
    assert_allclose(np.linalg.norm(mesh.vertices, axis=1), 1)
    assert_allclose(mesh.normals, mesh.vertices, atol=1e-9)
    assert_allclose(sphere().point(mesh.uv), mesh.vertices, atol=1e-12)
    sag = 1 - np.linalg.norm(mesh.vertices[mesh.triangles].mean(axis=1), axis=1).min()
    assert 0.005 < sag <= BALL.measure(mesh).deviation <= mesh.error_bound <= mesh.tolerance == 0.01
    vertices, triangles = mesh.welded()
    assert len(vertices) - len(triangles) / 2 == 2
    assert 0.99**3 < volume(vertices, triangles) / (4 / 3 * np.pi) < 1
    assert 0.99**2 < mesh.area / (4 * np.pi) < 1
    assert (mesh.limits_met, mesh.open_edges, mesh.diagnostics) == (True, 0, ())


def test_each_triangle_knows_its_face():
    mesh = loftsman.read(PINS, unit="in").tessellate(0.02)
    assert_array_equal(np.unique(mesh.triangle_faces), range(6))
    dome = mesh.vertices[mesh.triangles[mesh.triangle_faces == 4]]
    assert_allclose(np.linalg.norm(dome - (7, 0, 0), axis=-1), 1, 1e-6)
    (part,) = mesh.parts
    assert (2 * len(part.triangles), part.triangle_faces.max()) == (mesh.triangle_count, 2)
    polygons = loftsman.read(b"v 0 0 0\nv 1 0 0\nv 0 1 0\nf 1 2 3\n").tessellate()
    assert polygons.triangle_faces.tolist() == [-1]


@pytest.mark.parametrize("name", ["vertices", "normals", "uv", "triangles"])
def test_an_array_is_no_copy_cannot_be_written_and_outlives_its_mesh(name):
    mesh = BALL.tessellate(0.01)
    array = getattr(mesh, name)
    assert np.shares_memory(array, getattr(mesh.parts[0], name))
    with pytest.raises(ValueError, match="read-only"):
        array[0] = 0
    with pytest.raises(ValueError, match="WRITEABLE"):
        array.flags.writeable = True
    with pytest.raises(AttributeError):
        setattr(mesh, name, array.copy())
    view, expected = array[1:], array[1:].copy()
    del mesh, array
    gc.collect()
    loftsman.Model([sphere(5)]).tessellate(0.05)
    assert_array_equal(view, expected)


def test_each_limit_is_kept():
    def sides(mesh):
        corners = mesh.vertices[mesh.triangles]
        return np.linalg.norm(corners - np.roll(corners, 1, axis=1), axis=-1)

    assert 0.2 < sides(BALL.tessellate(max_edge=0.3)).max() <= 0.3
    # On a unit sphere, the chord tells the angle between two normals.
    assert 15 < np.degrees(2 * np.arcsin(sides(BALL.tessellate(max_angle=25)).max() / 2)) <= 25
    assert BALL.tessellate("1%").tolerance == pytest.approx(0.01 * np.sqrt(12))
    assert loftsman.read("patch").tessellate(0.01, min_angle=24).min_angle >= 24
    assert np.linalg.norm(BALL.tessellate(0.01, off_surface=True).vertices, axis=1).max() > 1.005
    assert loftsman.read("patch").tessellate(segments=np.int64(5)).triangles.shape == (50, 3)
    assert BALL.tessellate(0.01, method="uniform").segments > 1
    assert_array_equal(BALL.tessellate(0.01, threads=1).vertices, BALL.tessellate(0.01, threads=3).vertices)


def test_a_shortfall_warns_and_a_hopeless_request_raises():
    with pytest.warns(loftsman.ShortfallWarning, match="budget"):
        mesh = BALL.tessellate(0.001, max_triangles=1e3)
    assert (mesh.limits_met, mesh.diagnostics[0].code) == (False, "tolerance-not-met")
    assert mesh.triangle_count <= 1000 and "limits not met" in repr(mesh)
    with pytest.raises(loftsman.BudgetError, match="max_triangles"):
        BALL.tessellate(1e-11)


@pytest.mark.parametrize(
    "keywords",
    [
        {"tolerance": 0},
        {"tolerance": np.nan},
        {"tolerance": "fine"},
        {"max_edge": -1},
        {"min_angle": 40},
        {"segments": -1},
        {"segments": 2.5},
        {"segments": 2, "method": "adaptive"},
        {"method": "uniform", "off_surface": True},
        {"method": "gpu"},
        {"threads": 0},
        {"format": "dxf"},
        {"format": "stl", "quantize": True},
    ],
    ids=str,
)
def test_an_option_that_makes_no_sense_is_refused(keywords):
    with pytest.raises(loftsman.OptionError):
        BALL.tessellate(**keywords)


def test_an_option_of_the_wrong_type_is_named():
    with pytest.raises(TypeError, match="max_edge"):
        BALL.tessellate(max_edge=[1])


@pytest.mark.parametrize(
    ("ending", "keywords"), [("glb", {"edges": False}), ("stl", {}), ("stl", {"ascii": True}), ("ply", {}), ("obj", {})]
)
def test_trimesh_reads_what_is_written(ending, keywords, tmp_path):
    mesh, path, file = loftsman.read(PINS).tessellate(0.1), tmp_path / f"pins.{ending}", io.BytesIO()
    assert mesh.error_bound <= mesh.write(path, **keywords).error_bound <= 0.1
    mesh.write(file, ending, **keywords)
    inch = 0.0254 if ending == "glb" else 25.4
    for loaded in trimesh.load_mesh(path), trimesh.load_mesh(io.BytesIO(file.getvalue()), ending):
        assert volume(loaded.vertices, loaded.faces) / inch**3 == pytest.approx(2 * PIN_VOLUME, 0.01)


def test_the_writing_keywords_reach_the_file(tmp_path):
    def written(mesh, ending, **keywords):
        with open(tmp_path / f"out.{ending}", "wb", buffering=0) as file:
            mesh.write(file, **keywords)
        return (tmp_path / f"out.{ending}").read_bytes()

    mesh = loftsman.read(PINS).tessellate(0.1, quantize=True)
    assert b"KHR_mesh_quantization" in written(mesh, "glb", quantize=True)
    assert b'"mode":1' in written(mesh, "glb", edges=True)
    assert b"3D/3dmodel.model" in written(mesh, "3mf")
    unturned = trimesh.load_mesh(io.BytesIO(written(mesh, "glb", up=np.array([0, 1, 0]))), "glb")
    assert_allclose(unturned.bounds / 0.0254, [(-1, -1, -1), (8, 1, 3)], atol=0.01)


def test_a_write_that_cannot_be_done_leaves_nothing(tmp_path):
    mesh = BALL.tessellate(0.1)
    for target, keywords in [("a.dxf", {}), ("a.stl", {"edges": True}), ("a.glb", {"up": (0, 0, 0)})]:
        with pytest.raises(loftsman.OptionError):
            mesh.write(tmp_path / target, **keywords)
    with pytest.raises(FileNotFoundError):
        mesh.write(tmp_path / "none/a.stl")
    with pytest.raises(loftsman.OptionError, match="format"):
        mesh.write(io.BytesIO())
    with pytest.raises(TypeError, match="binary"):
        mesh.write(io.StringIO(), "obj")
    assert list(tmp_path.iterdir()) == []


def test_rounding_that_loses_the_tolerance_warns():
    mesh = loftsman.Model([sphere(1, (1e7, 0, 0))]).tessellate(0.01)
    with pytest.warns(loftsman.ShortfallWarning, match="only f32"):
        assert mesh.write(io.BytesIO(), "stl").error_bound > 0.01


def test_any_mesh_is_measured(tmp_path):
    # The middle of an octahedron's face is 1/√3 from its centre.
    corners = np.vstack([np.eye(3), -np.eye(3)])
    faces = [(0, 1, 2), (1, 3, 2), (3, 4, 2), (4, 0, 2), (1, 0, 5), (3, 1, 5), (4, 3, 5), (0, 4, 5)]
    octahedron = trimesh.Trimesh(corners, faces)
    octahedron.export(tmp_path / "octahedron.ply")
    for mesh in (corners, faces), octahedron, tmp_path / "octahedron.ply", octahedron.export(file_type="stl"):
        found = BALL.measure(mesh)
        assert (found.deviation, found.triangles, found.open_edges) == (pytest.approx(1 - 3**-0.5, 1e-4), 8, 0)
    assert BALL.measure((corners, faces[1:])).open_edges == 3
    for bad in (corners, [(0, 1, 6)]), (corners, [(0, 1, -1)]), (corners, [(0.5, 1, 2)]), (corners * np.nan, faces):
        with pytest.raises(loftsman.Error):
            BALL.measure(bad)
    with pytest.raises(loftsman.EmptyError):
        loftsman.Model([square()]).measure(CASES / "sphere.obj")
