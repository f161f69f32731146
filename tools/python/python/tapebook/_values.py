"""Python's values as the text that the venue reads. What could be misread is refused."""

import datetime as dt
import json
import math
import operator
import os
from collections.abc import Iterable, Mapping
from decimal import Decimal
from typing import Any, Literal, SupportsIndex, TypeAlias, TypeGuard

from ._errors import InputError

Command: TypeAlias = str | Mapping[str, object]
Event: TypeAlias = dict[str, Any]
Length: TypeAlias = str | dt.timedelta
Names: TypeAlias = str | Iterable[str] | None
Price: TypeAlias = Decimal | int | float | str
Side: TypeAlias = Literal["buy", "sell"]
StrPath: TypeAlias = str | os.PathLike[str]
Time: TypeAlias = int | str | dt.datetime | dt.date

# Nanoseconds since 1970 pass this in 1973, and no journal has so many commands.
_LEAST_TIME = 10**17


def _is_whole(value: object) -> TypeGuard[SupportsIndex]:
    # `isinstance` with the protocol would take longer than all the rest of a command.
    return hasattr(value, "__index__") and not isinstance(value, bool)


def _float(name: str, value: float) -> str:
    if not math.isfinite(value):
        raise InputError(f"{name} {value}: expected a finite number")
    if value.is_integer() and abs(value) > 2**53:
        raise InputError(f"{name} {value}: a float this large has lost digits; pass an int")
    # Fifteen digits drop what arithmetic leaves behind, as in 0.1 + 0.2.
    for digits in (float.__repr__(value), f"{value:.15g}"):
        plain = f"{Decimal(digits):f}".removesuffix(".0")
        if len(plain.partition(".")[2]) <= 9:
            return plain
    raise InputError(f"{name} {value}: it must be exact in nine decimals; round it first")


def _number(name: str, value: object) -> str | None:
    if isinstance(value, float):
        return _float(name, value)
    if isinstance(value, Decimal):
        if not value.is_finite() or (value and abs(value.adjusted()) > 40):
            raise InputError(f"{name} {value}: expected a finite number of ordinary size")
        return f"{value:f}" if value else "0"
    if _is_whole(value):
        return str(operator.index(value))
    return None


def text(name: str, value: object) -> str:
    """Spell the argument or field `name`."""
    if isinstance(value, str):
        # In a file this is an empty cell, which would make a limit order a market order.
        if not value.strip():
            raise InputError(f"{name} is empty; pass None to leave it out")
        return value
    # The Timestamp and Timedelta of pandas are subclasses that add nanoseconds.
    if isinstance(value, dt.datetime):
        if value.tzinfo is None:
            raise InputError(f"{name} {value} has no time zone; give it one, or pass it as text")
        return value.astimezone(dt.timezone.utc).isoformat()
    if isinstance(value, dt.date):
        return value.isoformat()
    if isinstance(value, dt.timedelta):
        micros = (value.days * 86_400 + value.seconds) * 1_000_000 + value.microseconds
        return f"{micros * 1000 + getattr(value, 'nanoseconds', 0)}ns"
    if (number := _number(name, value)) is None:
        raise TypeError(f"{name} cannot be a {type(value).__name__}: {value!r}")
    return number


def optional(name: str, value: object) -> str | None:
    return None if value is None else text(name, value)


def length(name: str, value: Length) -> str:
    """Spell a length of time. A bare number could be seconds or nanoseconds."""
    if not isinstance(value, str | dt.timedelta):
        raise TypeError(f"{name} needs a unit, as in '200us', or a timedelta; got {value!r}")
    return text(name, value)


def count(name: str, value: int, most: int = 2**63) -> int:
    if not 1 <= operator.index(value) <= most:
        raise InputError(f"{name} {value}: expected a whole number from 1 to {most}")
    return operator.index(value)


def moment(name: str, value: Time | None) -> int | str | None:
    """Give a command's number as it is, and a time as text."""
    if _is_whole(value):
        if (number := operator.index(value)) < 0:
            raise InputError(f"{name} {value}: a command's number cannot be negative")
        return number if number < _LEAST_TIME else str(number)
    if isinstance(value, float):
        raise TypeError(f"{name} cannot be a float, which has too few digits for a time")
    return optional(name, value)


def names(name: str, value: Names) -> list[str]:
    """List a filter's names. An empty list would mean all of them to the library."""
    if value is None:
        return []
    if not (found := [value] if isinstance(value, str) else list(value)):
        raise InputError(f"{name} is empty; pass None for all")
    return found


def _json(name: str, value: object) -> str:
    if value is None or isinstance(value, bool):
        return json.dumps(value)
    # As a JSON number it is never read by the decimal mark of the text around it.
    return _number(name, value) or json.dumps(text(name, value))


def command(given: Command, fields: Mapping[str, object]) -> str:
    """Spell a command that is text, a mapping, or a type with `fields`."""
    if isinstance(given, str):
        if not fields:
            return given
        given = {"type": given}
    elif not isinstance(given, Mapping):
        raise TypeError(f"a command is text or a mapping, not a {type(given).__name__}")
    members = [*given.items(), *fields.items()]
    return "{" + ",".join(f"{json.dumps(key)}:{_json(key, value)}" for key, value in members) + "}"


def events(lines: bytes) -> list[Event]:
    found: list[Event] = json.loads(b"[" + b",".join(lines.splitlines()) + b"]")
    return found
