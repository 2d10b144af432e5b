import matplotlib.image
import pytest

from experiments.report.plotting import plotting


def picture(path, text):
    with plotting(path, size=(2, 0.5)) as figure:
        figure.text(0.1, 0.4, text)
    return matplotlib.image.imread(path)


def test_chinese_names_have_their_own_glyphs(tmp_path):
    # Without a font for them, all names of one length look alike.
    assert (picture(tmp_path / "a.png", "厦门") != picture(tmp_path / "b.png", "漳浦")).any()


def test_dollar_signs_are_drawn_and_start_no_formula(tmp_path):
    assert (picture(tmp_path / "a.png", r"$\nope^$") != picture(tmp_path / "b.png", "")).any()


def test_a_failed_drawing_leaves_the_old_file(tmp_path):
    path = tmp_path / "plot.png"
    path.write_bytes(b"old")
    with pytest.raises(ZeroDivisionError), plotting(path, size=(1, 1)):
        raise ZeroDivisionError
    assert path.read_bytes() == b"old"
