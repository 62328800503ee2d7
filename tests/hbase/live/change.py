"""A change to a server, and how each of its parts is made."""

from dataclasses import dataclass, field
from typing import Any


@dataclass(frozen=True)
class Change:
    """What an operator does: hbase-site.xml, the JVM's options, and statements for the shell."""

    properties: dict[str, str] = field(default_factory=dict)
    remove: tuple[str, ...] = ()
    jvm: tuple[str, ...] = ()
    alter: tuple[str, ...] = ()
    major_compact: tuple[str, ...] = ()

    @classmethod
    def printed(cls, advice: Any) -> "Change":
        """Return what a piece of bcsim's advice, or its `undo`, tells the operator to do."""
        return cls(
            advice["properties"],
            tuple(advice["remove"]),
            tuple((advice["jvm_options"] or "").split()),
            tuple(advice["alter"]),
            tuple(advice["major_compact"]),
        )

    def with_properties(self, settings: list[str]) -> list[str]:
        """Return hbase-site.xml with the properties set. The last value of a key counts."""
        return settings + [f"{key}={value}" for key, value in self.properties.items()]

    def without_removed(self, settings: list[str]) -> list[str]:
        """Return hbase-site.xml with the keys deleted."""
        return [setting for setting in settings if setting.split("=")[0] not in self.remove]

    def with_options(self, jvm: tuple[str, ...]) -> tuple[str, ...]:
        """Return the JVM's options with the new ones. The last value of an option counts."""
        return (*jvm, *self.jvm)
