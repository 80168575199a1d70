"""Chart colours, the same in the window and in workbooks. They read on light and on dark."""

from ratesdesk.core._report import Chart

_COLOURS = (
    *("#2F6FDE", "#E07B26", "#1E9E7A", "#B04FC4", "#D6455D", "#2BA6C9", "#A08A1E", "#6F7B91"),
    *("#7A5CE0", "#7BAA2B", "#E06FA8", "#96603A", "#4A9A9A", "#C9A227", "#5C8FA8", "#C46A4F"),
)


def colour_of(chart: Chart, index: int) -> str:
    own = chart.traces[index].colour
    return colour_at(index if own is None else own)


def colour_at(position: int) -> str:
    return _COLOURS[position % len(_COLOURS)]
