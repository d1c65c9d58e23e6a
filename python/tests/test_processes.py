import copy
import multiprocessing
import operator
import os
import pickle
import struct
import sys
import threading
import zlib
from concurrent.futures import ThreadPoolExecutor

import loftsman
import numpy as np
import pytest
from numpy.testing import assert_array_equal

from cases import PATIENCE, PINS, circle, script, sphere

unix = pytest.mark.skipif(os.name != "posix", reason="it needs fork and signals")


def pickled(value):
    return pickle.loads(pickle.dumps(value))


@pytest.mark.parametrize("clone", [pickled, copy.copy, copy.deepcopy])
def test_a_copy_is_the_same(clone):
    model = loftsman.read(PINS)
    mesh = model.tessellate(0.5)
    for other in clone(model).tessellate(0.5), clone(mesh):
        assert_array_equal(other.vertices, mesh.vertices)
        assert_array_equal(other.triangles, mesh.triangles)
        assert (other.error_bound, other.scene.instances[1].name) == (mesh.error_bound, model.parts[0].name)
    assert_array_equal(clone(mesh.parts[0]).uv, mesh.parts[0].uv)
    assert clone(model.parts[0]).faces[1].colour == clone(model.faces[1]).colour == (1, 0, 0, 1)
    assert_array_equal(clone(sphere()).point(0.3, 0.4), sphere().point(0.3, 0.4))
    assert_array_equal(clone(circle()).weights, circle().weights)
    assert_array_equal(clone(model.scene).instances[1].transform, model.scene.instances[1].transform)


def test_errors_and_warnings_pickle_with_their_fields():
    error = pickled(loftsman.FormatError("a.obj:3: bad", "a.obj", 3))
    assert (type(error), str(error), error.file, error.line) == (loftsman.FormatError, "a.obj:3: bad", "a.obj", 3)
    said = loftsman.Diagnostic("skipped-face", "face 2 was skipped", face=2)
    warning = pickled(loftsman.ShortfallWarning(said))
    assert (type(warning), str(warning), warning.diagnostic) == (loftsman.ShortfallWarning, said.message, said)


def test_a_damaged_pickle_is_refused():
    data = bytearray(pickle.dumps(loftsman.read("patch")))
    data[len(data) // 2] ^= 1
    with pytest.raises(loftsman.FormatError, match="damaged"):
        pickle.loads(data)


def test_a_panic_is_an_exception_and_the_next_call_works():
    # A degree that does not fit the knots, behind a right checksum, is what no constructor lets through.
    data = bytearray(loftsman.read("patch").__getstate__()[:-4])
    data[data.index(b"\x03\x08" + bytes(32))] = 100
    broken = loftsman.Model([])
    broken.__setstate__(bytes(data) + struct.pack("<I", zlib.crc32(data)))
    with pytest.raises(loftsman.InternalError, match="a bug in Loftsman"):
        broken.tessellate()
    assert loftsman.read("patch").tessellate(segments=2).triangle_count == 8


@pytest.mark.filterwarnings("ignore:.*multi-threaded.*:DeprecationWarning")
@pytest.mark.parametrize("method", multiprocessing.get_all_start_methods())
def test_children_mesh_after_their_parent_has(method):
    model, u = loftsman.read(PINS), np.linspace(0, 1, 10_000)
    mesh, points = model.tessellate(0.5), sphere().point(u, u)
    with multiprocessing.get_context(method).Pool(2) as pool:
        for other in pool.map_async(operator.methodcaller("tessellate", 0.5), [model] * 3).get(PATIENCE):
            assert_array_equal(other.vertices, mesh.vertices)
        assert_array_equal(pool.apply_async(sphere().point, (u, u)).get(PATIENCE), points)
        assert len(pool.apply_async(loftsman.read, (PINS,)).get(PATIENCE).faces) == 6
        with pytest.raises(loftsman.FormatError, match="empty"):
            pool.apply_async(loftsman.read, (b"",)).get(PATIENCE)


@unix
def test_the_child_of_a_process_that_has_drawn_does_not_hang():
    source = """
        import multiprocessing, loftsman
        patch = loftsman.read("patch")
        patch.render((16, 16))
        with multiprocessing.get_context("fork").Pool(1) as pool:
            print(pool.apply(patch._repr_png_)[1:4].decode())
            try:
                pool.apply(patch.render)
            except loftsman.GraphicsError as error:
                print("spawn" in str(error))
    """
    assert script(source).split() == ["PNG", "True"]


def test_threads_share_a_model():
    model = loftsman.read("teaspoon")
    with ThreadPoolExecutor(4) as pool:
        meshes = list(pool.map(model.tessellate, [0.002] * 8))
    for mesh in meshes:
        assert_array_equal(mesh.vertices, loftsman.read("teaspoon").tessellate(0.002).vertices)


def test_another_thread_runs_while_one_meshes():
    model, order, go = loftsman.read("teapot"), [], threading.Event()
    other = threading.Thread(target=lambda: (go.wait(), order.append("other")))
    other.start()
    # With so long an interval, the GIL is never taken from a thread that does not let go of it.
    interval = sys.getswitchinterval()
    sys.setswitchinterval(PATIENCE)
    try:
        go.set()
        model.tessellate(0.0003)
        order.append("mesher")
    finally:
        sys.setswitchinterval(interval)
    other.join()
    assert order == ["other", "mesher"]


# The signal comes just as the call lets go of the GIL. Each call would take seconds or minutes.
@unix
@pytest.mark.parametrize(
    ("setup", "call"),
    [
        ("", "teapot.tessellate(2e-6)"),
        ("mesh = teapot.tessellate(segments=150)", "teapot.measure(mesh)"),
        ("mesh = teapot.tessellate(segments=250)", "mesh.write('teapot.obj')"),
        ("patch, t = loftsman.Surface(np.random.rand(20, 20, 3)), np.zeros(4000)", "patch.curvature(t[:, None], t)"),
    ],
)
def test_ctrl_c_stops_the_work_and_leaves_no_file(setup, call, tmp_path):
    source = f"""
        import os, signal, sys, threading, time, numpy as np, loftsman
        signal.signal(signal.SIGINT, signal.default_int_handler)
        teapot, go = loftsman.read("teapot"), threading.Event()
        {setup}
        threading.Thread(target=lambda: (go.wait(), os.kill(os.getpid(), signal.SIGINT))).start()
        sys.setswitchinterval({PATIENCE})
        try:
            go.set()
            {call}
        except KeyboardInterrupt:
            print("stopped", os.listdir(), teapot.tessellate(segments=1).segments)
    """
    assert script(source, folder=tmp_path) == "stopped [] 1"
