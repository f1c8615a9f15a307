"""Each case of `quaver init` runs as it is, round its folds, and every command then works on it without a leak."""
# quick
import os
import re

import pytest

from program import events, info, quaver


def expect_no_leak(folder, *arguments, ranks=1):
    # PETSc's own checks of memory would hide faults from ASan.
    environment = os.environ if "ASAN_OPTIONS" in os.environ else {**os.environ, "PETSC_OPTIONS": "-malloc_dump"}
    done = quaver(*arguments, ranks=ranks, cwd=folder, env=environment)
    assert re.findall(r"\[ *\d+\] *\d+ bytes.*", done.stdout + done.stderr) == []


@pytest.mark.parametrize("kind, ranks", [("beam", 1), ("plate", 2), ("solid", 1), ("system", 1)])
def test_init(tmp_path, kind, ranks):
    (tmp_path / "case.yaml").write_text(quaver("init", kind).stdout, encoding="utf-8")
    expect_no_leak(tmp_path, "check", "case.yaml")
    expect_no_leak(tmp_path, "run", "case.yaml", ranks=ranks)
    folds = events(tmp_path / "case.h5", "fold")
    assert info(tmp_path / "case.h5")["status"] == "complete" and len(folds) >= 2
    at = ["--at", f"omega={(folds[-1]['omega'] + folds[-2]['omega']) / 2}", "--index", 1]
    for command in (["curve"], ["events"], ["info"], ["orbit", *at], ["plot"], ["plot", *at, "-o", "orbit.svg"]):
        expect_no_leak(tmp_path, command[0], "case.h5", *command[1:])
    if kind != "system":
        expect_no_leak(tmp_path, "export", "case.h5", *at, "-o", "case.xdmf")


def test_an_unknown_kind():
    assert "beam, plate, solid or system" in quaver("init", "shell", status=2).stderr
