import os
from pathlib import Path

import pytest
import tapebook as tb

DAY = """
order time=2024-03-01T14:30:00.000000001Z participant=ALFA id=1 symbol=ABC side=sell qty=100 price=20.03
order time=2024-03-01T14:30:01Z participant=ALFA id=2 symbol=ABC side=buy qty=200 price=19.99
order time=2024-03-01T14:30:02.123456789Z participant=BRAVO id=1 symbol=ABC side=buy qty=40 price=21
order time=2024-03-01T14:31:00Z participant=BRAVO id=2 symbol=ABC side=sell qty=50
halt time=2024-03-01T14:32:00Z symbol=ABC reason=material_news
resume time=2024-03-01T14:33:00Z symbol=ABC
clock time=2024-03-01T14:35:00Z
"""  # noqa: E501


@pytest.fixture
def venue(tmp_path):
    with tb.Venue(tmp_path / "venue") as venue:
        yield venue


@pytest.fixture
def journal(tmp_path):
    """Two trades: 40 at 20.03, and 50 at 19.99."""
    with tb.Venue(tmp_path / "day") as venue:
        venue.execute(DAY)
    return tb.Journal(venue.path)


@pytest.fixture
def data():
    return Path(os.environ["TAPEBOOK_DATA"])
