"""Signals, kills, second runs, full disks and little memory lose nothing."""
import os
import resource
import signal
import subprocess
import tempfile
import time
from pathlib import Path

import h5py
import pytest

from cases import DUFFING, ENDLESS, PLATE, ROSSLER
from program import SOURCE, command, info, quaver, solve, table, write_case


def start_endless(folder, ranks=1):
    """A run that has reported a section, and is far from its end."""
    process = subprocess.Popen(command("run", write_case(folder, DUFFING), *ENDLESS, ranks=ranks), stderr=subprocess.PIPE, text=True, cwd=folder)
    assert any("section" in line for line in process.stderr)
    return process


def limit(kind, size):
    return lambda: resource.setrlimit(kind, (size, size))


@pytest.mark.parametrize("number, ranks", [(signal.SIGTERM, 1), (signal.SIGINT, 1), (signal.SIGUSR1, 2)])
def test_a_signal_stops_cleanly(tmp_path, number, ranks):
    process = start_endless(tmp_path, ranks)
    process.send_signal(number)
    assert "--resume" in process.communicate()[1] and process.returncode == 4
    assert info(tmp_path / "case.h5")["status"] == "stopped" and not (tmp_path / "case.h5.parts").exists()


def test_a_live_run_can_be_read_but_not_run_again(tmp_path):
    result = tmp_path / "case.h5"
    with start_endless(tmp_path) as process:
        try:
            process.send_signal(signal.SIGSTOP)
            assert info(result)["running"] and table("curve", result, "--samples", 1)
            assert "another run" in quaver("run", "case.yaml", "--force", cwd=tmp_path, status=2).stderr
        finally:
            process.kill()
    killed = info(result)
    assert not killed["running"] and killed["status"] == "stopped"
    quaver("run", "case.yaml", "--resume", *ENDLESS[:-1], f"analysis.max_sections={killed['sections'] + 3}", cwd=tmp_path, status=4)
    resumed = info(result)
    assert resumed["sections"] > killed["sections"] and resumed["factorizations"] > killed["factorizations"]


def test_a_run_killed_before_its_first_section_resumes(tmp_path):
    case, result = write_case(tmp_path, PLATE.replace("[4, 4]", "[12, 12]").replace("700", "401")), tmp_path / "case.h5"
    with subprocess.Popen(command("run", case, "--quiet"), cwd=tmp_path) as process:
        while not result.exists() and process.poll() is None:
            time.sleep(0.001)
        process.kill()
    quaver("run", case, "--resume", cwd=tmp_path)
    assert table("curve", result)[-1]["omega"] == pytest.approx(401)


@pytest.mark.parametrize("case", [ROSSLER, PLATE], ids=["branches", "plate"])
def test_random_kills(tmp_path, case):
    subprocess.run([SOURCE / "scripts/kills", write_case(tmp_path, case), "--count", "3", "--ranks", "2"], check=True, timeout=500)


def test_a_full_disk_leaves_the_old_result_and_then_the_reported_sections(tmp_path):
    result = solve(tmp_path, DUFFING)
    before = result.read_bytes()
    error = quaver("run", "case.yaml", "--force", cwd=tmp_path, status=1, preexec_fn=limit(resource.RLIMIT_FSIZE, 20000)).stderr
    assert "make room" in error and result.read_bytes() == before and not (tmp_path / "case.h5.parts").exists()
    quaver("run", "case.yaml", "--force", *ENDLESS[:-1], "analysis.max_sections=5", cwd=tmp_path, status=4)
    error = quaver("run", "case.yaml", "--resume", *ENDLESS, cwd=tmp_path, status=1, preexec_fn=limit(resource.RLIMIT_FSIZE, 1000000)).stderr
    assert "--resume" in error and info(result)["sections"] == 5 + error.count("of branch 0")


@pytest.mark.parametrize("megabytes, cells", [(250, 4), (520, 900)])
def test_too_little_memory(tmp_path, monkeypatch, megabytes, cells):
    result = solve(tmp_path, PLATE, "analysis.range=[400, 410]")
    before = result.read_bytes()
    monkeypatch.delenv("OPENBLAS_NUM_THREADS", raising=False)
    error = quaver("run", "case.yaml", "--force", "--set", f"structure.mesh.rectangle.cells=[{cells}, {cells}]", cwd=tmp_path, status=1,
                   preexec_fn=limit(resource.RLIMIT_AS, megabytes << 20)).stderr
    assert "memory" in error and result.read_bytes() == before


def test_a_result_that_h5py_holds_open_is_replaced_beneath_it(tmp_path):
    result = solve(tmp_path, DUFFING)
    with h5py.File(result) as file:
        assert "open in another program" in quaver("run", "case.yaml", "--force", "--set", "analysis.range=[1, 1.5]", cwd=tmp_path).stderr
        assert file["branches/0/curve/omega"][-1] == pytest.approx(3) and table("curve", result)[-1]["omega"] == pytest.approx(1.5)


def test_places_that_cannot_hold_a_result():
    # Root may write anywhere, so it gives up that right.
    as_user = ["setpriv", "--bounding-set=-dac_override", "--inh-caps=-dac_override"] if os.geteuid() == 0 else []
    with tempfile.TemporaryDirectory() as name:
        case = write_case(name, DUFFING)
        Path(name).chmod(0o555)
        for target, message in (("case.h5", "Permission denied"), ("missing/case.h5", "No such file"), (".", "folder")):
            done = subprocess.run([*as_user, *command("run", case, "-o", target, "--force")], capture_output=True, text=True, cwd=name, check=False)
            assert done.returncode == 2 and message in done.stderr
