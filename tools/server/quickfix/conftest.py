from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pytest

from trader import Trader, until
from venue import Venue


@pytest.fixture
def venue(tmp_path: Path) -> Iterator[Venue]:
    venue = Venue(tmp_path)
    yield venue
    venue.kill()


@pytest.fixture
def log_on(venue: Venue) -> Iterator[Callable[..., Trader]]:
    """Logs a participant on, with any more fields for its Logon, and changes to the settings."""
    traders: list[Trader] = []

    def log_on(version: str, name: str, logon: str = "", **changes: str) -> Trader:
        trader = Trader(venue, version, name, logon, changes)
        traders.append(trader)
        until(f"{name}'s Logon", lambda: trader.logons)
        return trader

    yield log_on
    venue.kill()
    # Each takes up to a second to stop.
    with ThreadPoolExecutor() as pool:
        list(pool.map(Trader.close, traders))
