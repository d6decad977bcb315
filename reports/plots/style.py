"""What all plots share. Marker and line style tell series apart, so they survive grey and colour blindness."""

import base64

from sercat.catalog.common.wording import shortened

FULL_WIDTH_IN, HALF_WIDTH_IN = 6.9, 3.4
COLOURS = ("#0072b2", "#d55e00", "#009e73", "#7b3294", "#8c6d00", "#444444")
FONT_PT, GRID_COLOUR = 7.5, "#e3e3e3"


def plain_label(text: object, length: int = 48) -> str:
    return "".join(c if c.isprintable() else " " for c in shortened(str(text), length))


def svg_uri(svg: str) -> str:
    return "data:image/svg+xml;base64," + base64.b64encode(svg.encode()).decode()
