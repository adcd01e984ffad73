from pathlib import Path

import matplotlib
import pytest
from matplotlib.image import imread

from orderpoint.writing.pictures import picture


def draw(path, title="a"):
    with picture(path, size=(2, 1)) as axes:
        axes.set_title(title)
    return Path(path).read_bytes()


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("title", [r"$\nonsense{ cap$", "軸受"])
def test_any_text_can_be_drawn(title):
    draw("a.png", title)
    assert imread("a.png").shape[:2] == (150, 300)


def test_the_users_style_is_neither_followed_nor_changed():
    plain = draw("a.png")
    with matplotlib.rc_context({"axes.facecolor": "red", "font.size": 30}):
        assert draw("b.png") == plain
        assert matplotlib.rcParams["font.size"] == 30
