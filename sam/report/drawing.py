"""From an Altair chart to inline SVG, in the house style, at a desktop and a phone width."""

import re
import textwrap
from collections.abc import Callable
from dataclasses import dataclass
from hashlib import sha256
from typing import Any

import vl_convert
from markupsafe import Markup

WIDE, NARROW = 720, 340
#: Okabe and Ito's colours, which readers with any common colour blindness can tell apart.
COLOURS = ("#0072b2", "#e69f00", "#009e73", "#cc79a7", "#56b4e9", "#d55e00", "#6b7280", "#000000")
GAIN, LOSS = COLOURS[0], COLOURS[5]
INK, MUTED, RULE = "#1c2530", "#566270", "#dfe4ea"
#: The usual width of a letter in a label, in pixels.
_LETTER = 6.4
_TEXT = {"labelColor": MUTED, "titleColor": MUTED, "labelFontSize": 12, "titleFontSize": 12}
_STYLE = {
    "font": "Helvetica, Arial, sans-serif",
    "background": "transparent",
    "view": {"stroke": None},
    "axis": _TEXT
    | {"titleFontWeight": "normal", "gridColor": RULE, "domain": False, "ticks": False, "labelPadding": 6},
    "legend": _TEXT | {"orient": "top", "title": None, "labelColor": INK, "labelLimit": 300},
    "range": {"category": list(COLOURS)},
    "text": {"color": INK, "fontSize": 13},
    "mark": {"color": GAIN},
    "aria": False,
}


@dataclass(frozen=True)
class Chart:
    """One chart for the `figure` macro. The page shows whichever drawing fits the screen."""

    wide: Markup
    narrow: Markup


def draw(build: Callable[[int], Any]) -> Chart:
    """Draw the Altair chart that `build(width)` returns. Its axes and legend fit inside that width."""
    return Chart(_svg(build, WIDE), _svg(build, NARROW))


def wrap(text: str, pixels: int) -> list[str]:
    """The lines of a label that fit this width. Only one that needs more than five is cut short."""
    return textwrap.wrap(text, int(pixels / _LETTER), max_lines=5, placeholder=" …") or [""]


def _svg(build: Callable[[int], Any], width: int) -> Markup:
    chart = build(width).properties(width=width, autosize={"type": "fit-x", "contains": "padding"})
    svg = vl_convert.vegalite_to_svg(chart.to_dict(validate=False) | {"config": _STYLE}, allowed_base_urls=[])
    # Vega numbers clip paths and gradients from zero in every chart, and one page holds many charts.
    prefix = "c" + sha256(svg.encode()).hexdigest()[:8]
    unique = re.sub(r"<[^>]*>", lambda tag: re.sub(r'( id="|url\(#)', rf"\1{prefix}", tag[0]), svg)
    # Vega has escaped all text, and inline SVG needs no namespace addresses.
    return Markup(re.sub(r' xmlns(:xlink)?="[^"]*"', "", unique, count=2))
