import datetime as dt
from concurrent.futures import ThreadPoolExecutor
from decimal import Decimal
from fractions import Fraction

import numpy as np
import pandas as pd
import pytest
import tapebook as tb

ORDER = {"type": "order", "participant": "A", "id": 1, "symbol": "ABC", "side": "buy", "qty": 5}


def test_words_mappings_and_keywords_are_one_language(venue):
    venue.execute("order participant=A id=9 symbol=ABC side=sell qty=8 price=20.01")
    venue.execute({**ORDER, "price": "20.01"})
    *_, trade = venue.execute("order", participant="B", id="x y", symbol="ABC", side="buy", qty=9)[
        :2
    ]
    assert (trade["type"], trade["buy_id"], trade["qty"]) == ("trade", "x y", 3)
    assert list(tb.Journal(venue.path).trades()["qty"]) == [5, 3]


def test_events_are_durable_when_they_are_returned(venue):
    events = venue.execute(ORDER, price=20)
    assert [event["type"] for event in events] == ["accepted"]
    assert list(tb.Journal(venue.path).events()) == events


def test_a_broken_rule_is_an_event(venue):
    [event] = venue.execute("cancel", participant="A", id=7)
    assert (event["type"], event["reason"]) == ("rejected", "unknown_order")


@pytest.mark.parametrize(
    ("price", "meant"),
    [
        (20.01, "20.01"),
        (0.1 + 0.2, "0.3"),
        (585.33 + 0.01, "585.34"),
        (np.float64(1.25), "1.25"),
        (1e6, "1000000"),
        (20, "20"),
        (np.int32(20), "20"),
        ("1.250", "1.25"),
        ("8 1/4", "8.25"),
        (Decimal("2.001E+1"), "20.01"),
        (Decimal("1.250"), "1.25"),
    ],
)
def test_prices_mean_what_was_written(venue, price, meant):
    assert venue.execute(ORDER, price=price)[0]["price"] == meant


@pytest.mark.parametrize(
    "price",
    [
        *(1 / 3, 1e-10, float("nan"), float("inf"), 1e300, 10**10, True),
        *("", " ", "NA", "nan", "1,250"),
        *map(Decimal, ["NaN", "1e-10", "1e999999999"]),
    ],
)
def test_doubtful_prices_are_refused(venue, price):
    with pytest.raises(tb.InputError, match="price"):
        venue.execute(ORDER, price=price)
    assert tb.Journal(venue.path).last_seq == 0


@pytest.mark.parametrize("price", [np.float32(20.01), Fraction(1, 4), b"20", [20], pd.NA])
def test_other_types_are_refused(venue, price):
    with pytest.raises(TypeError, match="price"):
        venue.execute(ORDER, price=price)


def test_a_number_does_not_follow_the_decimal_comma_of_text(venue):
    events = venue.execute_many([{**ORDER, "price": "20,01"}, {**ORDER, "id": 2, "price": 100.125}])
    assert [event["price"] for event in events] == ["20.01", "100.125"]


@pytest.mark.parametrize(
    "time",
    [
        1_709_303_400_123_456_789,
        pd.Timestamp("2024-03-01 09:30:00.123456789", tz="America/New_York"),
        "2024-03-01 14:30:00.123456789",
    ],
)
def test_times_keep_their_nanoseconds(venue, time):
    assert venue.execute(ORDER, price=1, time=time)[0]["time"] == "2024-03-01T14:30:00.123456789Z"


def test_a_time_without_a_zone_is_refused(venue):
    with pytest.raises(tb.InputError, match="no time zone"):
        venue.execute(ORDER, time=dt.datetime(2024, 3, 1, 9, 30))


@pytest.mark.parametrize(
    "bad", [{**ORDER, "qty": 1.5}, {**ORDER, "price": 1 / 3}, "clock time=2001-01-01", "ordr id=1"]
)
def test_a_batch_is_checked_whole(venue, bad):
    with pytest.raises(tb.InputError, match=r"^line 2: "):
        venue.execute_many([{**ORDER, "price": 1}, bad])
    assert tb.Journal(venue.path).last_seq == 0
    assert venue.execute(ORDER, price=1)[0]["order_number"] == 1


def test_threads_share_a_venue(venue):
    with ThreadPoolExecutor(4) as pool:
        answers = list(pool.map(lambda id: venue.execute({**ORDER, "id": id}, price=1), range(40)))
    assert [[event["id"] for event in events] for events in answers] == [
        [str(n)] for n in range(40)
    ]
    assert list(tb.Journal(venue.path).book()["qty"]) == [200]


def test_one_writer_at_a_time(venue):
    with pytest.raises(tb.JournalLockedError):
        tb.Venue(venue.path)
    venue.close()
    with pytest.raises(tb.ClosedError):
        venue.execute("clock")
    tb.Venue(venue.path).close()


def test_a_venue_file_is_journaled_once(tmp_path):
    settings = tmp_path / "venue.toml"
    settings.write_text('[venue]\ntimezone = "Asia/Tokyo"\n')
    with tb.Venue(tmp_path / "j", venue=settings) as venue:
        [event] = venue.execute(ORDER, price=1, time="2024-03-01 09:00")
    assert event["time"] == "2024-03-01T00:00:00Z"
    tb.Venue(venue.path, venue=settings).close()
    journal = tb.Journal(venue.path)
    assert (journal.timezone, journal.last_seq) == ("Asia/Tokyo", event["seq"])


def test_a_bad_venue_file_leaves_no_folder(tmp_path):
    (tmp_path / "venue.toml").write_text("timezon = 1\n")
    with pytest.raises(tb.InputError, match=r"venue\.toml line 1"):
        tb.Venue(tmp_path / "j", venue=tmp_path / "venue.toml")
    assert not (tmp_path / "j").exists()
