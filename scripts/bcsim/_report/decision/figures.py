"""The figure that backs each kind of decision."""

from matplotlib.axes import Axes
from matplotlib.patches import Patch

from bcsim._document import Node
from bcsim._report import style
from bcsim._report.figures.chart import Chart, shown_of
from bcsim._report.figures.hit_ratio import WARM_CAPTION, size_axis, warm_key
from bcsim._report.model import name_of, warm_range
from bcsim._report.style import Palette
from bcsim._text import bytes_rounded_up, percent

MOST_TABLES = 16
VISIBLE_RANGE = 0.01  # a shorter line would hide behind its own ends
FREE, PAID = style.FIXED_COLOURS["lru-block"], style.FIXED_COLOURS["lru"]


def curve(plan: Node, palette: Palette) -> Chart:
    target = plan["target"]
    by_rate = target["storage_reads_per_second"] and not target["hit_ratio"]
    metric, scale = ("storage_reads_per_second", 1) if by_rate else ("hit_ratio", 100)
    figure = style.new_figure(4.2)
    axes = figure.subplots()
    sizes: set[float] = set()
    has_band = False
    policies = [name_of(cache["policy"]) for cache in plan["policies"]]
    for place, (policy, cache) in enumerate(zip(policies, plan["policies"], strict=True)):
        points = [point for point in _telling_points(plan, cache) if point[metric]]
        x = [point["capacity_bytes"].number() for point in points]
        variant = policies[:place].count(policy)
        label = policy if policies.count(policy) == 1 else f"{policy} ({variant + 1})"
        colour, dashes = palette.colour_of(policy), style.DASHES[variant % len(style.DASHES)]
        y = [scale * point[metric].number() for point in points]
        axes.plot(x, y, color=colour, linestyle=dashes, label=label)
        if not by_rate and any(map(warm_range, points)):
            has_band = True
            low, high = (
                [100 * p["warm_hit_ratio"][end].number() for p in points] for end in ("low", "high")
            )
            axes.fill_between(x, low, high, color=colour, alpha=0.15, linewidth=0)
        sizes.update(x)
    if target[metric]:
        goal = scale * target[metric].number()
        axes.axhline(goal, color=style.INK, linestyle="--", linewidth=1, label="target")
    for name, marker, size in (("today", "s", 7), ("recommended", "*", 15)):
        if plan[name][metric]:
            spot = plan[name]["capacity_bytes"].number(), scale * plan[name][metric].number()
            label = f"{name}: {_cache_size(plan[name])}"
            axes.plot(*spot, marker, color=style.INK, markersize=size, label=label)
            sizes.add(spot[0])
    size_axis(axes, sorted(sizes) or [1], most_ticks=8)
    axes.set_xlabel("Cache size; with two tiers, the second (log scale)")
    if by_rate:
        axes.set(ylabel="Reads from storage a second", ylim=(0, None))
    else:
        style.percent_limits(axes)
        axes.set_ylabel("Hit ratio (% of reads)")
    handles, labels = axes.get_legend_handles_labels()
    band = warm_key(has_band)
    style.legend(figure, [*handles, *band.values()], [*labels, *band])
    title = f"{'Reads from storage' if by_rate else 'Hit ratio'} against size"
    caption = "Each line is a replay of the trace."
    if plan["deciding_server"]:
        name = name_of(plan["deciding_server"])
        caption = f"Each line sums the servers, so it may pass the target before {name} does."
    return Chart(title, caption + WARM_CAPTION * has_band, figure)


def _cache_size(cache: Node) -> str:
    size, first = bytes_rounded_up(cache["capacity_bytes"].number()), cache["l1_bytes"].count()
    return f"{bytes_rounded_up(first)} + {size}" if first else size


def _telling_points(plan: Node, cache: Node) -> list[Node]:
    """Up to one point past where the curve levels off, and past today's cache."""
    points = sorted(cache["curve"], key=lambda point: point["capacity_bytes"].number())
    best = max((point["hit_ratio"].number() for point in points), default=0)
    level = [p["capacity_bytes"].number() for p in points if p["hit_ratio"].number() > best - 0.001]
    end = max(
        *level[:1], *(plan[key]["capacity_bytes"].count() for key in ("today", "recommended"))
    )
    return points[: 2 + sum(point["capacity_bytes"].number() < end for point in points)]


def before_and_after(today: Node, new: Node, palette: Palette) -> Chart:
    tables = [
        (name_of(table["name"]), before.number(), table["hit_ratio_after"].number())
        for table in sorted(new["tables"], key=lambda table: -table["reads"].count())
        if (before := table["hit_ratio_before"])
    ]
    rows = [("all reads", today["hit_ratio"].number(), new["hit_ratio"].number())]
    rows += tables[:MOST_TABLES] if len(tables) > 1 else []
    figure = style.new_figure(0.7 + 0.5 * len(rows))
    axes = figure.subplots()
    colours = {"today": style.FAINT, "tuned": palette.colour_of(name_of(new["policy"]))}
    for place, (_, *ratios) in enumerate(rows):
        for shift, ratio, colour in zip((-0.19, 0.19), ratios, colours.values(), strict=True):
            _labelled_bar(axes, place + shift, ratio, 0.36, colour)
    style.label_rows(axes, [name for name, _, _ in rows])
    axes.set(xlim=(0, 108), xlabel="Hit ratio (% of reads)")
    style.legend(figure, [Patch(color=colour) for colour in colours.values()], list(colours))
    caption = "The share of reads that the cache answers."
    return Chart("Before and after", caption + shown_of(MOST_TABLES, len(tables), "tables"), figure)


def savings(advice: Node, _palette: Palette) -> Chart:
    changes = list(advice["changes"])
    figure = style.new_figure(0.7 + 0.38 * len(changes))
    axes = figure.subplots()
    used = {}
    has_range = False
    for place, change in enumerate(changes):
        label, colour = (
            ("more memory", PAID) if change["needs_memory"].value else ("no more memory", FREE)
        )
        used[label] = Patch(color=colour)
        share = change["storage_reads_saved"].number(low=-(2.0**64))
        low, high = (change["saving_range"][end].optional(-(2.0**64)) for end in ("low", "high"))
        if low is None or high is None or high - low < VISIBLE_RANGE:
            _labelled_bar(axes, place, share, 0.62, colour)
            continue
        has_range = True
        reach = [[100 * max(0, share - low)], [100 * max(0, high - share)]]
        bar = axes.barh(
            place, 100 * share, 0.62, color=colour, xerr=reach, ecolor=style.INK, capsize=3
        )
        axes.bar_label(bar, [f"{percent(low)} to {percent(high)}"], padding=4)
    style.label_rows(axes, [f"{n}. {name_of(c['title'])}" for n, c in enumerate(changes, 1)], 56)
    axes.margins(x=0.3 if has_range else 0.12)
    # The margin is for the labels, and no change saves more than all.
    low_end, high_end = axes.get_xlim()
    axes.set_xticks([tick for tick in axes.get_xticks() if low_end <= tick <= min(high_end, 100)])
    axes.set_xlabel("Reads from storage saved (%)")
    style.legend(figure, list(used.values()), list(used))
    caption = "Each on its own, against today."
    caption += " A line spans what a server that keeps running may save." * has_range
    return Chart("What each change saves", caption, figure)


def _labelled_bar(axes: Axes, place: float, share: float, height: float, colour: str) -> None:
    axes.bar_label(axes.barh(place, 100 * share, height, color=colour), [percent(share)], padding=4)
