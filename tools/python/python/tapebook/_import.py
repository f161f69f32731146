"""Importing market data."""

import datetime as dt
import os
from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path
from typing import Literal

from . import _native, _values
from ._errors import InputError
from ._values import Names, StrPath


@dataclass(frozen=True, slots=True, kw_only=True)
class FileReport:
    """What became of one file. Each message is applied, skipped or inconsistent."""

    path: Path
    format: str
    messages: int
    applied: int
    kinds: dict[str, int]
    """The messages by their type in the file."""
    skipped: dict[str, int]
    """Those left out on purpose, by cause."""
    inconsistent: dict[str, int]
    """Those that contradict the book or themselves, by cause."""
    details: dict[str, int]
    """Other counts that the format has."""


@dataclass(frozen=True, slots=True, kw_only=True)
class ImportReport:
    """The counts of an import, in all and for each file."""

    messages: int
    applied: int
    skipped: int
    inconsistent: int
    files: list[FileReport]


def _paths(paths: StrPath | Iterable[StrPath]) -> list[StrPath]:
    return [paths] if isinstance(paths, str | os.PathLike) else list(paths)


def import_files(
    files: StrPath | Iterable[StrPath],
    journal: StrPath,
    *,
    format: Literal["lobster", "itch", "databento", "halts"] | None = None,
    orderbooks: StrPath | Iterable[StrPath] = (),
    symbols: Names = None,
    date: dt.date | str | None = None,
    dates: Literal["dmy", "mdy"] | None = None,
) -> ImportReport:
    """Append market data, merged by time, to the journal in the folder `journal`.

    The format is guessed unless given. `orderbooks` are LOBSTER's, one for each message file,
    and `date` is for a file whose name gives none. `dates` says how to read 01/02/2024 in a CSV
    file. What the journal already has of a file is passed over, so the same call continues an
    import that was interrupted.
    """
    if not (paths := _paths(files)):
        raise InputError("there are no files to import")
    kept, day = _values.names("symbols", symbols), _values.optional("date", date)
    found = _native.import_files(paths, journal, format, _paths(orderbooks), kept, day, dates)
    reports = [FileReport(**fields) for fields in found]
    return ImportReport(
        messages=sum(report.messages for report in reports),
        applied=sum(report.applied for report in reports),
        skipped=sum(sum(report.skipped.values()) for report in reports),
        inconsistent=sum(sum(report.inconsistent.values()) for report in reports),
        files=reports,
    )
