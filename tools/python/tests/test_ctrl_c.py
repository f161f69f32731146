"""A real SIGINT, sent to a child once its work is seen to be under way.

A second thread of the child sends it when told to, which it can only if the GIL is released. What
is left on the disk shows that the work was cut short, and not just followed by the exception.
"""

import subprocess
import sys
import time

import pytest
import tapebook as tb

MESSAGES = 1_000_000

CHILD = """
import os, pathlib, signal, sys, threading
import tapebook as tb

def drafts():
    return [path for path in pathlib.Path().rglob("*") if path.is_file()]

def press_ctrl_c():
    os.read(0, 1)
    os.kill(os.getpid(), signal.SIGINT)

def interrupt(*_):
    print(sum(path.read_bytes().count(b"\\n") for path in drafts()))
    raise KeyboardInterrupt

class Busy(tb.Strategy):
    def on_book(self, desk, symbol):
        desk.book(symbol)

signal.signal(signal.SIGINT, interrupt)
threading.Thread(target=press_ctrl_c, daemon=True).start()
source = sys.argv[1]
"""


@pytest.fixture(scope="module")
def feed(tmp_path_factory):
    path = tmp_path_factory.mktemp("feed") / "mbo.csv"
    with path.open("w") as out:
        out.write("ts_event,action,side,price,size,order_id,symbol\n")
        out.writelines(
            f"{1752759000_000000000 + n},{'AC'[n % 2]},B,13.40,100,{n // 2 + 1},ABC\n"
            for n in range(MESSAGES)
        )
    return path


@pytest.fixture(scope="module")
def long_journal(feed):
    tb.import_files(feed, feed.parent / "journal")
    return feed.parent / "journal"


def interrupted(work, source, folder):
    """Return how many lines the child had written when the signal reached it."""
    command = [sys.executable, "-c", CHILD + work, source]
    pipe = subprocess.PIPE
    pipes = {"stdin": pipe, "stdout": pipe, "stderr": pipe}
    with subprocess.Popen(command, cwd=folder, text=True, **pipes) as child:
        try:
            while child.poll() is None and not any(path.is_file() for path in folder.rglob("*")):
                time.sleep(0.001)
            out, errors = child.communicate("!", timeout=120)
        finally:
            child.kill()
    assert errors.endswith("\nKeyboardInterrupt\n"), errors
    return int(out)


@pytest.mark.filterwarnings("ignore::tapebook.TapebookWarning")
def test_an_import_stops_and_continues(feed, long_journal, tmp_path):
    interrupted("tb.import_files(source, 'j')", feed, tmp_path)
    whole = tb.Journal(long_journal)
    assert tb.Journal(tmp_path / "j").last_seq < whole.last_seq
    assert tb.import_files(feed, tmp_path / "j").applied == MESSAGES
    assert tb.Journal(tmp_path / "j").verify() == whole.verify()


def test_an_export_stops_and_leaves_nothing(long_journal, tmp_path):
    lines = interrupted("tb.Journal(source).export('depth', 'd.csv')", long_journal, tmp_path)
    assert lines < MESSAGES
    assert list(tmp_path.iterdir()) == []


@pytest.mark.parametrize("strategy", ["tb.MarketMaker()", "tb.Strategy()", "Busy()"])
def test_a_backtest_stops_and_leaves_nothing(long_journal, tmp_path, strategy):
    interrupted(f"tb.backtest(source, {strategy}, output='run')", long_journal, tmp_path)
    assert list(tmp_path.iterdir()) == []
