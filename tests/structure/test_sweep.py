"""Random beams and plates, from micrometres to bridges and from no damping to 5 %. QUAVER_SWEEP sets how many; without it four run.

Each is solved twice: as it comes, and in metres with direct solves, polynomial sections and a tighter tolerance. The curves must agree.
In a sweep, a run may instead end with status 3 and a reason. It then counts as skipped, once the part that it has found agrees.
"""
import os
import subprocess

import numpy as np
import pytest
from program import command, info, solve, table, write_case

SWEEP = int(os.environ.get("QUAVER_SWEEP", "0"))
CHECK = {"solver": "direct", "pade": False, "tolerance": 1e-7, "stability": False, "max_sections": 400}
PLACES = (0.82, 0.95, 1.003, 1.04, 1.3, 1.48)


def random_length(seed):
    return 10**np.random.default_rng([seed, 1]).uniform(-4, 2)


def random_case(seed, length):
    """Its first resonance hardens by up to 40 %. `length` scales the body, and frequencies are inverse to it."""
    random = np.random.default_rng(seed)
    thickness, hinged = length * 10**random.uniform(-3, -1.8), random.random() < 0.5
    place = [length * random.choice([0.25, 0.5]), 0, 0]
    if seed % 2:
        width = length * random.uniform(0.6, 1)
        place[1], mass = width / 2, 7800 * length * width * thickness / 4
        structure = {"mesh": {"rectangle": {"size": [length, width], "cells": [4, 4]}}, "sections": {"type": "plate", "thickness": thickness}}
    else:
        mass = 7800 * length * 3 * thickness**2 / 2
        structure = {"mesh": {"line": {"size": [length], "cells": [8]}}, "sections": {"type": "beam", "rectangle": [3 * thickness, thickness]}}
    structure.update(materials={"steel": {"young": 210e9, "poisson": 0.3, "density": 7800}}, probes={"w": {"at": place, "dof": "uz"}},
                     supports={"group": "boundary", "fix": ["ux", "uy", "uz"] + ["rx"] * (seed % 2 == 0) if hinged else "all"})
    ratio = 0 if random.random() < 0.1 else 10**random.uniform(-5, -1.3)
    return structure, ratio, mass * thickness * random.uniform(0.1, 0.6) * 2 * max(ratio, 1e-3), int(random.integers(3, 6)), random.choice([1, -1])


def pieces(rows, harmonics):
    """Undamped rows in phase with the load, and against it. Side branches are left out: one run may follow one that another steps over."""
    rows = [row for row in rows if all(row[f"w_a{k}"] < 0.1 * row["w_a1"] for k in range(2, harmonics + 1))]
    return [[row for row in rows if (abs(row["w_phase1"]) < 90) == in_phase] for in_phase in (True, False)]


def run(folder, seed, length, name, limits=None, **analysis):
    """The run's figures, with its folds and its amplitudes at PLACES in units of the first frequency and the length."""
    structure, ratio, force, harmonics, direction = random_case(seed, length)
    omega = table("modes", solve(folder, {"structure": structure, "analysis": {"type": "modes", "count": 1}}, name=name))[0]["omega"]
    structure.update(loads={"at": structure["probes"]["w"]["at"], "force": [0, 0, force * omega**2]}, damping={"alpha": 2 * ratio * omega})
    analysis.update(type="forced", harmonics=harmonics, range=[limit * omega for limit in limits or (0.8, 1.5)[::direction]])
    case, result = write_case(folder, {"structure": structure, "analysis": analysis}, name), folder / f"{name}.h5"
    done = subprocess.run(command("run", case, "-o", result, "--force", "--quiet"), capture_output=True, text=True, timeout=500, check=False)
    assert done.returncode in (0, 3, 4), done.stderr
    places = [table("curve", result, "--at", f"omega={at * omega}") for at in PLACES]
    return {**info(result), "folds": [row["omega"] / omega for row in table("events", result) if row["kind"] == "fold"],
            "residual": max(row["residual"] for row in table("curve", result)),
            "amplitudes": [[row["w_a1"] / length for row in group] for rows in places for group in ([rows] if ratio else pieces(rows, harmonics))]}


@pytest.mark.parametrize("seed", range(SWEEP) if SWEEP else [1, 4, 6, 8])
def test_random_structure(tmp_path, seed):
    ours = run(tmp_path, seed, random_length(seed), "case")
    is_damped = random_case(seed, 1)[1] > 0
    # An undamped curve comes in pieces, each of which needs its own start.
    checks = [run(tmp_path, seed, 1, "check", limits, **CHECK) for limits in ([None] if is_damped else [(0.8, 1.5), (1.5, 0.8), (1.31, 0.8)])]
    # Polynomial sections may be too short to find where a curve comes back into the range. That piece is then solved from the other end.
    if is_damped and ours["amplitudes"][0] and not checks[0]["amplitudes"][0]:
        checks.append(run(tmp_path, seed, 1, "check", (0.8, 1.5), **CHECK))
    expected = [sum(values, []) for values in zip(*(check["amplitudes"] for check in checks))]
    assert ours["residual"] < 1e-5
    if is_damped and ours["status"] == "complete":
        assert ours["folds"] == pytest.approx(checks[0]["folds"] + [fold for check in checks[1:] for fold in check["folds"][::-1]], rel=1e-4)
        assert sum(ours["amplitudes"], []) == pytest.approx(sum(expected, []), rel=1e-3)
    agree = [any(value == pytest.approx(other, rel=1e-3) for value in found for other in wanted)
             for found, wanted in zip(ours["amplitudes"], expected) if found and wanted]
    assert agree and all(agree)
    if SWEEP and ours["status"] == "failed":
        pytest.skip(ours["reason"])
    assert {done["status"] for done in [ours] + ([] if SWEEP else checks)} == {"complete"}


def test_tip_of_an_undamped_side_branch_is_one_fold(tmp_path):
    folds = run(tmp_path, 115, random_length(115), "case", **CHECK)["folds"]
    assert folds and all(abs(np.diff(folds)) > 1e-6)


def test_rounding_in_the_sines_does_not_lose_an_undamped_curve(tmp_path):
    assert run(tmp_path, 112, random_length(112), "case", **CHECK)["status"] == "complete"


@pytest.mark.parametrize("seed", [232, 288])
def test_an_end_within_the_tolerance_is_not_taken_for_noise(tmp_path, seed):
    assert run(tmp_path, seed, random_length(seed), "case")["residual"] < 5e-6
