"""Checks that the unpacked crates in a folder hold each file that the compiler read for them.

Cargo's JSON messages for a build of the binary come on standard input.
"""

import json
import os
import sys
from pathlib import Path


def sources(built: Path) -> list[str]:
    """The files in the dependency list that rustc left beside a library or a binary."""
    if built.suffix == ".rlib":
        listing = built.with_name(built.stem.removeprefix("lib") + ".d")
    else:
        [original] = (it for it in (built.parent / "deps").iterdir() if it.samefile(built))
        listing = original.with_suffix(".d")
    lines = listing.read_text().splitlines()
    return [line.removesuffix(":") for line in lines if line.endswith(":")]


crates = Path(sys.argv[1])
unchecked = {folder.name for folder in crates.iterdir()}
faults = []
for message in map(json.loads, sys.stdin):
    if message["reason"] != "compiler-artifact" or message["profile"]["test"]:
        continue
    if not message["package_id"].startswith("path+"):
        continue
    manifest = Path(message["manifest_path"])
    name = manifest.read_text().split('name = "')[1].split('"')[0]
    if name not in unchecked:
        continue
    unchecked.remove(name)
    read = [os.path.relpath(it, manifest.parent) for it in sources(Path(message["filenames"][0]))]
    if not read:
        faults.append(f"{name} has no sources")
    for file in [*read, "README.md", "LICENSE-MIT", "LICENSE-APACHE"]:
        if file.startswith("..") or not (crates / name / file).is_file():
            faults.append(f"{name} lacks {file}")

faults += [f"{name} was not built" for name in unchecked]
sys.exit("\n".join(faults) or None)
