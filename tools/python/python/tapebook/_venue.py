"""Running commands."""

from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import TYPE_CHECKING

from . import _native, _values
from ._errors import InputError
from ._values import Command, Event, StrPath

if TYPE_CHECKING:
    from typing_extensions import Self


class Venue:
    """The one writer of the journal in the folder `path`, which is made if need be.

    `venue` names a venue file, and what differs from it is journaled at once. Threads may share
    a `Venue`. Use it in a `with` block, or `close` it, to let another writer in.
    """

    def __init__(self, path: StrPath, *, venue: StrPath | None = None) -> None:
        self._path = Path(path).absolute()
        self._venue = _native.Venue(self._path, venue)

    @property
    def path(self) -> Path:
        """The journal's folder."""
        return self._path

    def execute(self, command: Command, /, **fields: object) -> list[Event]:
        """Run a command, and return its events once it is on disk.

        It is a type with its fields as keywords, a mapping, or text in any spelling that
        `tapebook run` reads. After an `InputError`, nothing was appended.
        """
        return _values.events(self._venue.execute(_values.command(command, fields)))

    def execute_many(self, commands: Iterable[Command], /) -> list[Event]:
        """Run many commands with few syncs. All are checked before any is appended."""
        if isinstance(commands, str | Mapping):
            raise TypeError("execute_many takes a list of commands; pass one to execute")
        lines = []
        for number, command in enumerate(commands, 1):
            try:
                lines.append(_values.command(command, {}).rstrip("\r\n"))
            except (InputError, TypeError) as error:
                raise type(error)(f"line {number}: {error}") from None
        return _values.events(self._venue.execute("\n".join(lines)))

    def close(self) -> None:
        """End the journal with a checkpoint, and unlock it. A second call does nothing."""
        self._venue.close()

    def __enter__(self) -> "Self":
        return self

    def __exit__(self, *exception: object) -> None:
        self.close()

    def __repr__(self) -> str:
        return f"Venue({str(self._path)!r})"
