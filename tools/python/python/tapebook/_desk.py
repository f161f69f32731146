"""What a strategy can see and do."""

from dataclasses import dataclass
from decimal import Decimal

from . import _native, _values
from ._values import Command, Length, Price, Side, Time


@dataclass(slots=True)
class Book:
    """The best prices that others showed when it was asked for."""

    symbol: str
    bid: Decimal | None
    ask: Decimal | None
    mid: Decimal | None
    """`None` if a side is empty, or the two cross."""
    phase: str
    tick: Decimal
    lot: int


@dataclass(slots=True)
class Level:
    """One displayed price."""

    price: Decimal
    qty: int
    orders: int


@dataclass(slots=True)
class OpenOrder:
    """An order of the strategy that is live, or on its way."""

    id: str
    symbol: str
    side: Side
    price: Decimal | None
    open: int
    filled: int
    is_accepted: bool
    is_cancelling: bool
    """Whether a cancel is on its way. The order can still trade."""


class Desk:
    """A strategy's view of the market, one feed latency old, and its line to the venue.

    Outside the strategy's calls, everything here raises `ClosedError`.
    """

    __slots__ = ("_desk",)

    def __init__(self, desk: _native.Desk) -> None:
        self._desk = desk

    @property
    def now(self) -> int:
        """The time on the strategy's clock, in nanoseconds since 1970."""
        return self._desk.now()

    @property
    def symbols(self) -> list[str]:
        """The instruments that are listed so far."""
        return self._desk.symbols()

    def book(self, symbol: str) -> Book:
        """Give an instrument's best prices, leaving out the strategy's own orders."""
        return Book(symbol, *self._desk.book(symbol))

    def levels(self, symbol: str, side: Side, count: int = 10) -> list[Level]:
        """Give the best prices on one side, with the strategy's own orders in them."""
        return [Level(*it) for it in self._desk.levels(symbol, side, _values.count("count", count))]

    def position(self, symbol: str) -> int:
        """Give what it has bought, less what it has sold."""
        return self._desk.position(symbol)

    def exposure(self, symbol: str, side: Side) -> int:
        """Give how long (`buy`) or short (`sell`) it would be if its orders on `side` filled."""
        return self._desk.exposure(symbol, side)

    def orders(self) -> list[OpenOrder]:
        """Give its orders that are live, or on their way."""
        return [OpenOrder(*fields) for fields in self._desk.orders()]

    def ahead_of(self, id: str) -> int | None:
        """Give the displayed shares ahead of an order at its price, if it is in a queue."""
        return self._desk.ahead_of(_values.text("id", id))

    def buy(self, symbol: str, qty: int, price: Price | None = None, **terms: object) -> str:
        """Send an order, at the market if `price` is `None`, and return its id.

        `terms` are an order's other fields, such as `tif="ioc"` or `post_only=True`.
        """
        return self._enter("buy", symbol, qty, price, terms)

    def sell(self, symbol: str, qty: int, price: Price | None = None, **terms: object) -> str:
        """Send an order to sell, as `buy` does."""
        return self._enter("sell", symbol, qty, price, terms)

    def amend(self, id: str, *, qty: int | None = None, price: Price | None = None) -> None:
        """Ask for a new total size, fills included, or a new price."""
        self.send("amend", id=id, qty=qty, price=price)

    def cancel(self, id: str) -> None:
        """Ask to cancel an order."""
        self.send("cancel", id=id)

    def send(self, command: Command, /, **fields: object) -> None:
        """Send any participant's command, written as for `Venue.execute`, in its own name."""
        self._desk.send(_values.command(command, fields))

    def wake_at(self, time: Time) -> None:
        """Have `on_timer` called at `time`, or at once if that is past."""
        self._desk.wake_at(_values.text("time", time))

    def wake_after(self, wait: Length) -> None:
        """Have `on_timer` called `wait` from now."""
        self._desk.wake_after(_values.length("wait", wait))

    def stop(self) -> None:
        """End the backtest here, with a report of all that came before."""
        self._desk.stop()

    def _enter(
        self, side: Side, symbol: str, qty: int, price: Price | None, terms: dict[str, object]
    ) -> str:
        id = _values.optional("id", terms.pop("id", None)) or self._desk.new_id(symbol)
        self.send("order", id=id, symbol=symbol, side=side, qty=qty, price=price, **terms)
        return id
