"""A server that keeps its data while it is stopped, set up anew and started."""

import tempfile
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, ExitStack, contextmanager
from dataclasses import dataclass, field
from pathlib import Path

from server import QUICK_JIT, ExperimentError, HBase, Program

# It runs a server's JVM, as `HBase.server_in` and `HBase.member_in` do.
Launcher = Callable[[str, str, list[str], tuple[str, ...]], AbstractContextManager[Program]]


@dataclass
class Installation:
    """Changes to `settings` and `jvm` take effect at the next start."""

    hbase: HBase
    name: str
    data: Path
    settings: list[str]
    jvm: tuple[str, ...]
    _launcher: Launcher
    _process: ExitStack
    _server: Program | None = field(default=None, init=False)
    _starts: int = field(default=0, init=False)

    @property
    def server(self) -> Program:
        """The running server."""
        if not self._server:
            raise ExperimentError(f"the server {self.name} is stopped")
        return self._server

    def launch(self) -> None:
        """Start the JVM, and do not wait for it. Each start has a log of its own."""
        if self._server:
            raise ExperimentError(f"the server {self.name} is running already")
        self._starts += 1
        name = f"{self.name}-{self._starts}"
        self._server = self._process.enter_context(
            self._launcher(str(self.data), name, self.settings, self.jvm)
        )

    def start(self) -> None:
        """Return once the server is up."""
        self.launch()
        self.server.ask("port")

    def stop(self) -> None:
        """Stop the server cleanly, and wait for its JVM to end."""
        self.server.ask("stop")
        self._process.close()
        self._server = None

    def delete(self, file: Path) -> None:
        """Delete one of the server's files."""
        if not file.resolve().is_relative_to(self.data):
            raise ExperimentError(f"{file} does not belong to the server {self.name}")
        file.unlink()


def restart(servers: list[Installation]) -> None:
    """Restart the servers one at a time."""
    for installation in servers:
        installation.stop()
        installation.start()


@contextmanager
def installed(
    hbase: HBase, name: str, settings: list[str], jvm: tuple[str, ...]
) -> Iterator[Installation]:
    """Start an empty server. Its data lasts as long as the block."""
    with tempfile.TemporaryDirectory(dir=hbase.output) as data, ExitStack() as process:
        directory = Path(data).resolve()
        installation = Installation(
            hbase, name, directory, settings, (*QUICK_JIT, *jvm), hbase.server_in, process
        )
        installation.start()
        yield installation
