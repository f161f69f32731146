"""Tables that pandas, Polars and Arrow take as they are."""

from collections.abc import Iterable, Iterator
from typing import Any

from . import _native


# Polars would read a `Sequence` one Python object at a time, so this is not one.
class Column:
    """One column of a `Table`, which can be indexed and iterated.

    An empty cell is `None`, and a time is an `int` of nanoseconds since 1970.
    """

    __slots__ = ("_data",)

    def __init__(self, data: _native.Column) -> None:
        self._data = data

    def __len__(self) -> int:
        return len(self._data)

    def __iter__(self) -> Iterator[Any]:
        return map(self._data.item, range(len(self)))

    def __getitem__(self, index: int | slice) -> Any:
        if isinstance(index, slice):
            return [self._data.item(row) for row in range(len(self))[index]]
        return self._data.item(range(len(self))[index])

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Column):
            return NotImplemented
        return self._data.kind == other._data.kind and list(self) == list(other)

    def __repr__(self) -> str:
        values = [repr(value) for value in self[:5]] + ["..."] * (len(self) > 5)
        return f"<Column of {len(self)} {self._data.kind}: {', '.join(values)}>"

    def __arrow_c_array__(self, requested_schema: object = None) -> tuple[object, object]:
        return self._data.capsules()

    def __array__(self, dtype: Any = None, copy: bool | None = None) -> Any:
        import numpy as np

        if copy is False:
            raise ValueError("a Column becomes an array only by copying")
        kind = self._data.kind
        if kind in ("text", "decimal"):
            array = np.fromiter(self, object, len(self))
        else:
            array = np.frombuffer(self._data.raw(), "datetime64[ns]" if kind == "time" else kind)
            if array.dtype.kind in "iu" and (gaps := self._data.gaps()):
                array = np.where(np.frombuffer(gaps, bool), np.nan, array)
        return array if dtype is None else array.astype(dtype)

    def _to_pandas(self) -> Any:
        import numpy as np
        import pandas as pd

        kind = self._data.kind
        if kind in ("int64", "uint64") and (gaps := self._data.gaps()):
            values = np.frombuffer(self._data.raw(), kind)
            return pd.arrays.IntegerArray(values, np.frombuffer(gaps, bool))
        array = np.asarray(self)
        return pd.DatetimeIndex(array, tz="UTC") if kind == "time" else array


class Table(dict[str, Column]):
    """A `dict` of columns, for `pandas.DataFrame`, `polars.DataFrame` or `pyarrow.table`."""

    @property
    def num_rows(self) -> int:
        """How many rows it has. As for any `dict`, `len` counts the columns."""
        return len(next(iter(self.values()), ()))

    def rows(self) -> Iterator[dict[str, Any]]:
        """Yield each row as a `dict`."""
        return (dict(zip(self, row, strict=True)) for row in zip(*self.values(), strict=True))

    def to_pandas(self) -> Any:
        """Make a `pandas.DataFrame` whose times have a zone, and whose counts stay whole."""
        import pandas as pd

        return pd.DataFrame({name: column._to_pandas() for name, column in self.items()})

    def __repr__(self) -> str:
        return f"<Table of {self.num_rows} rows: {', '.join(self)}>"


def table(columns: Iterable[tuple[str, _native.Column]]) -> Table:
    return Table((name, Column(data)) for name, data in columns)
