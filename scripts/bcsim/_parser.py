import argparse
from typing import NoReturn

from bcsim._errors import BcsimError


class Parser(argparse.ArgumentParser):
    def __init__(self, command: str, description: str, *examples: str) -> None:
        super().__init__(
            prog=f"bcsim {command}",
            description=description,
            epilog="\n  ".join(["Examples:", *examples]),
            formatter_class=argparse.RawDescriptionHelpFormatter,
            allow_abbrev=False,
        )

    def error(self, message: str) -> NoReturn:
        raise BcsimError(f"{message}; see {self.prog} --help")
