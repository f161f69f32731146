import datetime as dt

import pytest
import tapebook as tb


def ladder(table):
    return [(row["side"], row["price"], row["qty"]) for row in table.rows()]


def test_the_book_at_any_moment(journal):
    first = journal.trades()
    after_first = [("buy", 19.99, 200), ("sell", 20.03, 60)]
    assert ladder(journal.book("ABC", at="14:30:00.5")) == [("sell", 20.03, 100)]
    assert ladder(journal.book(at=first["seq"][0])) == after_first
    assert ladder(journal.book(at=first["time"][0])) == after_first
    assert ladder(journal.book(at=first["time"][0] - 1))[1] == ("sell", 20.03, 100)
    assert ladder(journal.book(at=0)) == []


def test_filters(journal):
    cut = dt.datetime(2024, 3, 1, 14, 31, tzinfo=dt.timezone.utc)
    assert list(journal.trades(end=cut)["qty"]) == [40]
    assert list(journal.trades("ABC", start=cut)["qty"]) == [50]
    assert list(journal.orders(participants="BRAVO")["status"]) == ["filled", "filled"]
    assert list(journal.bars()["volume"]) == [40, 50]
    assert list(journal.bars(interval=dt.timedelta(hours=1))["volume"]) == [90]
    assert list(journal.depth(levels=1, end="14:32")["ask_qty_1"]) == [100, 100, 60, 60]
    assert [it["type"] for it in journal.events(start=cut, end="14:32")] == ["accepted", "trade"]


def test_explanations(journal):
    assert [(it["participant"], it["got"]) for it in journal.explain_trade(1)["resting"]] == [
        ("ALFA", 40)
    ]
    events = journal.explain_order("BRAVO", 2, date=dt.date(2024, 3, 1))["events"]
    assert [event["type"] for event in events] == ["accepted", "trade"]


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda it: it.book("ABD"), "ABC"),
        (lambda it: it.trades(["ABC", "XYZ"]), "XYZ"),
        (lambda it: it.trades([]), "empty"),
        (lambda it: it.trades(start=1_709_303_400), "the last command is"),
        (lambda it: it.trades(start="15:00", end="14:00"), "later than"),
        (lambda it: it.book(at="soon"), 'at "soon"'),
        (lambda it: it.book(at=-1), "negative"),
        (lambda it: it.depth(levels=0), "levels"),
        (lambda it: it.bars(interval="2d"), "a day"),
        (lambda it: it.explain_trade(3), "3"),
        (lambda it: it.verify("abc"), "head"),
        (lambda it: it.export("trades", it.path / "t.csv"), "own folder"),
        (lambda it: it.export("trades", it.path.parent / "t.xls"), "parquet"),
        (lambda it: it.export("trade", it.path.parent / "t.csv"), "expected trades"),
    ],
)
def test_bad_requests_say_why(journal, call, message):
    with pytest.raises(tb.InputError, match=message):
        call(journal)
    assert [path.name for path in journal.path.parent.iterdir()] == ["day"]


def test_a_missing_journal(tmp_path):
    with pytest.raises(tb.JournalNotFoundError, match="no journal") as raised:
        tb.Journal(tmp_path / "none")
    assert isinstance(raised.value, FileNotFoundError)


def test_an_earlier_head_is_proved(journal):
    with tb.Venue(journal.path) as venue:
        venue.execute("clock time=15:00")
    grown = tb.Journal(journal.path)
    assert grown.verify(journal.head_hash) != journal.verify()
    with pytest.raises(tb.JournalDamagedError, match="never had"):
        journal.verify(grown.head_hash)


def test_damage_is_not_bad_input(journal):
    segment = next(path for path in journal.path.iterdir() if b"BRAVO" in path.read_bytes())
    segment.write_bytes(segment.read_bytes().replace(b"BRAVO", b"BRAVE"))
    with pytest.raises(tb.JournalDamagedError, match="checksum") as raised:
        tb.Journal(journal.path).verify()
    assert not isinstance(raised.value, ValueError)
