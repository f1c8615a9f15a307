"""The command line: help, mistakes, statuses, and what a run prints."""
import contextlib
import os
import pty
import re
import subprocess

import pytest

from cases import DUFFING
from program import command, quaver, solve, write_case


def test_every_command_has_help_with_an_example():
    names = re.findall(r"^  ([a-z]+)  ", quaver("--help").stdout, re.MULTILINE)
    assert set(names) == {"run", "check", "curve", "events", "modes", "orbit", "info", "plot", "init", "export"}
    for name in names:
        assert re.search(f"Example:\n  .*quaver {name} ", quaver(name, "--help").stdout)
    assert re.fullmatch(r"quaver \d+\.\d+\.\d+\n", quaver("--version").stdout)


@pytest.mark.parametrize("arguments, message", [
    ([], "a command is needed"), (["curev"], "did you mean 'curve'"), (["a.yaml"], "'quaver run a.yaml'"), (["run"], "needs CASE.yaml"),
    (["run", "a.yaml", "--froce"], "did you mean '--force'"), (["run", "a.yaml", "-o"], "needs a value"), (["run", "a.yaml", "b.h5"], "takes one"),
    (["run", "a.yaml", "--force", "--resume"], "only one"), (["curve", "a.h5", "--at", "a=1", "--at=a=2"], "twice"),
    (["info", "a.h5"], "a.h5: cannot read")])
def test_mistakes_get_one_line(tmp_path, arguments, message):
    error = quaver(*arguments, status=2, cwd=tmp_path).stderr
    assert message in error and error.count("\n") == 1


def test_ranks_speak_once(tmp_path):
    error = quaver("run", write_case(tmp_path, DUFFING), "--set", "analysis.harmonix=3", ranks=2, status=2).stderr
    assert error.count("quaver: ") == 1 and "PETSC ERROR" not in error and "MPI_ABORT" not in error
    result = solve(tmp_path, DUFFING)
    assert quaver("events", result, ranks=2).stdout == quaver("events", result).stdout


def test_a_log_has_plain_lines_and_a_summary(tmp_path):
    case = write_case(tmp_path, DUFFING, "my.case")
    done = quaver("run", "-malloc_dump", case, "-no_such_option", "3", cwd=tmp_path)
    assert not done.stdout and "\r" not in done.stderr and re.findall(r"option (\S+) had no effect", done.stderr) == ["-no_such_option"]
    progress, summary = done.stderr.split("my.case.h5: complete")
    assert len(re.findall(r"section \d+ of", progress)) == int(re.search(r"(\d+) sections", summary)[1])
    assert [float(omega) for omega in re.findall(r"fold at omega = ([\d.]+)", summary)] == pytest.approx([2.445747, 1.718513], abs=1e-5)
    assert re.search(r"peak u_max = 2\.6\d+ at omega = 2\.44", summary)
    assert "--force" in quaver("run", case, cwd=tmp_path, status=2).stderr
    assert "case file" in quaver("run", case, "-o", case, "--force", status=2).stderr
    assert quaver("run", case, "--force", "--quiet", cwd=tmp_path).stderr == ""
    assert sorted(path.name for path in tmp_path.iterdir()) == ["my.case.h5", "my.case.yaml"]


@pytest.mark.parametrize("ranks", [1, 2])
def test_a_terminal_gets_one_updating_line(tmp_path, ranks):
    screen, terminal = pty.openpty()
    text = b""
    write_case(tmp_path, DUFFING)
    with subprocess.Popen(command("run", "case.yaml", ranks=ranks), stderr=terminal, cwd=tmp_path, env={**os.environ, "TERM": "xterm"}):
        os.close(terminal)
        with contextlib.suppress(OSError):
            while piece := os.read(screen, 4096):
                text += piece
    os.close(screen)
    assert re.search(rb"\r100%, [\d.]+ s", text) and not re.search(rb"section \d+ of[^\r]*\r\n", text)


def test_a_value_that_the_curve_never_has(tmp_path):
    done = quaver("curve", solve(tmp_path, DUFFING), "--at", "omega=50")
    assert done.stdout.count("\n") == 1 and done.stderr.startswith("note: ") and "never has omega = 50" in done.stderr


def test_closed_pipes(tmp_path):
    reader, closed = os.pipe()
    os.close(reader)
    assert subprocess.run(command("run", write_case(tmp_path, DUFFING)), stdout=closed, stderr=closed, cwd=tmp_path, check=False).returncode == 0
    for name in ("curve", "info"):
        done = subprocess.run(command(name, tmp_path / "case.h5"), stdout=closed, stderr=subprocess.PIPE, text=True, check=False)
        assert done.returncode == 1 and "pipe was closed" in done.stderr
    os.close(closed)
