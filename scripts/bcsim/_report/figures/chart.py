from dataclasses import dataclass

from matplotlib.figure import Figure


@dataclass(frozen=True)
class Chart:
    title: str
    caption: str
    figure: Figure


def shown_of(shown: int, total: int, what: str = "caches, with the best and the worst") -> str:
    """The end of a caption, for a figure that has no room for everything."""
    return f" Shown: {shown} of {total} {what}." if shown < total else ""
