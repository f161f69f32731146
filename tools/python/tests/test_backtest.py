import datetime as dt
import pickle
import traceback
from concurrent.futures import ThreadPoolExecutor
from decimal import Decimal

import polars as pl
import pytest
import tapebook as tb

OPEN = 1_709_303_400_000_000_001
TICK = Decimal("0.0001")


class Starter(tb.Strategy):
    """Acts once at the start, and writes down all that it hears."""

    def __init__(self, act):
        self.act, self.heard = act, []

    def on_start(self, desk):
        self.act(desk)

    def on_trade(self, desk, news):
        self.heard.append(news)

    on_fill = on_reply = on_resume = on_trade

    def on_halt(self, desk, symbol, reason):
        self.heard.append((symbol, reason))

    def on_timer(self, desk):
        self.heard.append(desk.now)


def test_a_resting_order_earns_its_rebate(journal, tmp_path):
    strategy = Starter(lambda desk: desk.buy("ABC", 30, 19.99 + 0.01))
    report = tb.backtest(
        journal, strategy, maker_fee=-0.002, horizons=["1s"], output=tmp_path / "o"
    )
    assert strategy.heard[:4] == [
        tb.Reply("1", "accepted", None),
        tb.Trade("ABC", Decimal("20.03"), 40, "buy"),
        tb.Trade("ABC", Decimal(20), 30, "sell"),
        tb.Fill("1", "ABC", "buy", Decimal(20), 30, Decimal("-0.06"), True, "price_time"),
    ]
    assert strategy.heard[-2:] == [("ABC", "material_news"), "ABC"]
    # Bought at 20, and marked halfway between 19.99 and 20.03.
    assert (report.pnl, report.fees) == (Decimal("0.36"), Decimal("-0.06"))
    assert (report.orders, report.orders_filled, report.fill_rate) == (1, 1, 1)
    assert (report.ordered, report.volume, report.maker_volume) == (30, 30, 30)
    assert report.mark_outs == {"1s": Decimal("0.01")}
    assert (report.holdings["ABC"].position, report.holdings["ABC"].buy_price) == (30, 20)
    assert pl.DataFrame(report.curve).select("pnl", "position").row(-1) == (0.36, 30)
    assert list(tb.Journal(tmp_path / "o").trades(participants="STRATEGY")["qty"]) == [30]
    assert pickle.loads(pickle.dumps(report)).curve["pnl"][-1] == 0.36


def test_latency_and_timers(journal, tmp_path):
    def act(desk):
        desk.sell("ABC", 1, 25)
        desk.wake_after("5ns")
        desk.wake_at("14:30:00.5")

    strategy, latency = Starter(act), dt.timedelta(microseconds=200)
    tb.backtest(journal, strategy, feed_latency="1us", order_latency=latency, output=tmp_path / "o")
    assert [it for it in strategy.heard if isinstance(it, int)] == [OPEN + 1005, OPEN + 499_999_999]
    assert tb.Journal(tmp_path / "o").orders(participants="STRATEGY")["time"][0] == OPEN + 201_000


def test_what_the_desk_shows_and_sends(journal):
    class Looker(Starter):
        def on_timer(self, desk):
            price = Decimal("20.03")
            assert desk.symbols == ["ABC"]
            assert desk.book("ABC") == tb.Book("ABC", None, price, None, "continuous", TICK, 1)
            assert desk.levels("ABC", "sell") == [tb.Level(price, 107, 2)]
            assert desk.orders() == [tb.OpenOrder("mine", "ABC", "sell", price, 7, 0, True, False)]
            assert (desk.ahead_of("mine"), desk.exposure("ABC", "sell")) == (100, 7)
            desk.amend("mine", qty=5)
            desk.cancel("mine")
            desk.buy("ABC", 1, 20.00001)
            desk.send("order id=w symbol=ABC side=buy qty=1 price=1 tif=ioc")

    strategy = Looker(
        lambda desk: (desk.sell("ABC", 7, "20.03", id="mine"), desk.wake_after("1ms"))
    )
    report = tb.backtest(journal, strategy)
    replies = [(it.id, it.type) for it in strategy.heard if isinstance(it, tb.Reply)]
    assert replies == [
        ("mine", "accepted"),
        ("mine", "amended"),
        ("mine", "cancelled"),
        ("1", "rejected"),
        ("w", "accepted"),
        ("w", "cancelled"),
    ]
    assert report.rejections == {"off_tick": 1}


def test_a_rejected_command_that_names_no_order_has_no_id(journal):
    strategy = Starter(lambda desk: desk.send("halt", symbol="ABC", reason="news"))
    tb.backtest(journal, strategy)
    assert strategy.heard[0] == tb.Reply(None, "rejected", "not_permitted")


def test_stopping_gives_a_report(journal):
    strategy = Starter(tb.Desk.stop)
    assert tb.backtest(journal, strategy).commands < journal.last_seq
    assert strategy.heard == []


def test_an_exception_keeps_its_traceback_and_leaves_no_journal(journal, tmp_path):
    class Broken(Starter):
        def on_trade(self, desk, trade):
            raise ZeroDivisionError("mine")

    strategy = Broken(lambda desk: None)
    with pytest.raises(ZeroDivisionError, match="mine") as raised:
        tb.backtest(journal, strategy, output=tmp_path / "o")
    assert traceback.extract_tb(raised.tb)[-1].name == "on_trade"
    assert strategy.heard == []
    assert [path.name for path in tmp_path.iterdir()] == ["day"]


def test_a_kept_desk_raises(journal):
    kept = []
    tb.backtest(journal, Starter(kept.append))
    with pytest.raises(tb.ClosedError):
        kept[0].book("ABC")
    with pytest.raises(tb.ClosedError):
        tb.backtest(journal, Starter(lambda _: kept[0].buy("ABC", 1)))


def test_a_call_may_use_its_desk_from_a_thread_or_run_a_backtest(journal):
    def act(desk):
        tb.backtest(journal, Starter(lambda inner: inner.buy("ABC", 9)))
        with ThreadPoolExecutor(1) as pool:
            pool.submit(desk.buy, "ABC", 2).result()

    assert tb.backtest(journal, Starter(act)).holdings["ABC"].position == 2


@pytest.mark.parametrize(
    ("act", "error"),
    [
        (lambda desk: desk.buy("ABC", 1, float("nan")), tb.InputError),
        (lambda desk: desk.buy("ABC", -1), tb.InputError),
        (lambda desk: desk.buy("ABC", 1, colour="red"), tb.InputError),
        (lambda desk: desk.buy("ABC", 1, time="15:00"), tb.InputError),
        (lambda desk: desk.book("XYZ"), tb.InputError),
        (lambda desk: desk.levels("ABC", "bid"), tb.InputError),
        (lambda desk: desk.wake_after(1000), TypeError),
    ],
)
def test_misusing_the_desk(journal, act, error):
    with pytest.raises(error):
        tb.backtest(journal, Starter(act))


def test_built_in_strategies(journal):
    report = tb.backtest(journal.path, tb.Twap(qty=20, slices=2, duration="2s"), taker_fee="0.003")
    assert (report.holdings["ABC"].bought, report.fees) == (20, Decimal("0.06"))
    report = tb.backtest(journal, tb.MarketMaker(size=10))
    # It joins each queue behind an order that is never used up.
    assert (report.fill_rate, report.pnl) == (0, 0)


def test_bad_settings(journal):
    with pytest.raises(TypeError, match="instance"):
        tb.backtest(journal, Starter)
    with pytest.raises(TypeError, match="order_latency needs a unit"):
        tb.backtest(journal, tb.Twap(), order_latency=200)
    with pytest.raises(tb.InputError, match="slices"):
        tb.backtest(journal, tb.Twap(slices=0))
    with pytest.raises(tb.InputError, match="participant="):
        tb.backtest(journal, tb.Strategy(), participant="ALFA")
