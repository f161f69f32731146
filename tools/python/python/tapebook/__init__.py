"""An event-sourced exchange core: run a venue, import market data, replay it and backtest on it.

`Venue` writes a journal, `import_files` fills one from market data, `Journal` reads one, and
`backtest` tries a `Strategy` on one.
"""

from . import _native
from ._backtest import Holding, MarketMaker, Report, Twap, backtest
from ._desk import Book, Desk, Level, OpenOrder
from ._errors import (
    ClosedError,
    InputError,
    JournalDamagedError,
    JournalError,
    JournalLockedError,
    JournalNotFoundError,
    TapebookError,
    TapebookWarning,
)
from ._import import FileReport, ImportReport, import_files
from ._journal import Journal
from ._strategy import Fill, Reply, Strategy, Trade
from ._table import Column, Table
from ._venue import Venue

__version__: str = _native.VERSION

__all__ = [
    "Book",
    "ClosedError",
    "Column",
    "Desk",
    "FileReport",
    "Fill",
    "Holding",
    "ImportReport",
    "InputError",
    "Journal",
    "JournalDamagedError",
    "JournalError",
    "JournalLockedError",
    "JournalNotFoundError",
    "Level",
    "MarketMaker",
    "OpenOrder",
    "Reply",
    "Report",
    "Strategy",
    "Table",
    "TapebookError",
    "TapebookWarning",
    "Trade",
    "Twap",
    "Venue",
    "backtest",
    "import_files",
]

# Tracebacks then show the names to catch, and not the private module.
for _name in __all__:
    if _name.endswith(("Error", "Warning")):
        globals()[_name].__module__ = __name__
del _name
