"""The plots that are written straight as SVG."""

import base64
import re
from xml.etree import ElementTree

import pytest

from sercat.models.statistics.interval import Interval
from sercat.reports.plots.series import Dot, dots_plot, lines_plot

SVG = "{http://www.w3.org/2000/svg}"


def parsed(uri):
    return ElementTree.fromstring(base64.b64decode(uri.partition(",")[2]))


def test_a_point_lies_at_the_ticks_of_its_values():
    picture = parsed(lines_plot({"<a> & b": ([0, 30, 60], [1e-9, 1e-7, 1e-4])}, ("x", "y"), "y"))
    labels = {text.text: (float(text.get("x")), float(text.get("y"))) for text in picture.iter(f"{SVG}text")}
    line = picture.find(f"{SVG}g/{SVG}path").get("d")
    x, y = map(float, re.findall(r"[\d.]+", line)[2:4])
    assert x == labels["30"][0] and y == pytest.approx(labels["1e-7"][1], abs=3) and "<a> & b" in labels


@pytest.mark.parametrize("values", [[], [0.0], [5.0, 5.0], [float("nan"), 1.0], [float("inf"), -1.0], [1e-300, 1e300]])
@pytest.mark.parametrize("log", ["", "xy"])
def test_odd_values_give_a_sound_picture(values, log):
    dots = [Dot("row", "series", Interval(value, 0.0, value)) for value in values]
    for uri in (lines_plot({"s": (values, values)}, ("x", "y"), log), dots_plot(dots, "x", (1.0, "limit"))):
        assert not any(re.search("nan|inf", path.get("d")) for path in parsed(uri).iter(f"{SVG}path"))
