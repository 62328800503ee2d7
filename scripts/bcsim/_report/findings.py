"""The sentences that open the report. Each function says one thing, if the results show it."""

from collections import Counter
from collections.abc import Iterator
from itertools import pairwise

from bcsim._report.model import WASTE_PARTS
from bcsim._report.study import Study
from bcsim._text import counted, format_bytes, format_seconds, listed, percent, points, rounded

TIE = 0.0005  # a smaller difference would print as 0.0 points
NOTABLE = 0.01
ENOUGH_EVICTIONS = 30  # for their mean age to say something
GROUP_NAMES = {"type": "{} blocks", "tenant": "blocks of “{}”"}
WASTE_CAUSES = {
    "overhead": "bookkeeping",
    "internal": "slots larger than their blocks",
    "stranded": "free slots that only one size class can use",
    "tail": "ends of buckets or slabs that fit no slot",
}


def findings(study: Study) -> list[str]:
    topics = (
        _ranking,
        _warm_start,
        _storage,
        _other_sizes,
        _growth,
        _headroom,
        _servers,
        _latency,
        _tiers,
        _waste,
        _refusals,
        _fairness,
        _tenants,
        _real_cache,
        _caveats,
    )
    return [sentence for topic in topics for sentence in topic(study)]


def _ranking(study: Study) -> Iterator[str]:
    ranked = study.ranked()
    best, worst = ranked[0], ranked[-1]
    at, ratio = f"At {format_bytes(study.focus)}", best.run.hit_ratio
    leaders = [cache.label for cache in ranked if ratio - cache.run.hit_ratio < TIE]
    if len(ranked) == 1:
        yield f"{at}, {best.label} answers {percent(ratio)} of reads from the cache."
    elif len(leaders) == len(ranked):
        yield f"{at}, {listed(leaders)} do equally well, with a hit ratio of {percent(ratio)}."
    else:
        more_misses = (ratio - worst.run.hit_ratio) / (1 - ratio) if ratio < 1 else 0
        yield (
            f"{at}, {listed(leaders)} {'has' if len(leaders) == 1 else 'share'} the best hit "
            f"ratio, {percent(ratio)}. {worst.label} has the lowest, {percent(worst.run.hit_ratio)}"
            + (
                f", and misses {percent(more_misses, 0)} more often."
                if more_misses >= NOTABLE
                else "."
            )
        )
    own = next((cache for cache in ranked if cache.run.release), None)
    if own and own.label not in leaders and own is not worst:
        yield (
            f"The best of HBase's own caches is {own.label}, with {percent(own.run.hit_ratio)}: "
            f"{points(ratio - own.run.hit_ratio)} behind."
        )


def _warm_start(study: Study) -> Iterator[str]:
    best = study.ranked()[0]
    if warm := best.run.warm:
        yield (
            f"Had it been running before the trace began, {best.label} would have answered "
            f"{percent(warm[0])} to {percent(warm[1])} of these reads."
        )


def _storage(study: Study) -> Iterator[str]:
    """A prefetch buys its hits with reads of its own, and a table left out takes its reads away."""
    loads = {c.label: c.run.storage_reads for c in study.caches if c.run.storage_reads is not None}
    best = study.ranked()[0].label
    fewest = min(loads, key=loads.__getitem__, default=best)
    if best in loads and loads[fewest] < (1 - NOTABLE) * loads[best]:
        yield (
            f"But {fewest} reads least from storage: {counted(loads[fewest], 'time')}, against "
            f"{loads[best]:,.0f} for {best}."
        )


def _other_sizes(study: Study) -> Iterator[str]:
    best = study.ranked()[0].series
    wins: dict[str, list[str]] = {}
    compared, margin = 0, 0.0
    for run in best.runs:
        rivals = {
            series.label: other.hit_ratio
            for series in study.series
            for other in series.runs
            if series is not best and other.capacity == run.capacity
        }
        compared += bool(rivals)
        if rivals and max(rivals.values()) - run.hit_ratio >= TIE:
            winner = max(rivals, key=rivals.__getitem__)
            margin = max(margin, rivals[winner] - run.hit_ratio)
            wins.setdefault(winner, []).append(format_bytes(run.capacity))
    if wins:
        leads = [f"{label} (at {listed(sizes, 3)})" for label, sizes in wins.items()]
        yield f"At other sizes, {best.label} is up to {points(margin)} behind {listed(leads)}."
    elif compared > 1:
        yield f"No other cache beats {best.label} at any of the {compared} sizes compared."


def _growth(study: Study) -> Iterator[str]:
    best = study.ranked()[0].series
    first, last = best.runs[0], best.runs[-1]
    if first is not last:
        top = max(run.hit_ratio for run in best.runs)
        enough = next(run for run in best.runs if top - run.hit_ratio < NOTABLE)
        if enough is not last:
            size = format_bytes(enough.capacity)
            outlook = f"On this trace it is within one point of its best at {size}."
        elif study.cold_limit is not None and study.cold_limit - top < NOTABLE:
            outlook = "This trace cannot show what more would gain: the rest are first reads."
        else:
            before = best.runs[-2]
            gain = points(last.hit_ratio - before.hit_ratio)
            outlook = f"The last step, from {format_bytes(before.capacity)}, still gains {gain}."
        yield (
            f"From {format_bytes(first.capacity)} to {format_bytes(last.capacity)}, {best.label} "
            f"goes from {percent(first.hit_ratio)} to {percent(last.hit_ratio)}. {outlook}"
        )
    drops = [
        (
            small.hit_ratio - large.hit_ratio - (small.error or 0) - (large.error or 0),
            label,
            small,
            large,
        )
        for label, runs in ((series.label, series.runs) for series in study.series)
        for small, large in pairwise(runs)
    ]
    if drops and (worst := max(drops, key=lambda drop: drop[0]))[0] >= NOTABLE / 2:
        _, label, small, large = worst
        yield (
            f"More is not always better: {label} loses {points(small.hit_ratio - large.hit_ratio)} "
            f"from {format_bytes(small.capacity)} to {format_bytes(large.capacity)}."
        )


def _headroom(study: Study) -> Iterator[str]:
    best = study.ranked()[0]
    # Two tiers may beat the bound for the size of the second alone.
    limits = {
        run.policy: run.hit_ratio
        for series in study.bounds
        for run in series.runs
        if run.capacity == best.run.total_bytes
    }
    if "pfoo-l" in limits:
        yield (
            f"From the same start, no policy could exceed {percent(limits['pfoo-l'])} "
            f"at {format_bytes(best.run.total_bytes)}, even knowing the future (the PFOO-L bound)."
        )
    elif "belady" in limits:
        yield (
            f"Belady's policy, which knows the future, gets {percent(limits['belady'])} at "
            f"{format_bytes(best.run.total_bytes)}. It is optimal only for blocks of one size."
        )
    if study.cold_limit is not None:
        yield (
            f"{percent(1 - study.cold_limit)} of reads are a block's first in this trace. "
            "They miss in a replay, but a server that was already running may have held "
            "those blocks."
        )


def _servers(study: Study) -> Iterator[str]:
    best = study.ranked()[0]
    ratios = best.run.servers
    if len(ratios) > 1:
        *others, top = sorted(ratios, key=ratios.__getitem__)
        worst = [f"{name} ({percent(ratios[name])})" for name in others[: min(3, len(ratios) // 2)]]
        yield (
            f"With {best.label} {study.at_focus} on each server, the worst "
            f"{'is' if len(worst) == 1 else 'are'} {listed(worst)}; the best is {top} "
            f"({percent(ratios[top])})."
        )
    if study.failed_servers:
        yield (
            f"These figures leave out {counted(len(study.failed_servers), 'server')} that could "
            f"not be replayed: {listed(study.failed_servers)}."
        )


def _latency(study: Study) -> Iterator[str]:
    timed = study.having(lambda run: "mean" in run.latency_ms)
    timed.sort(key=lambda cache: cache.run.latency_ms["mean"])
    parts = []
    for cache in timed[:1] + timed[1:][-1:]:
        rate = cache.run.storage_reads_per_second
        parts.append(
            f"{format_seconds(cache.run.latency_ms['mean'] / 1000)} with {cache.label}"
            + (f" ({rounded(rate)} storage reads a second)" if rate is not None else "")
        )
    if parts:
        span = f"from {parts[0]} to {parts[1]}" if len(parts) > 1 else parts[0]
        yield f"The mean read {study.at_focus} takes {span}."


def _tiers(study: Study) -> Iterator[str]:
    for cache in study.ranked():
        if (first := cache.run.l1_hit_ratio) is not None:
            yield (
                f"In {cache.label}, the first tier answers {percent(first)} of reads and the "
                f"second {percent(cache.run.hit_ratio - first)}."
            )
            return


def _waste(study: Study) -> Iterator[str]:
    # Free slots are no loss to a cache that never had to evict.
    full = study.having(lambda run: run.evicted_blocks and run.waste >= 0.05)
    if worst := max(full, key=lambda cache: cache.run.waste, default=None):
        cause = max(WASTE_PARTS, key=worst.run.space.__getitem__)
        yield (
            f"{worst.label} loses {percent(worst.run.waste, 0)} of its memory {study.at_focus}, "
            f"chiefly to {WASTE_CAUSES[cause]}."
        )


def _refusals(study: Study) -> Iterator[str]:
    too_big = max(study.caches, key=lambda cache: cache.run.too_big_blocks)
    if count := too_big.run.too_big_blocks:
        yield f"{too_big.label} refused a block as too big to cache {counted(count, 'time')}."
    failed = max(study.caches, key=lambda cache: cache.run.failed_inserts)
    if count := failed.run.failed_inserts:
        yield f"{failed.label} had {counted(count, 'failed insert')} {study.at_focus}."


def _fairness(study: Study) -> Iterator[str]:
    gaps = []
    for cache in study.caches:
        for by, naming in GROUP_NAMES.items():
            groups = cache.run.fairness[by].groups if by in cache.run.fairness else []
            groups = [group for group in groups if group.evictions >= ENOUGH_EVICTIONS]
            ages = {naming.format(g.name): g.idle_age for g in groups if g.idle_age}
            if ages:
                first, last = min(ages, key=ages.__getitem__), max(ages, key=ages.__getitem__)
                gaps.append((ages[last] / ages[first], cache.label, first, last))
    if gaps and max(gaps)[0] >= 2:
        factor, label, first, last = max(gaps)
        yield (
            f"Eviction is least even under {label}: {last} may lie unused {factor:,.0f} times as "
            f"long as {first} before they go."
        )


def _tenants(study: Study) -> Iterator[str]:
    best = study.ranked()[0]
    tenants = best.run.fairness.get("tenant")
    groups = [group for group in tenants.groups if group.read_share >= NOTABLE] if tenants else []
    if len(groups) < 2:
        return
    low, *_, high = sorted(groups, key=lambda group: group.hit_ratio)
    if high.hit_ratio - low.hit_ratio < NOTABLE:
        return
    sentence = (
        f"Under {best.label}, tenants' hit ratios run from {percent(low.hit_ratio)} for "
        f"“{low.name}” to {percent(high.hit_ratio)} for “{high.name}”."
    )
    evictors = Counter({e: n for (e, v), n in best.run.evicted_bytes.items() if v == low.name})
    for evictor, size in evictors.most_common(1):
        whose = "its own inserts" if evictor == low.name else f"the inserts of “{evictor}”"
        sentence += (
            f" Of the bytes that “{low.name}” loses, {percent(size / evictors.total(), 0)} make "
            f"room for {whose}."
        )
    yield sentence


def _real_cache(study: Study) -> Iterator[str]:
    if (observed := study.caches[0].run.observed_hit_ratio) is not None:
        yield f"While the trace was recorded, the real cache's hit ratio was {percent(observed)}."


def _caveats(study: Study) -> Iterator[str]:
    roomy = [
        size
        for size in sorted({run.capacity for run in study.runs})
        if all(run.evicted_blocks == 0 for run in study.runs if run.capacity == size)
    ]
    if roomy:
        yield (
            f"No cache had to evict at {listed([format_bytes(size) for size in roomy])}: the trace "
            "is too short to tell caches of that size apart."
        )
    if sampled := [run for run in study.runs if run.sample_rate < 1]:
        rates = sorted({run.sample_rate for run in sampled})
        span = " to ".join(f"{100 * rate:.3g}%" for rate in rates[:1] + rates[1:][-1:])
        error = max(run.error or 0 for run in sampled)
        yield (
            f"{'These' if len(sampled) == len(study.runs) else 'Some of these'} figures are "
            f"estimates from a sample of {span} of the blocks"
            + (f", with an estimated error of up to {points(error)}." if error else ".")
        )
