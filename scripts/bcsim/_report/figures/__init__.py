"""Every figure, in the report's order. Each returns None if the results have nothing for it."""

from collections.abc import Callable

from bcsim._report.figures import fairness, hit_ratio, latency, over_time, servers, space
from bcsim._report.figures.chart import Chart
from bcsim._report.study import Study
from bcsim._report.style import Palette

# With what the results must hold for each.
FIGURES: dict[str, tuple[Callable[[Study, Palette], Chart | None], str]] = {
    "hit-ratio": (hit_ratio.against_size, "any run"),
    "servers": (servers.by_server, "a result of `bcsim fleet`"),
    "time": (over_time.hit_ratio, "a result of `bcsim run` with several windows"),
    "space": (space.where_bytes_went, "a result of `bcsim run` or `bcsim fleet`"),
    "buckets": (over_time.buckets, "a run of BucketCache with several windows"),
    "priorities": (over_time.priorities, "a run of a cache with priorities, with several windows"),
    "fairness": (fairness.idle_ages, "a run that evicted blocks of several groups"),
    "tenants": (fairness.tenants, "a trace with several tenants"),
    "evictions": (fairness.who_evicts_whom, "a run that evicted, on a trace with several tenants"),
    "latency": (latency.read_latency, "a run with --timed"),
}
