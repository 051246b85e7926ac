"""Charts as plotly.js figures."""

from html import escape
from itertools import chain
from typing import Any

from linkwright.reports.charts.spec import INK, PALE, SHADES, WIDTH_PX, Axis, Chart, Grid, Series
from linkwright.reports.text.widths import wrapped

Figure = dict[str, Any]

_SYMBOLS = {"dot": "circle", "ring": "circle-open", "star": "star", "cross": "x"}
_HOVER_COLUMNS = 70


def _text(text: str) -> str:
    """plotly reads tags and entities in every string that it draws, and `%{...}` in some."""
    return escape(text, quote=False).replace("%{", "%&#123;")


def _lines(text: str) -> str:
    lines = chain.from_iterable(wrapped(line, _HOVER_COLUMNS) for line in text.split("\n"))
    return "<br>".join(map(_text, lines))


def _axis(axis: Axis, *, lines: bool) -> Figure:
    found: Figure = {"type": "linear", "automargin": True, "zeroline": False, "showgrid": lines}
    found |= {"title": {"text": _text(axis.title), "standoff": 10}, "gridcolor": PALE, "ticklabelstandoff": 4}
    if axis.ticks:
        found["tickvals"] = [place for place, _ in axis.ticks]
        found["ticktext"] = [_lines(label) for _, label in axis.ticks]
    else:
        found |= {"exponentformat": "none", "separatethousands": True}
    if axis.limits:
        found |= {"range": axis.limits, "constrain": "domain"}
    return found


def _trace(series: Series) -> Figure:
    trace: Figure = {
        "name": _text(series.name),
        "showlegend": bool(series.name),
        "x": list(series.x),
        "y": [0.04] * len(series.x) if series.on_floor else list(series.y),
        "yaxis": "y2" if series.on_floor else "y",
        "hoverinfo": "text" if series.hover else "skip",
        "hovertext": [_lines(text) for text in series.hover],
        "text": [_text(label) for label in series.labels],
        "marker": {"color": series.colour},
    }
    if series.kind == "bars":
        outside = {"textposition": "outside" if series.labels else "none", "cliponaxis": False}
        return trace | {"type": "bar", "orientation": "h", "width": 0.65} | outside
    if series.kind == "area":
        trace |= {"fill": "toself", "fillcolor": f"{series.colour}66", "hoveron": "points"}
    modes = {"lines": series.kind != "marks", "markers": series.marker, "text": series.labels}
    if series.marker:
        edge = {"width": 2} if series.marker == "ring" else {"width": 0.5, "color": "white"}
        trace["marker"] |= {"symbol": _SYMBOLS[series.marker], "size": series.marker_px, "line": edge}
    return trace | {
        "type": "scatter",
        "mode": "+".join(mode for mode, wanted in modes.items() if wanted),
        "textposition": "top center",
        "line": {
            "color": series.colour,
            "width": {"outline": 0.7, "area": 1, "dashes": 1.5}.get(series.kind, 2),
            "dash": "dash" if series.kind == "dashes" else "solid",
            "shape": "hv" if series.kind == "steps" else "linear",
        },
    }


def _heatmap(grid: Grid) -> Figure:
    """Infeasible cells are given the value -1, so that they too have a colour, a label and hover text."""
    scale = [(0, PALE), (0.49, PALE), *zip((0.5, 0.75, 1), SHADES, strict=True)]
    return {
        "type": "heatmap",
        "z": [[-1 if shade is None else round(shade, 3) for shade in row] for row in grid.shades],
        **{"zmin": -1, "zmax": 1, "colorscale": scale, "showscale": False, "xgap": 1, "ygap": 1},
        "text": [[_text(label) for label in row] for row in grid.labels],
        "texttemplate": "%{text}",
        "textfont": {"size": grid.label_px, "color": INK},
        "hovertext": [[_lines(text) for text in row] for row in grid.hover],
        "hoverinfo": "text",
    }


def figure(chart: Chart) -> Figure:
    """The data and layout that `Plotly.newPlot` takes, as plain JSON values."""
    bars = any(series.kind == "bars" for series in chart.series)
    legend = any(series.name for series in chart.series)
    layout: Figure = {
        "width": WIDTH_PX,
        "height": chart.height_px,
        "margin": {"l": 70, "r": 20, "t": 36 if legend else 26, "b": 50},
        "font": {"family": "system-ui, sans-serif", "size": 12, "color": INK},
        "xaxis": _axis(chart.x, lines=chart.grid is None),
        "yaxis": _axis(chart.y, lines=chart.grid is None and not bars),
        "showlegend": legend,
        "legend": {"orientation": "h", "x": 0, "y": 1.01, "yanchor": "bottom", "traceorder": "normal"},
        "barmode": "stack",
        "hovermode": "closest",
        "hoverlabel": {"align": "left", "bgcolor": "white", "font": {"color": INK}},
    }
    if chart.y_stretch:
        layout["yaxis"] |= {"scaleanchor": "x", "scaleratio": chart.y_stretch}
    if any(series.on_floor for series in chart.series):
        layout["yaxis2"] = {"overlaying": "y", "range": (0, 1), "visible": False, "fixedrange": True}
    if chart.grid and chart.grid.chosen:
        column, row = chart.grid.chosen
        corners = {"x0": column - 0.5, "x1": column + 0.5, "y0": row - 0.5, "y1": row + 0.5}
        layout["shapes"] = [{"type": "rect", "line": {"color": INK, "width": 2}, **corners}]
    traces = [_heatmap(chart.grid)] if chart.grid else []
    return {"data": [*traces, *map(_trace, chart.series)], "layout": layout}
