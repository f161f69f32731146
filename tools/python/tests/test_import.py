import pandas as pd
import pytest
import tapebook as tb

FEED = """ts_event,action,side,price,size,order_id,symbol
2025-07-17T13:30:00Z,A,B,13.40,100,7,ABC
2025-07-17T13:30:01Z,C,B,13.40,100,8,ABC
2025-07-17T13:30:02Z,A,A,9,5,9,XYZ
"""


def test_counts_and_a_second_import(tmp_path):
    (tmp_path / "mbo.csv").write_text(FEED)
    report = tb.import_files(tmp_path / "mbo.csv", tmp_path / "j")
    assert (report.messages, report.applied, report.skipped, report.inconsistent) == (3, 2, 0, 1)
    assert (report.files[0].format, report.files[0].kinds) == ("databento", {"A": 2, "C": 1})
    journal = tb.Journal(tmp_path / "j")
    assert list(journal.book("ABC")["price"]) == [13.4]
    with pytest.raises(tb.InputError, match="name a symbol"):
        journal.book()
    with pytest.warns(tb.TapebookWarning, match="already") as warned:
        tb.import_files([tmp_path / "mbo.csv"], tmp_path / "j")
    assert warned[0].filename == __file__
    assert tb.Journal(tmp_path / "j").last_seq == journal.last_seq


def test_errors_name_the_place_and_the_keyword(tmp_path):
    (tmp_path / "mbo.csv").write_text(FEED.replace("9,5", "nine,5"))
    with pytest.raises(tb.InputError, match=r"mbo\.csv line 4"):
        tb.import_files(tmp_path / "mbo.csv", tmp_path / "a")
    (tmp_path / "messages.csv").write_text("34200.1,1,7,100,5853300,1\n")
    with pytest.raises(tb.InputError, match=r"symbols=.*date="):
        tb.import_files(tmp_path / "messages.csv", tmp_path / "b")
    with pytest.raises(tb.InputError, match="cannot read"):
        tb.import_files(tmp_path / "none.csv", tmp_path / "c")


def test_dates_settles_day_and_month(tmp_path):
    (tmp_path / "mbo.csv").write_text(FEED.replace("2025-07-17T", "07/08/2025 "))
    with pytest.raises(tb.InputError, match='dates="dmy" or dates="mdy"'):
        tb.import_files(tmp_path / "mbo.csv", tmp_path / "a")
    assert tb.import_files(tmp_path / "mbo.csv", tmp_path / "b", dates="dmy").applied == 2


@pytest.mark.real_data
def test_depth_is_lobsters_own(data, tmp_path):
    [messages], [book] = (data.glob(f"lobster/AAPL_10/*{it}*") for it in ("message", "orderbook"))
    tb.import_files(messages, tmp_path, orderbooks=book)
    columns = ["ask_price_1", "ask_qty_1", "bid_price_1", "bid_qty_1"]
    ours = pd.DataFrame(tb.Journal(tmp_path).depth(levels=1, exact=True))[columns].dropna()
    theirs = pd.read_csv(book, header=None).iloc[:, :4]
    theirs = theirs[(theirs != theirs.shift()).any(axis=1)].values.tolist()
    # The book's first row is seeded an order at a time, so ours may have rows before it.
    assert (ours * [10_000, 1, 10_000, 1]).values.tolist()[-len(theirs) :] == theirs
