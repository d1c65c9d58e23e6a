import io

import loftsman
import numpy as np
import pytest
from numpy.testing import assert_allclose
from PIL import Image

from cases import NO_ADAPTER, PINS, circle, script, sphere


def pixels_of(png):
    return np.asarray(Image.open(io.BytesIO(png)).convert("RGB")).astype(int)


def is_red(pixels):
    return pixels[..., 0] > 2 * pixels[..., 1] + 40


@pytest.mark.parametrize("method", ["adaptive", "gpu"])
def test_a_sphere_from_above_is_a_disc_with_its_normals(method):
    looks = {"view": "top", "orthographic": True, "shading": "normals", "background": None}
    picture = loftsman.Model([sphere()]).render(size=(96, 64), method=method, **looks)
    assert (picture.shape, picture.dtype, picture[0, 0, 3]) == ((64, 96, 4), np.uint8, 0)
    radius = np.sqrt(picture[..., 3].sum() / 255 / np.pi)
    rows, columns = np.nonzero(picture[..., 3] == 255)
    expected = np.column_stack([columns + 0.5 - 48, 32 - rows - 0.5]) / radius
    assert radius > 16
    assert_allclose(picture[rows, columns, :2] / 127.5 - 1, expected, atol=0.03)


def test_a_section_takes_the_red_domes_away():
    mesh = loftsman.read(PINS, unit="in").tessellate(0.01)
    assert is_red(mesh.render((96, 64), view="front").astype(int)).any()
    cut = mesh.model.split("parts")[0][1].render((96, 64), view="front", section="z=1.5", background=(0, 0, 255))
    assert not is_red(cut.astype(int)).any() and cut[0, 0].tolist() == [0, 0, 255, 255]


@pytest.mark.parametrize(
    "keywords",
    [{"size": (0, 5)}, {"size": (-1, 5)}, {"size": (5, 5, 5)}, {"shading": "matte"}, {"msaa": 2}, {"section": "w=1"}],
    ids=str,
)
def test_a_picture_that_makes_no_sense_is_refused(keywords):
    with pytest.raises(loftsman.OptionError):
        loftsman.read("patch").render(**keywords)


def test_a_notebook_gets_a_picture_of_each_thing():
    pins = loftsman.read(PINS)
    for thing in pins, pins.tessellate("1%"), pins.faces[1]:
        assert 0.01 < is_red(pixels_of(thing._repr_png_())).mean() < 0.6
    for thing in sphere(), circle(), loftsman.Curve([(0, 0, 0), (0, 0, 1), (1, 0, 1)]):
        pixels = pixels_of(thing._repr_png_())
        assert pixels.shape == (400, 640, 3) and np.abs(np.diff(pixels, axis=1)).max() > 30
    assert loftsman.Model([])._repr_png_() is None


def test_a_notebook_gets_a_picture_with_no_adapter(tmp_path):
    source = f"""
        import pathlib, loftsman
        pins = loftsman.read({str(PINS)!r})
        try:
            pins.render()
        except loftsman.GraphicsError:
            pathlib.Path("pins.png").write_bytes(pins._repr_png_())
            pathlib.Path("line.png").write_bytes(loftsman.Curve([(0, 0, 0), (0, 0, 1)])._repr_png_())
    """
    script(source, folder=tmp_path, environment=NO_ADAPTER)
    pins, line = (pixels_of((tmp_path / name).read_bytes()) for name in ("pins.png", "line.png"))
    # One dome is at the top of the left pin, and the other at the right end.
    rows, columns = np.nonzero((pins < 250).any(axis=-1))
    assert is_red(pins[rows.min() + 5]).any() and is_red(pins[:, columns.max() - 15]).any()
    rows, columns = np.nonzero((line < 250).any(axis=-1))
    assert np.ptp(rows) > 300 and np.ptp(columns) < 5
