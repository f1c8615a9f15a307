#!/usr/bin/python3
"""Runs `quaver check` on every deck of Debian's calculix-ccx-test, and counts the outcomes. Fails on a crash, a hang or a refusal without a line."""
import collections
import os
import re
import subprocess
import sys
import tempfile
from pathlib import Path

QUAVER = os.environ.get("QUAVER", str(Path(__file__).resolve().parents[2] / "build/bin/quaver"))
DECKS = Path("/usr/share/doc/calculix-ccx-test/examples/test")


def check(deck, case):
    """The outcome, and the message of a refusal."""
    case.write_text(f"structure: {{deck: {deck}}}\nanalysis: {{type: equilibrium}}\n")
    try:
        done = subprocess.run([QUAVER, "check", case], capture_output=True, text=True, timeout=120, check=False)
    except subprocess.TimeoutExpired:
        return "FAULT: hang", ""
    message = done.stderr.strip().rpartition("\n")[2]
    place = re.search(r"(\.inp|\.inp\.gz|\.yaml)(:\d+)*: (.*)", message)
    if done.returncode == 0:
        return "read", ""
    if done.returncode != 2 or not place:
        return f"FAULT: status {done.returncode}", message
    card = re.match(r"\*[A-Za-z -]*?(?= of| on| with| that| is|,| has| needs| names)", place[3])
    return "refused: " + (card[0].upper() if card else re.sub(r"[-+.\d]*\d|'.*?'", "_", place[3])[:60]), message


def main():
    counts = collections.Counter()
    with tempfile.TemporaryDirectory() as folder:
        for deck in sorted(DECKS.glob("*.inp*")):
            outcome, message = check(deck, Path(folder) / "case.yaml")
            counts[outcome] += 1
            print(deck.name, outcome.partition(":")[0], message.replace(f"{DECKS}/", ""), flush=True)
    print(f"\n{sum(counts.values())} decks")
    for outcome, count in counts.most_common():
        print(f"{count:4} {outcome}")
    return not counts or any(outcome.startswith("FAULT") for outcome in counts)


if __name__ == "__main__":
    sys.exit(main())
