"""The commands that the C++ program hands over; see sim/cli/python_part.cpp."""

import signal
import sys

from bcsim._errors import BcsimError
from bcsim._text import tell

PACKAGE_OF_MODULE = {
    "matplotlib": "matplotlib",
    "dask": "'dask[distributed]'",
    "distributed": "'dask[distributed]'",
}


def main() -> int:
    command, *words = sys.argv[1:]
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    try:
        return _dispatch(command, words)
    except BcsimError as error:
        tell(f"bcsim: {error}")
    except ModuleNotFoundError as error:
        module = (error.name or "").partition(".")[0]
        if module not in PACKAGE_OF_MODULE:
            raise
        tell(
            f"bcsim: `{command}` needs {module}, which {sys.executable} lacks. Run "
            f"`pip install {PACKAGE_OF_MODULE[module]}` there; or in a virtual environment, "
            "and set BCSIM_PYTHON to its python"
        )
    except BrokenPipeError:
        return 128 + signal.SIGPIPE
    except KeyboardInterrupt:
        tell("bcsim: interrupted")
        return 128 + signal.SIGINT
    return 2


def _dispatch(command: str, words: list[str]) -> int:
    # Imported here, so that no command needs or loads another's libraries.
    if command == "fleet":
        from bcsim._fleet.command import fleet

        return fleet(words)
    if command == "--scheduler":
        from bcsim._fleet.trials import carry_trials

        return carry_trials(words)
    from bcsim._report.command import plot, report

    return {"plot": plot, "report": report}[command](words)
