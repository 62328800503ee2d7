"""The command lines of `bcsim report` and `bcsim plot`."""

from argparse import Namespace
from pathlib import Path

import matplotlib.style

from bcsim._document import Node, is_decision, read_result
from bcsim._errors import BcsimError
from bcsim._output import write_whole
from bcsim._parser import Parser
from bcsim._program import dry_run
from bcsim._report.decision import read_decision
from bcsim._report.decision.model import Decision
from bcsim._report.figures import FIGURES
from bcsim._report.figures.chart import Chart
from bcsim._report.fonts import add_fonts_for
from bcsim._report.model import name_of
from bcsim._report.page import render_page
from bcsim._report.study import make_studies, title_of
from bcsim._report.style import SETTINGS, Palette, saved
from bcsim._text import listed, printable, shortened, tell

IMAGE_KINDS = ("png", "svg", "pdf")


def report(words: list[str]) -> int:
    parser = _parser(
        "report",
        "Write results as one self-contained HTML page, with findings and figures.",
        "bcsim report result.json -o report.html",
        "bcsim report curve.json timed.json --size 4GiB --title 'Cluster A' -o report.html",
    )
    parser.add_argument(
        "-o", "--output", metavar="FILE", default="report.html", help="by default, report.html"
    )
    options = parser.parse_intermixed_args(words)
    decisions, documents = _read(options)
    studies = make_studies([d for d in documents if not is_decision(d)], options.size)
    page = render_page(decisions, studies, _palette(documents), options.title)
    write_whole(options.output, page.encode())
    if options.output != "-":
        tell(f"Wrote {options.output}")
    return 0


def plot(words: list[str]) -> int:
    parser = _parser(
        "plot",
        "Draw one of the report's figures.",
        "bcsim plot result.json -o hit-ratio.png",
        "bcsim plot result.json --figure space --size 1GiB -o space.pdf",
    )
    parser.add_argument(
        "--figure",
        metavar="NAME",
        choices=FIGURES,
        default="hit-ratio",
        help=f"{', '.join(FIGURES)}; by default, the first",
    )
    parser.add_argument(
        "--no-warm",
        action="store_true",
        help="leave out the range for a cache that was already running",
    )
    parser.add_argument(
        "-o", "--output", metavar="FILE", required=True, help="ends in .png, .svg or .pdf"
    )
    options = parser.parse_intermixed_args(words)
    kind = Path(options.output).suffix.lower().removeprefix(".")
    if kind not in IMAGE_KINDS:
        raise BcsimError(
            f"cannot tell the format of {options.output}; end it in .png, .svg or .pdf"
        )
    decisions, documents = _read(options)
    if len(documents) == len(decisions) == 1 and options.figure in decisions[0].figures:
        chart = decisions[0].figures[options.figure](_palette(documents))
    else:
        chart = _chart_of_runs(documents, options)
    title = options.title or f"{chart.title}, on {shortened(title_of(documents[0]), 44)}"
    chart.figure.set_figheight(chart.figure.get_figheight() + 0.3)
    chart.figure.suptitle(title, x=0.01, ha="left", fontweight="bold", fontsize=11)
    write_whole(options.output, saved(chart.figure, kind))
    return 0


def _chart_of_runs(documents: list[Node], options: Namespace) -> Chart:
    with_runs = [one for one in documents if list(one["runs"])]
    studies = make_studies(with_runs, options.size, with_warm=not options.no_warm)
    if not studies:
        raise BcsimError("nothing to draw: the result has no runs; `bcsim report` shows it")
    if len(studies) > 1:
        traces = listed([study.title for study in studies])
        raise BcsimError(f"the results are of different traces ({traces}); plot one at a time")
    draw, needs = FIGURES[options.figure]
    if not (chart := draw(studies[0], _palette(documents))):
        raise BcsimError(f"nothing to draw {studies[0].at_focus}: '{options.figure}' needs {needs}")
    return chart


def _parser(command: str, description: str, *examples: str) -> Parser:
    parser = Parser(command, description, *examples)
    parser.add_argument(
        "results",
        metavar="RESULT",
        nargs="+",
        help="JSON from run, curve, fleet, plan, tune, advise or verify; - is stdin",
    )
    parser.add_argument(
        "--size",
        type=_size,
        help="show details for the cache size nearest to this; by default, the middle one",
    )
    parser.add_argument("--title", metavar="TEXT", type=printable, help="in place of the default")
    return parser


def _size(text: str) -> float:
    match dry_run(["--policy=pfoo-l", f"--size={text}"])["runs"]:
        case [{"capacity_bytes": size}]:
            return float(size)
    raise BcsimError(f"--size: '{text}' is not one size in bytes, such as 64MiB")


def _read(options: Namespace) -> tuple[list[Decision], list[Node]]:
    dry_run([f"--output={options.output}"], options.results)
    documents = [read_result(path) for path in options.results]
    matplotlib.style.use(["default", SETTINGS])  # whatever the user's matplotlibrc says
    add_fonts_for(str([options.title, *(document.value for document in documents)]))
    return [read_decision(one) for one in documents if is_decision(one)], documents


def _palette(documents: list[Node]) -> Palette:
    caches = [cache for one in documents for key in ("policies", "runs") for cache in one[key]]
    return Palette(name_of(cache["policy"]) for cache in caches)
