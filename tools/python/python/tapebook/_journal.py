"""Reading a journal."""

import datetime as dt
import json
from collections.abc import Iterator
from pathlib import Path
from typing import Any, Literal

from . import _native, _table, _values
from ._table import Table
from ._values import Event, Length, Names, StrPath, Time


class Journal:
    """A read-only view of all that was durable in the folder `path` when this was made.

    It holds no lock, and works beside a writer. `at`, `start` and `end` take a command's number
    or a time; a stretch leaves out the time `end`, so that stretches join up. Prices in tables
    are floats, or with `exact` decimals.
    """

    def __init__(self, path: StrPath) -> None:
        self._path = Path(path).absolute()
        self._journal = _native.Journal(self._path)

    @property
    def path(self) -> Path:
        """The journal's folder."""
        return self._path

    @property
    def last_seq(self) -> int:
        """The number of the last command, or 0."""
        return self._journal.last_seq()

    @property
    def head_hash(self) -> str:
        """The end of the hash chain. Keep it to `verify` later that history has not changed."""
        return self._journal.head_hash()

    @property
    def symbols(self) -> list[str]:
        """The instruments that it lists."""
        return self._journal.symbols()

    @property
    def timezone(self) -> str:
        """The venue's zone, such as `America/New_York`."""
        return self._journal.timezone()

    def book(
        self,
        symbol: str | None = None,
        *,
        at: Time | None = None,
        levels: int | None = None,
        exact: bool = False,
    ) -> Table:
        """Give the displayed bids and then the offers, best first, at the end or just after `at`.

        `symbol` may be left out if there is only one.
        """
        most = None if levels is None else _values.count("levels", levels)
        return _table.table(self._journal.book(symbol, _values.moment("at", at), most, exact))

    def trades(
        self,
        symbols: Names = None,
        *,
        participants: Names = None,
        start: Time | None = None,
        end: Time | None = None,
        exact: bool = False,
    ) -> Table:
        """Give each trade, with its parties, rule and fees. A bust's `type` is `busted`."""
        return _table.table(self._query("trades", symbols, participants, start, end).columns(exact))

    def orders(
        self,
        symbols: Names = None,
        *,
        participants: Names = None,
        start: Time | None = None,
        end: Time | None = None,
        exact: bool = False,
    ) -> Table:
        """Give each order and side of a quote, with what became of it."""
        return _table.table(self._query("orders", symbols, participants, start, end).columns(exact))

    def depth(
        self,
        symbols: Names = None,
        *,
        levels: int = 10,
        start: Time | None = None,
        end: Time | None = None,
        exact: bool = False,
    ) -> Table:
        """Give a book's best prices on each side, whenever they change."""
        query = self._query("depth", symbols, None, start, end, levels=levels)
        return _table.table(query.columns(exact))

    def bars(
        self,
        symbols: Names = None,
        *,
        interval: Length = "1m",
        start: Time | None = None,
        end: Time | None = None,
        exact: bool = False,
    ) -> Table:
        """Give the open, high, low, close and volume of each `interval` that has a trade."""
        query = self._query("bars", symbols, None, start, end, interval=interval)
        return _table.table(query.columns(exact))

    def export(
        self,
        table: Literal["trades", "tape", "orders", "depth", "bars", "commands"],
        path: StrPath,
        *,
        symbols: Names = None,
        participants: Names = None,
        start: Time | None = None,
        end: Time | None = None,
        levels: int = 10,
        interval: Length = "1m",
    ) -> None:
        """Stream a table to a `.parquet`, `.csv` or `.jsonl` file, whole or not at all."""
        self._query(table, symbols, participants, start, end, levels, interval).write(path)

    def events(self, *, start: Time | None = None, end: Time | None = None) -> Iterator[Event]:
        """Replay the journal, and yield each event as `Venue.execute` returned it."""
        replay = self._journal.events(_values.moment("start", start), _values.moment("end", end))
        return (event for lines in iter(replay.batch, None) for event in _values.events(lines))

    def explain_trade(self, trade_id: int) -> dict[str, Any]:
        """Tell who was resting at a trade, and each step of the rule that shared it out."""
        return dict(json.loads(self._journal.explain_trade(_values.count("trade_id", trade_id))))

    def explain_order(
        self, participant: str, id: str | int, *, date: dt.date | str | None = None
    ) -> dict[str, Any]:
        """Tell an order's events and places in the queue; without `date`, the last of that id."""
        day = _values.optional("date", date)
        life = self._journal.explain_order(participant, _values.text("id", id), day)
        return dict(json.loads(life))

    def verify(self, head: str | None = None) -> str:
        """Check every byte against a replay, and return the hash of the last state.

        Raises `JournalDamagedError` if a check fails, or the journal never had `head` as its
        `head_hash`.
        """
        return self._journal.verify(head)

    def _query(
        self,
        table: str,
        symbols: Names,
        participants: Names,
        start: Time | None,
        end: Time | None,
        levels: int = 10,
        interval: Length = "1m",
    ) -> _native.Query:
        return self._journal.query(
            (table, _values.count("levels", levels, 65_535), _values.length("interval", interval)),
            _values.names("symbols", symbols),
            _values.names("participants", participants),
            _values.moment("start", start),
            _values.moment("end", end),
        )

    def __repr__(self) -> str:
        return f"<Journal {str(self._path)!r} of {self.last_seq} commands>"
