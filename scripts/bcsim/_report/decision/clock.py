"""Storage reads through the day, before and after a change."""

import math

from matplotlib.ticker import FuncFormatter, MultipleLocator

from bcsim._document import Node
from bcsim._report import style
from bcsim._report.figures.chart import Chart
from bcsim._report.model import name_of
from bcsim._report.style import Palette

HOUR, DAY = 3600, 86_400
# A time that is this late counts from 1970, and not from the start of its trace.
EARLIEST_DATE = 1e9
# More lines than this could not be told apart.
MOST_CHANGES = 3
MOST_TICKS = 12
TICK_STEPS = (600, 1800, HOUR, 2 * HOUR, 3 * HOUR, 6 * HOUR, 12 * HOUR)
COLOURS = (style.FIXED_COLOURS["lru-block"], style.FIXED_COLOURS["lru"], style.SPARE_COLOURS[2])


def advised(advice: Node, _palette: Palette) -> Chart:
    changes = list(advice["changes"])[:MOST_CHANGES]
    lines = {f"{n}. {name_of(one['title'])}": one["timeline"] for n, one in enumerate(changes, 1)}
    return _chart(advice["timeline"], lines)


def recommended(result: Node, _palette: Palette) -> Chart:
    return _chart(result["timeline"], {"recommended": result["recommended"]["timeline"]})


def _points(timeline: Node) -> tuple[list[float], list[float]]:
    """Each stretch is a level line. A gap between captures stays empty."""
    step = timeline["step_seconds"].number()
    times: list[float] = []
    rates: list[float] = []
    for start, rate in zip(timeline["starts"], timeline["storage_reads_per_second"], strict=False):
        begin = start.number(low=-(2.0**64))
        if times and begin - times[-1] > step / 2:
            times.append(begin)
            rates.append(math.nan)
        times += [begin, begin + step]
        rates += [rate.number()] * 2
    return times, rates


def _chart(today: Node, changes: dict[str, Node]) -> Chart:
    figure = style.new_figure(3.2)
    axes = figure.subplots()
    if today:
        times, rates = _points(today)
        axes.fill_between(times, rates, color=style.FAINT, linewidth=0, label="today")
    for colour, (label, timeline) in zip(COLOURS, changes.items(), strict=False):
        axes.plot(*_points(timeline), color=colour, linewidth=1.3, label=label)
    axes.margins(x=0)
    first, last = axes.get_xlim()
    has_dates = first >= EARLIEST_DATE
    days = DAY * math.ceil((last - first) / MOST_TICKS / DAY)
    step = next((step for step in TICK_STEPS if (last - first) / step <= MOST_TICKS), days)
    axes.xaxis.set_major_locator(MultipleLocator(step))

    def clock(seconds: float, _position: float) -> str:
        hours, minutes = divmod(round(seconds % DAY if has_dates else seconds) // 60, 60)
        return f"{hours:02}:{minutes:02}"

    axes.xaxis.set_major_formatter(FuncFormatter(clock))
    axes.set_xlabel("Time of day (UTC)" if has_dates else "Time in the trace")
    axes.set(ylabel="Storage reads a second", ylim=(0, None))
    style.legend(figure, *axes.get_legend_handles_labels())
    caption = "Where a line is above the grey, that change makes more storage reads than today."
    return Chart("Storage reads by the clock", caption if today and changes else "", figure)
