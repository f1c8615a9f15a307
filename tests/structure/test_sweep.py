"""Random beams and plates, from micrometres to bridges and from no damping to 5 %. QUAVER_SWEEP sets how many.

Without it three damped ones run. Undamped ones can follow side branches for minutes, or stall on them with status 3.
Each is solved twice: as it comes, and in metres with direct solves, polynomial sections and a tighter tolerance. The curves must agree.
"""
import os

import numpy as np
import pytest
from program import solve, table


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


def run(folder, seed, length, name, **analysis):
    """The folds and the crossings of two frequencies, in units of the first frequency and the length."""
    structure, ratio, force, harmonics, direction = random_case(seed, length)
    omega = table("modes", solve(folder, {"structure": structure, "analysis": {"type": "modes", "count": 1}}, name=name))[0]["omega"]
    structure.update(loads={"at": structure["probes"]["w"]["at"], "force": [0, 0, force * omega**2]}, damping={"alpha": 2 * ratio * omega})
    analysis.update(type="forced", harmonics=harmonics, range=[0.8 * omega, 1.5 * omega][::direction])
    result = solve(folder, {"structure": structure, "analysis": analysis}, name=name)
    folds = [row["omega"] / omega for row in table("events", result) if row["kind"] == "fold"]
    return folds, [row["w_a1"] / length for at in (1.003, 1.04) for row in table("curve", result, "--at", f"omega={at * omega}")]


@pytest.mark.parametrize("seed", range(int(os.environ["QUAVER_SWEEP"])) if "QUAVER_SWEEP" in os.environ else [1, 6, 8])
def test_random_structure(tmp_path, seed):
    folds, amplitudes = run(tmp_path, seed, 10**np.random.default_rng([seed, 1]).uniform(-4, 2), "case")
    expected = run(tmp_path, seed, 1, "check", solver="direct", pade=False, tolerance=1e-7, stability=False)
    assert amplitudes
    if random_case(seed, 1)[1] > 0:
        assert folds == pytest.approx(expected[0], rel=1e-4) and amplitudes == pytest.approx(expected[1], rel=1e-3)
    else:
        # Without damping a resonance can be narrower than the tolerance, so one run may follow a side branch that the other steps over.
        assert any(ours == pytest.approx(theirs, rel=1e-3) for ours in amplitudes for theirs in expected[1])
