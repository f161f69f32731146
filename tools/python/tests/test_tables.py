import pickle
import subprocess
import sys
from decimal import Decimal

import pandas as pd
import polars as pl
import pyarrow as pa
import pyarrow.parquet as pq
import pytest
import tapebook as tb

FIRST_TRADE = pd.Timestamp("2024-03-01T14:30:02.123456789Z")
PRICES = [Decimal("20.03"), Decimal("19.99")]


def test_pandas(journal):
    frame = pd.DataFrame(journal.trades())
    assert frame["time"][0] == FIRST_TRADE.tz_localize(None)
    assert (frame["price"].dtype, frame["qty"].dtype) == ("float64", "int64")
    assert frame[["buyer", "price", "qty"]].values.tolist() == [
        ["BRAVO", 20.03, 40],
        ["ALFA", 19.99, 50],
    ]
    frame.loc[0, "qty"] = 1
    assert pd.DataFrame(journal.trades(exact=True))["price"].tolist() == PRICES


def test_to_pandas_keeps_zones_and_whole_numbers(journal):
    frame = journal.depth(levels=1).to_pandas()
    assert frame["time"][2] == FIRST_TRADE
    assert frame["bid_qty_1"].dtype == "Int64"
    assert frame["bid_qty_1"].tolist()[:2] == [pd.NA, 200]
    assert pd.DataFrame(journal.depth(levels=1))["bid_qty_1"].isna().tolist()[:2] == [True, False]


def test_polars(journal):
    frame = pl.DataFrame(journal.depth(levels=1))
    assert frame.schema["time"] == pl.Datetime("ns", "UTC")
    assert frame["time"].cast(pl.Int64)[2] == FIRST_TRADE.value
    assert frame.select("symbol", "bid_price_1", "bid_qty_1").rows()[:2] == [
        ("ABC", None, None),
        ("ABC", 19.99, 200),
    ]
    exact = pl.DataFrame(journal.trades(exact=True))["price"]
    assert (exact.dtype, exact.to_list()) == (pl.Decimal(38, 9), PRICES)


@pytest.mark.parametrize("exact", [False, True])
@pytest.mark.parametrize("name", ["trades", "orders", "depth", "bars"])
def test_tables_have_the_same_types_when_empty(journal, name, exact):
    full, empty = (getattr(journal, name)(end=end, exact=exact) for end in (None, 0))
    assert full.num_rows > empty.num_rows == 0
    pa.table(full).validate(full=True)
    assert pa.table(empty).schema == pa.table(full).schema
    assert pl.DataFrame(empty).schema == pl.DataFrame(full).schema
    assert pd.DataFrame(empty).shape == empty.to_pandas().shape == (0, len(full))


@pytest.mark.parametrize("name", ["trades", "orders", "depth", "bars"])
def test_parquet_reads_back_as_the_table(journal, tmp_path, name):
    journal.export(name, tmp_path / "t.parquet")
    table = getattr(journal, name)(exact=True)
    assert pq.read_table(tmp_path / "t.parquet").cast(pa.table(table).schema) == pa.table(table)
    assert pl.read_parquet(tmp_path / "t.parquet").rows() == pl.DataFrame(table).rows()


def test_exported_values(journal, tmp_path):
    journal.export("trades", tmp_path / "t.parquet")
    frame = pd.read_parquet(tmp_path / "t.parquet")
    assert (frame["time"][0], frame["price"].tolist()) == (FIRST_TRADE, PRICES)
    journal.export("commands", tmp_path / "all.jsonl")
    with tb.Venue(tmp_path / "copy") as copy:
        assert copy.execute((tmp_path / "all.jsonl").read_text()) == list(journal.events())


def test_extreme_values_are_kept(venue):
    price = "9007199254.740993001"
    venue.execute(
        "order", participant="é€", id=1, symbol="A", side="buy", qty=2**64 - 1, price=price
    )
    journal = tb.Journal(venue.path)
    row = pl.DataFrame(journal.orders()).select("participant", "qty", "price").row(0)
    assert row == ("é€", 2**64 - 1, float(price))
    assert journal.orders(exact=True)["price"][-1] == Decimal(price)


@pytest.mark.parametrize("exact", [False, True])
def test_tables_pickle(journal, exact):
    for table in (journal.orders(exact=exact), journal.orders(end=0, exact=exact)):
        assert pickle.loads(pickle.dumps(table)) == table
    assert journal.orders(exact=exact) != journal.orders(end=0, exact=exact)


def test_no_other_package_is_needed(journal):
    code = (
        "import sys; sys.modules.update(numpy=None, pandas=None, typing_extensions=None);"
        "import tapebook; print(tapebook.Journal(sys.argv[1]).trades()['price'][:])"
    )
    out = subprocess.check_output([sys.executable, "-c", code, journal.path], text=True)
    assert out == "[20.03, 19.99]\n"
