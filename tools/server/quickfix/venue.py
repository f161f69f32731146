"""`tapebook serve` in a scratch folder. TAPEBOOK names the binary."""

import json
import os
import subprocess
from http.client import HTTPConnection
from pathlib import Path
from typing import Any

FILE = """
[[instrument]]
symbol = "ABC"
maker_fee = "-0.002"
taker_fee = "0.003"
"""


class Venue:
    """A server that keeps its FIX port across restarts."""

    def __init__(self, folder: Path) -> None:
        self.folder = folder
        self.port = self.http_port = 0
        self.process: subprocess.Popen[bytes] | None = None
        (folder / "venue.toml").write_text(FILE)
        self.secrets: dict[str, str] = {
            name: self.run(f"credentials add {name} --file members {flag}")[0]["secret"]
            for name, flag in [("ALFA", ""), ("BETA", ""), ("OPS", "--operator")]
        }

    def run(self, line: str) -> list[dict[str, Any]]:
        """The objects that a subcommand prints."""
        out = subprocess.check_output(command(line), cwd=self.folder)
        return [json.loads(row) for row in out.splitlines()]

    def start(self, flags: str = "") -> None:
        files = "--journal tape --credentials members --venue venue.toml"
        line = command(f"serve {files} --fix {self.port} --http 0 {flags}")
        self.process = subprocess.Popen(line, cwd=self.folder, stdout=subprocess.PIPE)
        assert self.process.stdout
        with self.process.stdout as out:
            ports = json.loads(out.readline())
        self.port, self.http_port = (int(ports[it].split(":")[1]) for it in ["fix", "http"])

    def kill(self) -> None:
        """`kill -9`."""
        if self.process:
            self.process.kill()
            self.process.wait()

    def terminate(self) -> None:
        assert self.process
        self.process.terminate()
        assert self.process.wait(30) == 0

    def post(self, words: str) -> None:
        """An operator's command, which must not be rejected."""
        http = HTTPConnection("127.0.0.1", self.http_port, timeout=30)
        headers = {"Authorization": f"Bearer {self.secrets['OPS']}"}
        http.request("POST", "/v1/commands", words, headers)
        events = json.load(http.getresponse())["events"]
        http.close()
        assert all(event["type"] != "rejected" for event in events), events


def command(line: str) -> list[str]:
    return [os.environ["TAPEBOOK"], *line.split(), "--json"]
