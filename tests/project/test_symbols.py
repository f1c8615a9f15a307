"""The shared library exports the public API and nothing else, and never loses a function that users may have linked."""
import re
import subprocess
from pathlib import Path

from program import QUAVER, SOURCE

LIBRARY = Path(QUAVER).parents[1] / "lib/libquaver.so"


def exported():
    listing = subprocess.run(["nm", "--dynamic", "--defined-only", LIBRARY], capture_output=True, text=True, check=True).stdout
    return {line.split()[-1] for line in listing.splitlines()}


def test_exports_are_those_of_the_public_headers():
    headers = "".join(path.read_text(encoding="utf-8") for path in (SOURCE / "include/quaver").glob("*.h"))
    assert exported() == set(re.findall(r"^QV_PUBLIC\b[^(;]*?\b(Qv\w+)\(", headers, re.MULTILINE))


def test_exports_are_those_of_the_kept_list():
    kept = set((Path(__file__).parent / "symbols.txt").read_text(encoding="utf-8").split())
    assert kept - exported() == set(), "removing a function breaks users' programs, and needs a new major version"
    assert exported() - kept == set(), "add new functions to tests/project/symbols.txt"
