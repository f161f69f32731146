"""The code in docs/python.md, run as it stands."""

import re
from importlib.resources import files
from pathlib import Path

import matplotlib
import pytest
import tapebook as tb

MANUAL = (Path(__file__).parents[3] / "docs/python.md").read_text(encoding="utf-8")


def run(heading):
    section = MANUAL.split(f"\n## {heading}\n")[1].split("\n## ")[0]
    names = {"tb": tb}
    exec("\n".join(re.findall(r"```python\n(.*?)```", section, re.DOTALL)), names)
    return names


@pytest.mark.real_data
@pytest.mark.filterwarnings("ignore::tapebook.TapebookWarning")
def test_the_tutorial(data, tmp_path, monkeypatch):
    matplotlib.use("agg")
    monkeypatch.chdir(tmp_path)
    [messages] = data.glob("lobster/AAPL_hour_msg50_book1/*message*")
    Path("AAPL_2012-06-21_message_50.csv").symlink_to(messages)
    names = run("Tutorial")
    assert names["imported"].messages == 91_997
    assert Path("pnl.png").read_bytes().startswith(b"\x89PNG")

    report, fills = names["report"], tb.Journal("run1").trades(participants="STRATEGY", exact=True)
    cash = position = 0
    for row in fills.rows():
        sign, fee = (1, "buyer_fee") if row["buyer"] == "STRATEGY" else (-1, "seller_fee")
        position += sign * row["qty"]
        cash -= sign * row["qty"] * row["price"] + row[fee]
    assert fills.num_rows > 100
    assert report.pnl == cash + position * report.holdings["AAPL"].mark


def test_running_commands(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    assert [event["type"] for event in run("Running commands")["events"]] == ["accepted", "trade"]


def test_every_public_name_is_in_the_manual_and_typed():
    assert [name for name in tb.__all__ if not re.search(rf"[`.]{name}\b", MANUAL)] == []
    assert all(files(tb).joinpath(name).is_file() for name in ("py.typed", "_native.pyi"))
