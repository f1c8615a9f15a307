"""The text reports, against a linear oscillator's closed form and the file's own columns."""
import csv
import io
import math

import h5py
import numpy as np
import pytest

from cases import DUFFING, PLATE
from program import events, info, quaver, solve, table

LINEAR = {"system": {"equations": ["u'' + 0.2*u' + u = 0.5 + cos(omega*t)"]}, "analysis": {"type": "forced", "harmonics": 2, "range": [0.5, 2]}}


@pytest.fixture(scope="module", name="linear")
def linear_result(tmp_path_factory):
    return solve(tmp_path_factory.mktemp("linear"), LINEAR, "analysis.tolerance=1e-10")


@pytest.fixture(scope="module", name="duffing")
def duffing_result(tmp_path_factory):
    return solve(tmp_path_factory.mktemp("duffing"), DUFFING)


def response(omega):
    return 1 / (1 - omega**2 + 0.2j * omega)


def test_every_column_of_a_linear_oscillator(linear):
    rows = table("curve", linear, "--samples", 7)
    assert list(rows[0]) == "branch section omega frequency period stable multiplier residual u_mean u_max u_min u_a1 u_a2 u_phase1".split()
    assert len(rows) == 7 * info(linear)["sections"] and np.all(np.diff([row["omega"] for row in rows]) > 0)
    assert [rows[0]["omega"], rows[-1]["omega"]] == pytest.approx([0.5, 2], rel=1e-12)
    for row in rows:
        omega, exact = row["omega"], response(row["omega"])
        expected = {"frequency": omega / 2 / math.pi, "period": 2 * math.pi / omega, "stable": 1, "u_mean": 0.5, "u_max": 0.5 + abs(exact),
                    "u_min": 0.5 - abs(exact), "u_a1": abs(exact), "u_a2": 0, "u_phase1": -np.angle(exact, deg=True)}
        assert {name: row[name] for name in expected} == pytest.approx(expected, abs=1e-6)
        assert row["multiplier"] == pytest.approx(math.exp(-0.1 * row["period"]), rel=1e-3)


def test_crossings_of_an_amplitude_and_the_orbit_there(linear):
    omegas = np.sqrt(np.sort(np.roots([1, -1.96, 1 - 1 / 9])))
    assert [row["omega"] for row in table("curve", linear, "--at", "u_a1=3")] == pytest.approx(omegas, rel=1e-8)
    orbit = table("orbit", linear, "--at", "u_a1=3", "--index", 1, "--samples", 16)
    assert [row["t"] for row in orbit] == pytest.approx(np.arange(16) / 16 * 2 * math.pi / omegas[1])
    exact = 0.5 + (response(omegas[1]) * np.exp(2j * math.pi * np.arange(16) / 16)).real
    assert [row["u"] for row in orbit] == pytest.approx(exact, abs=1e-7)


def test_the_ends_the_joints_and_the_folds_count_once(duffing):
    def count(omega):
        return len(table("curve", duffing, "--at", f"omega={omega!r}"))
    upper, lower = (row["omega"] for row in events(duffing, "fold"))
    assert [count(omega) for omega in (1, 3, 2, 3.1, upper, upper - 1e-9, upper + 1e-9, lower)] == [1, 1, 3, 0, 2, 3, 1, 2]
    for row in table("curve", duffing, "--samples", 1)[:6]:
        assert count(row["omega"]) == (3 if lower < row["omega"] < upper else 1)


def test_the_csv_reads_back_as_the_stored_columns(duffing):
    rows = table("curve", duffing)
    with h5py.File(duffing) as file:
        assert (file.attrs["format_version"], file.attrs["status"]) == (1, "complete") and b"2*mu*u'" in file["case"][()]
        assert {name: list(column) for name, column in file["branches/0/curve"].items()} == {name: [row[name] for row in rows] for name in rows[0]}


def test_an_equilibrium_leaves_empty_what_does_not_apply(tmp_path):
    result = solve(tmp_path, {"system": {"equations": ["x' = p - x^3 - x"]}, "analysis": {"type": "equilibrium", "parameter": "p", "range": [0, 10]}})
    row, = table("curve", result, "--at", "p=2")
    assert [row[name] for name in ("omega", "frequency", "period", "x_phase1")] == [None] * 4
    assert row["x_mean"] == row["x_max"] == row["x_min"] == pytest.approx(1, rel=1e-5)
    assert table("orbit", result, "--at", "p=2") == [{"t": 0, "x": row["x_mean"]}]


def test_names_stay_text(tmp_path):
    names = ['mid, "é" 5%', "+1+1"]
    case = PLATE.replace("centre:", f"'{names[0]}': {{at: [0.25, 0.25, 0], dof: uz}}\n    '{names[1]}':")
    result = solve(tmp_path, case, "analysis.range=[400, 410]")
    assert next(csv.reader(io.StringIO(quaver("orbit", result, "--at", "omega=405").stdout))) == ["t", names[0], "'" + names[1]]
    assert info(result)["probes"] == names
    with h5py.File(result) as file:
        assert list(file['branches/0/curve/mid, "é" 5%_max']) == [row[names[0] + "_max"] for row in table("curve", result)]


def test_info_and_modes(tmp_path):
    result = solve(tmp_path, PLATE, "analysis={type: modes, count: 3}")
    rows = table("modes", result)
    assert [row["mode"] for row in rows] == [1, 2, 3] and rows[0]["omega"] == pytest.approx(2 * math.pi * rows[0]["frequency"])
    assert "holds modes" in quaver("curve", result, status=2).stderr
    facts = info(solve(tmp_path, PLATE, "analysis.range=[400, 450]", "analysis.solver=direct", ranks=2))
    assert {key: facts[key] for key in ("status", "dofs", "unknowns", "harmonics", "ranks", "solver", "running")} == {
        "status": "complete", "dofs": 45, "unknowns": 315, "harmonics": 3, "ranks": 2, "solver": "direct", "running": False}
    assert facts["solves"] > facts["factorizations"] >= facts["sections"] > 0 and facts["peak_memory_bytes"] > 2e7
    assert set(facts["seconds"]) == {"total", "assemble", "factor", "solve", "series", "stability", "output", "other"}


def test_peak_memory_leaves_out_the_program_that_starts_the_run(tmp_path):
    ballast = np.ones(50_000_000)
    assert 2e7 < info(solve(tmp_path, LINEAR))["peak_memory_bytes"] < ballast.nbytes


@pytest.mark.parametrize("arguments, message", [
    (["curve", "--at", "omga=2"], "did you mean 'omega'"), (["curve", "--at", "omega=2,5"], "comma"), (["curve", "--at", "omega"], "COLUMN=VALUE"),
    (["curve", "--branch", "1"], "no branch 1"), (["curve", "--samples", "0"], "whole number"), (["orbit"], "needs --at"), (["modes"], "not modes"),
    (["orbit", "--at", "omega=9"], "from 1 to 3"), (["orbit", "--at", "omega=2", "--index", "3"], "the curve has 3")])
def test_bad_requests(duffing, arguments, message):
    done = quaver(arguments[0], duffing, *arguments[1:], status=2)
    assert message in done.stderr and done.stderr.count("\n") == 1 and not done.stdout
