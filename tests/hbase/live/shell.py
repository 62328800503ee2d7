"""Gives statements to HBase's own shell, as an operator would."""

import subprocess
import time
from collections.abc import Iterable
from functools import cache

from server import HERE, MAVEN, OPENS, QUICK_JIT, ExperimentError, Program

PROJECT = HERE / "shell"
POLL_SECONDS = 0.2


@cache
def _class_path() -> str:
    subprocess.run([*MAVEN, PROJECT, "dependency:build-classpath"], check=True)
    return (PROJECT / "target" / "classpath").read_text()


def tell(server: Program, statements: Iterable[str]) -> None:
    """Run the statements on the server's cluster. The shell stops at the first error."""
    zookeeper = {"quorum": "127.0.0.1", "property.clientPort": server.ask("zookeeper")}
    command = ["java", *OPENS, *QUICK_JIT, "-cp", _class_path(), "org.jruby.JarBootstrapMain", "-n"]
    command += [f"-Dhbase.zookeeper.{key}={value}" for key, value in zookeeper.items()]
    log = server.log.with_suffix(".shell.log")
    with log.open("a") as output:
        script = "".join(f"{statement}\n" for statement in statements)
        done = subprocess.run(
            command, input=script, text=True, stdout=output, stderr=output, check=False
        )
    if done.returncode != 0:
        raise ExperimentError(f"the shell failed: see {log}")


def compact(server: Program, statements: Iterable[str]) -> None:
    """Run the `major_compact` statements, and wait until all old files of their tables are gone."""
    tables = [statement.split("'")[1].upper() for statement in statements]
    old = {table: set(server.ask("files", table)) for table in tables}
    tell(server, statements)
    while any(files & set(server.ask("files", table)) for table, files in old.items()):
        time.sleep(POLL_SECONDS)
