"""What a strategy is told."""

from collections.abc import Callable
from dataclasses import dataclass
from decimal import Decimal
from functools import partial
from typing import Literal

from . import _native
from ._desk import Desk
from ._values import Side


@dataclass(slots=True)
class Trade:
    """A trade as the public sees it."""

    symbol: str
    price: Decimal
    qty: int
    aggressor: Side | None


@dataclass(slots=True)
class Fill:
    """The strategy's side of a trade."""

    id: str
    symbol: str
    side: Side
    price: Decimal
    qty: int
    fee: Decimal
    """A rebate is negative."""
    is_maker: bool
    rule: str


@dataclass(slots=True)
class Reply:
    """What the venue said of an order or a command."""

    id: str | None
    """The order, or `quote`. `None` for a rejected command that names neither."""
    type: Literal["accepted", "amended", "cancelled", "rejected"]
    reason: str | None
    """The code of a cancellation or a rejection."""


class Strategy:
    """A trader's logic. Override the calls that it needs; the others cost nothing.

    Each call comes one feed latency after its cause. All that happens at one instant is applied
    before any of it is told, and `on_book` comes last.
    """

    def on_start(self, desk: Desk, /) -> None:
        """The journal's first instant has passed."""

    def on_book(self, desk: Desk, symbol: str, /) -> None:
        """An instrument's book or phase may have changed."""

    def on_trade(self, desk: Desk, trade: Trade, /) -> None:
        """The market printed a trade."""

    def on_fill(self, desk: Desk, fill: Fill, /) -> None:
        """One of its orders traded. The position already includes all fills of that instant."""

    def on_reply(self, desk: Desk, reply: Reply, /) -> None:
        """The venue answered a command, or ended an order."""

    def on_halt(self, desk: Desk, symbol: str, reason: str, /) -> None:
        """An instrument was halted."""

    def on_resume(self, desk: Desk, symbol: str, /) -> None:
        """Its halt ended."""

    def on_timer(self, desk: Desk, /) -> None:
        """A time given to `Desk.wake_at` or `Desk.wake_after` has come."""


def callbacks(strategy: Strategy, native: _native.Desk) -> dict[str, Callable[..., None]]:
    """Give the calls that `strategy` overrides, each taking the fields that Rust passes."""
    desk = Desk(native)
    calls: dict[str, Callable[..., None]] = {
        "on_start": partial(strategy.on_start, desk),
        "on_book": partial(strategy.on_book, desk),
        "on_trade": lambda *fields: strategy.on_trade(desk, Trade(*fields)),
        "on_fill": lambda *fields: strategy.on_fill(desk, Fill(*fields)),
        "on_reply": lambda *fields: strategy.on_reply(desk, Reply(*fields)),
        "on_halt": partial(strategy.on_halt, desk),
        "on_resume": partial(strategy.on_resume, desk),
        "on_timer": partial(strategy.on_timer, desk),
    }
    return {
        name: call
        for name, call in calls.items()
        if getattr(getattr(strategy, name), "__func__", None) is not getattr(Strategy, name)
    }
