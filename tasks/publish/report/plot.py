"""A chart as inline SVG, drawn by leather.

Marks carry a class, which the stylesheet colours, and the legend is HTML, so that it wraps on a phone.
"""

from abc import ABC, abstractmethod
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Any
from xml.etree.ElementTree import Element, SubElement, tostring

import leather
from leather import theme
from markupsafe import Markup

from tasks.publish.report.scales import Scale

WIDTH, HEIGHT = 400, 250
_RIGHT_MARGIN = 20
_COLOURS = 6

# Leather's only settings are these globals. The sizes are those of the stylesheet's chart text.
vars(theme).update(
    margin=0.0,
    background_color="none",
    legend_font_char_height=4,
    tick_font_char_height=10,
    tick_font_char_width=7,
    axis_title_font_char_height=12,
    axis_title_gap=14,
)

Point = tuple[float, float]


@dataclass(frozen=True)
class Chart:
    title: str
    svg: Markup | None = None
    """None if it could not be drawn; `caption` then says so."""
    legend: Sequence[tuple[str, str]] = ()
    """The class and the name of each mark."""
    caption: str = ""


def colour(place: int) -> str:
    return f"c{place % _COLOURS}"


class _Mark(leather.Shape, ABC):
    def __init__(self, style: str, notes: Sequence[str] = ()) -> None:
        self._style, self._notes = style, notes

    def validate_series(self, series: leather.Series) -> None:
        """Every series here is numeric."""

    def legend_to_svg(self, series: leather.Series, palette: Any) -> list[Any]:
        return []

    def to_svg(
        self, width: float, height: float, x: Scale, y: Scale, series: leather.Series, _: Any
    ) -> Element:
        group = Element("g", {"class": self._style})
        across = [x.project(value, 0, width) for value in series.values(0)]
        down = [y.project(value, height, 0) for value in series.values(1)]
        self.draw(group, list(zip(across, down, strict=True)))
        return group

    @abstractmethod
    def draw(self, group: Element, points: list[Point]) -> None: ...


class _Path(_Mark):
    def draw(self, group: Element, points: list[Point]) -> None:
        SubElement(group, "path", d="M" + " ".join(f"{x:g},{y:g}" for x, y in points))


class _Dots(_Mark):
    def draw(self, group: Element, points: list[Point]) -> None:
        for place, (x, y) in enumerate(points):
            dot = SubElement(group, "circle", cx=f"{x:g}", cy=f"{y:g}", r="4" if len(points) < 30 else "2.5")
            if self._notes:
                SubElement(dot, "title").text = self._notes[place]


class _Rule(_Path):
    """A line across the chart, named above its left end or beside its top."""

    def draw(self, group: Element, points: list[Point]) -> None:
        super().draw(group, points)
        (left, y), (right, top) = points
        leftwards = left == right and left > WIDTH / 2.5
        x, y = (left + (-4 if leftwards else 4), top + 12) if left == right else (left + 4, y - 4)
        label = SubElement(
            group, "text", {"text-anchor": "end" if leftwards else "start"}, x=f"{x:g}", y=f"{y:g}"
        )
        label.text = self._notes[0]


class Plot:
    def __init__(self, x: Scale, x_name: str | None, y: Scale, y_name: str) -> None:
        self.x, self.y = x, y
        self._chart, self._legend = leather.Chart(), dict[str, str]()
        self._chart.set_x_scale(x)
        self._chart.set_y_scale(y)
        self._chart.add_x_axis(name=x_name)
        self._chart.add_y_axis(name=y_name)

    def line(self, points: Iterable[Point], style: str, name: str = "") -> None:
        self._add(_Path, points, f"line {style}", name)

    def dots(self, points: Iterable[Point], style: str, name: str = "", notes: Sequence[str] = ()) -> None:
        self._add(_Dots, points, f"dots {style}", name, notes)

    def band(
        self, x: Sequence[float], lower: Sequence[float], upper: Sequence[float], style: str, name: str
    ) -> None:
        outline = [*zip(x, lower, strict=True), *zip(x[::-1], upper[::-1], strict=True)]
        self._add(_Path, outline, f"band {style}", name)

    def columns(
        self, lefts: Sequence[float], width: float, heights: Sequence[float], style: str, name: str = ""
    ) -> None:
        corners = [
            corner
            for left, top in zip(lefts, heights, strict=True)
            for corner in ((left, 0), (left, top), (left + width, top), (left + width, 0))
        ]
        self._add(_Path, corners, f"columns {style}", name)

    def horizontal(self, y: float, label: str, style: str = "limit") -> None:
        self._add(_Rule, [(self.x.low, y), (self.x.high, y)], f"rule {style}", "", [label])

    def vertical(self, x: float, label: str, style: str = "limit") -> None:
        self._add(_Rule, [(x, self.y.low), (x, self.y.high)], f"rule {style}", "", [label])

    def chart(self, title: str, caption: str = "") -> Chart:
        svg = Element("svg", {"aria-label": title}, viewBox=f"0 0 {WIDTH} {HEIGHT}", role="img")
        svg.append(self._chart.to_svg_group(WIDTH - _RIGHT_MARGIN, HEIGHT))
        for element in svg.iter():
            for name in ("font-family", "font-size", "stroke-width", "fill", "stroke"):
                element.attrib.pop(name, None)
            # Browsers log an error for each empty attribute.
            element.attrib = {name: value for name, value in element.items() if value}
        legend = [(style, name) for name, style in self._legend.items()]
        return Chart(title, Markup(tostring(svg, encoding="unicode")), legend, caption)

    def _add(
        self, mark: type[_Mark], points: Iterable[Point], style: str, name: str, notes: Sequence[str] = ()
    ) -> None:
        if shown := list(points):
            self._chart.add_series(leather.Series(shown), mark(style, notes))
            if name:
                self._legend[name] = style
