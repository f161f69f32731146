"""Trying a strategy on a journal."""

from collections.abc import Iterable, Mapping
from dataclasses import asdict, dataclass
from decimal import Decimal
from functools import partial
from typing import Any, Literal

from . import _native, _table, _values
from ._journal import Journal
from ._strategy import Strategy, callbacks
from ._table import Table
from ._values import Length, Price, Side, StrPath, Time

_LENGTHS = ("duration", "feed_latency", "order_latency")


@dataclass(frozen=True, slots=True, kw_only=True)
class MarketMaker:
    """The built-in strategy that keeps an order on each side, at or behind the best price."""

    symbol: str | None = None
    """It may be left out if the journal has only one."""
    size: int = 100
    max_position: int | None = None
    """The default is five times `size`."""
    offset: Price = 0
    """How far behind the best price it stands."""
    min_spread: Price = 0
    """It withdraws while the spread of others is under this."""
    capacity: str = "market_maker"


@dataclass(frozen=True, slots=True, kw_only=True)
class Twap:
    """The built-in strategy that buys or sells in equal slices over time."""

    symbol: str | None = None
    """It may be left out if the journal has only one."""
    side: Side = "buy"
    qty: int = 1000
    start: Time | None = None
    """The default is the journal's start."""
    duration: Length = "10m"
    slices: int = 10
    limit: Price | None = None
    """The worst price that it takes."""
    style: Literal["aggressive", "passive"] = "aggressive"
    """A passive slice first rests at the best price on its own side."""
    capacity: str = "firm"


@dataclass(frozen=True, slots=True, kw_only=True)
class Holding:
    """The strategy's trading in one instrument."""

    symbol: str
    position: int
    bought: int
    sold: int
    buy_price: Decimal | None
    """The average, by size."""
    sell_price: Decimal | None
    mark: Decimal | None
    """The last mid, or its last fill's price if there has been none since."""
    fees: Decimal
    pnl: Decimal


@dataclass(frozen=True, slots=True, kw_only=True)
class Report:
    """What a strategy did and earned. Money is price times size."""

    pnl: Decimal
    """Profit after fees, with positions at their marks."""
    fees: Decimal
    """Fees, less rebates."""
    max_drawdown: Decimal
    orders: int
    """How many of its orders were accepted."""
    orders_filled: int
    """How many of those traded at all."""
    ordered: int
    """The size that it ordered."""
    volume: int
    """The size that it traded."""
    maker_volume: int
    """The size that it traded as the resting side."""
    holdings: dict[str, Holding]
    rejections: dict[str, int]
    """How many commands were rejected, by reason."""
    mark_outs: dict[Length, Decimal | None]
    """For each horizon, how far the mark had moved its way after a fill, for each share."""
    curve: Table
    """`time`, `pnl` and `position`, thinned to a few thousand rows."""
    commands: int
    """How many commands were run, the strategy's included."""
    busts_left_out: int
    """The journal's busts after the strategy's first trade, whose numbers mean other trades."""

    @property
    def fill_rate(self) -> float | None:
        """`volume` as a fraction of `ordered`, or `None` if it ordered nothing."""
        return self.volume / self.ordered if self.ordered else None


def _parameters(values: Mapping[str, Any]) -> dict[str, str]:
    return {
        name: (_values.length if name in _LENGTHS else _values.text)(name, value)
        for name, value in values.items()
        if value is not None
    }


def _runnable(strategy: Strategy | MarketMaker | Twap) -> object:
    if isinstance(strategy, Strategy):
        return partial(callbacks, strategy)
    if not isinstance(strategy, MarketMaker | Twap):
        raise TypeError(f"expected an instance of Strategy, MarketMaker or Twap, not {strategy!r}")
    fields = asdict(strategy)
    name = "twap" if isinstance(strategy, Twap) else "market_maker"
    return name, fields.pop("symbol"), _parameters(fields)


def backtest(
    journal: Journal | StrPath,
    strategy: Strategy | MarketMaker | Twap,
    *,
    feed_latency: Length = "0s",
    order_latency: Length = "0s",
    maker_fee: Price | None = None,
    taker_fee: Price | None = None,
    maker_fee_percent: Price | None = None,
    taker_fee_percent: Price | None = None,
    tick: Price | None = None,
    simulation: Literal["trades", "crossing"] = "trades",
    horizons: Iterable[Length] = ("100ms", "1s", "10s", "1m"),
    participant: str = "STRATEGY",
    venue: StrPath | None = None,
    output: StrPath | None = None,
) -> Report:
    """Run the journal's commands again with the strategy's among them.

    Fees are for each share, and a rebate is negative; giving any replaces all the journal's.
    `venue` names a venue file to run under, and `output` a new folder for the backtest's own
    journal. An exception in the strategy comes out as it is, and leaves no `output`.
    """
    source = journal if isinstance(journal, Journal) else Journal(journal)
    waits = [horizons] if isinstance(horizons, str) else list(horizons)
    parameters = {
        "feed_latency": feed_latency,
        "order_latency": order_latency,
        "maker_fee": maker_fee,
        "taker_fee": taker_fee,
        "maker_fee_percent": maker_fee_percent,
        "taker_fee_percent": taker_fee_percent,
        "tick": tick,
        "simulation": simulation,
    }
    settings = {
        "parameters": _parameters(parameters),
        "horizons": [_values.length("horizon", wait) for wait in waits],
        "participant": participant,
        "venue": venue,
        "output": output,
    }
    found = _native.backtest(source._journal, _runnable(strategy), settings)
    found["holdings"] = {fields["symbol"]: Holding(**fields) for fields in found["holdings"]}
    found["mark_outs"] = dict(zip(waits, found["mark_outs"], strict=True))
    found["curve"] = _table.table(found["curve"])
    return Report(**found)
