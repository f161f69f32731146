"""A QuickFIX initiator with the settings of docs/fix.md, which records all that it is given."""

import configparser
import sys
import time
from collections.abc import Callable
from pathlib import Path

import quickfix

from venue import Venue

OLD, NEW = "FIX.4.2", "FIX.4.4"
MANUAL = Path(__file__).parents[3] / "docs" / "fix.md"
PATIENCE = 60

Fields = dict[int, str]


def until(what: str, condition: Callable[[], object]) -> None:
    deadline = time.monotonic() + PATIENCE
    while not condition():
        assert time.monotonic() < deadline, f"waited in vain for {what}"
        time.sleep(0.005)


def dictionary(version: str) -> Path:
    """QuickFIX's own, as it was installed."""
    return Path(sys.prefix) / "share" / "quickfix" / f"{version.replace('.', '')}.xml"


def parse(text: str, separator: str | None = None) -> Fields:
    pairs = (field.split("=", 1) for field in text.split(separator) if field)
    return {int(tag): value for tag, value in pairs}


def write_settings(path: Path, changes: dict[str, str]) -> None:
    settings = configparser.ConfigParser(default_section="none", interpolation=None)
    settings.optionxform = str  # type: ignore[assignment, method-assign]
    settings.read_string(MANUAL.read_text().split("```ini")[1].split("```")[0])
    # A session of a week, which ends days from now, so that no test meets the daily reset.
    day = time.strftime("%A", time.gmtime(time.time() - 3 * 86_400))
    settings["DEFAULT"].update({"StartDay": day, "EndDay": day, "StartTime": "00:00:01"})
    for key, value in changes.items():
        settings["SESSION" if key in settings["SESSION"] else "DEFAULT"][key] = value
    with path.open("w") as file:
        settings.write(file, space_around_delimiters=False)


class Trader(quickfix.Application):
    """One session. A message is written as its type and then its fields: `D 11=a 55=ABC`."""

    def __init__(
        self, venue: Venue, version: str, name: str, logon: str, changes: dict[str, str]
    ) -> None:
        super().__init__()
        secret = venue.secrets[name]
        proof = f"554={secret}" if version == NEW else f"95={len(secret)} 96={secret}"
        self.logon = parse(f"{proof} {logon}")
        self.logons, self.is_logged_on = 0, False
        # What has passed validation, and the Rejects of what has not.
        self.received: list[Fields] = []
        self.admin: list[Fields] = []
        self.complaints: list[Fields] = []
        self.taken = 0

        path = venue.folder / f"{name}-{version}.cfg"
        ours = {
            "SocketConnectPort": str(venue.port),
            "FileStorePath": str(venue.folder / "store"),
            "FileLogPath": str(venue.folder / "logs"),
            "BeginString": version,
            "DataDictionary": str(dictionary(version)),
            "SenderCompID": name,
        }
        write_settings(path, ours | changes)
        self.id = quickfix.SessionID(version, name, changes.get("TargetCompID", "TAPEBOOK"))
        settings = quickfix.SessionSettings(str(path))
        is_secure = "CertificationAuthoritiesFile" in changes
        kind = quickfix.SSLSocketInitiator if is_secure else quickfix.SocketInitiator
        store, log = quickfix.FileStoreFactory(settings), quickfix.FileLogFactory(settings)
        self.engine = kind(self, store, settings, log)
        self.engine.start()

    def close(self) -> None:
        self.engine.stop(True)
        # QuickFIX knows its sessions by name, until their engine is destroyed.
        del self.engine

    def send(self, text: str) -> "Trader":
        """Adds the fields that the dictionary requires and no test cares about."""
        kind, _, rest = text.partition(" ")
        message, fields = quickfix.Message(), parse(rest)
        message.getHeader().setField(35, kind)
        if kind in {"D", "G"}:
            fields[21] = "1"
        if kind in {"D", "F", "G", "q"}:
            message.setField(quickfix.TransactTime())
        if kind == "Z":
            entry = quickfix.Group(295, 55)
            entry.setField(55, fields.pop(55))
            message.addGroup(entry)
        for tag, value in fields.items():
            message.setField(tag, value)
        quickfix.Session.sendToTarget(message, self.id)
        return self

    def expect(self, pattern: str) -> None:
        """Takes the next application message, which must have these fields."""
        until(pattern, lambda: len(self.received) > self.taken or self.complaints)
        assert not self.complaints, self.complaints
        message, wanted = self.received[self.taken], parse(f"35={pattern}")
        self.taken += 1
        assert wanted.items() <= message.items(), (pattern, message)

    def await_admin(self, kind: str) -> None:
        until(f"35={kind}", lambda: any(message[35] == kind for message in self.admin))

    def onCreate(self, session: quickfix.SessionID) -> None:
        pass

    def onLogon(self, session: quickfix.SessionID) -> None:
        self.logons, self.is_logged_on = self.logons + 1, True

    def onLogout(self, session: quickfix.SessionID) -> None:
        self.is_logged_on = False

    def toAdmin(self, message: quickfix.Message, session: quickfix.SessionID) -> None:
        kind = message.getHeader().getField(35)
        if kind == "3":
            self.complaints.append(parse(message.toString(), "\x01"))
        elif kind == "A":
            for tag, value in self.logon.items():
                message.setField(tag, value)

    def toApp(self, message: quickfix.Message, session: quickfix.SessionID) -> None:
        if message.getHeader().getField(35) == "j":
            self.complaints.append(parse(message.toString(), "\x01"))

    def fromAdmin(self, message: quickfix.Message, session: quickfix.SessionID) -> None:
        self.admin.append(parse(message.toString(), "\x01"))

    def fromApp(self, message: quickfix.Message, session: quickfix.SessionID) -> None:
        self.received.append(parse(message.toString(), "\x01"))
