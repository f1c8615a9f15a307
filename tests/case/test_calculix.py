"""Decks of Debian's calculix-ccx-test, read in place, against the output that comes with them."""
import gzip
import re
from pathlib import Path

import numpy as np
import pytest
from program import solve, table

DECKS = Path("/usr/share/doc/calculix-ccx-test/examples/test")
AXES = ("ux", "uy", "uz")


def find(name):
    return next(DECKS.glob(name + "*"))


def read(name):
    path = find(name)
    return (gzip.decompress(path.read_bytes()) if path.suffix == ".gz" else path.read_bytes()).decode()


def displacements(name):
    """Each block of displacements in the reference output, as its time and a dictionary from nodes."""
    blocks = re.findall(r"displacements.*time +(\S+)\s+((?:\d+(?: +\S+E\S+){3}\s+)+)", read(f"{name}.dat.ref") + "\n")
    return [(float(time), {int(row[0]): row[1:] for row in np.array(rows.split(), dtype=float).reshape(-1, 4)}) for time, rows in blocks]


def set_size(name, node_set):
    return len(re.findall(r"\d+", re.search(rf"NSET={node_set}\b([^*]*)", read(f"{name}.inp"))[1]))


@pytest.mark.parametrize("name", ["beam8f", "beamf"])
def test_frequencies(tmp_path, name):
    expected = [float(row.split()[2]) for row in re.findall(r"^ +\d+(?: +\S+E\S+){4}$", read(f"{name}.dat.ref"), re.M)[:10]]
    result = solve(tmp_path, {"structure": {"deck": str(find(f"{name}.inp"))}, "analysis": {"type": "modes", "count": 10}})
    assert [row["omega"] for row in table("modes", result)] == pytest.approx(expected, rel=1e-6)


# A linear step is matched by a load so small that the response is linear. CalculiX stopped beamnlp's iterations at its default tolerance.
@pytest.mark.parametrize("name, node_set, force, factor, tolerance", [
    ("beam8p", "LAST", 0.36, 1e-6, 1e-6), ("beam10p", "LOAD", 1, 1e-6, 1e-6), ("beam20p", "LAST", 1, 1e-6, 1e-6), ("beamnlp", "LAST", 5, 1, 1e-5)])
def test_statics(tmp_path, name, node_set, force, factor, tolerance):
    expected = displacements(name)[0][1]
    nodes = sorted(expected)[::7] + [5]
    structure = {"deck": str(find(f"{name}.inp")), "loads": {"group": node_set, "force": [0, force * set_size(name, node_set), 0]},
                 "probes": {f"{axis}{node}": {"node": node, "dof": axis} for node in nodes for axis in AXES}}
    result = solve(tmp_path, {"structure": structure, "analysis": {"type": "equilibrium", "range": [0, factor], "tolerance": 1e-9}})
    row = table("curve", result)[-1]
    found = np.array([[row[f"{axis}{node}_mean"] for axis in AXES] for node in nodes]) / factor
    reference = np.array([expected[node] for node in nodes])
    assert np.abs(found - reference).max() < tolerance * np.abs(reference).max()


def test_harmonic_response(tmp_path):
    """CalculiX superposes 10 modes, which leaves out a static part of under 0.1 %."""
    blocks, scale = displacements("beamdy8"), 1e-6
    structure = {"deck": str(find("beamdy8.inp")), "loads": {"node": 100, "force": [100 * scale, 0, 0]}, "damping": {"alpha": 5000},
                 "probes": {"tip": {"node": 100, "dof": "ux"}}}
    analysis = {"type": "forced", "parameter": "frequency", "harmonics": 1, "range": [11900, 14100], "stability": False}
    result = solve(tmp_path, {"structure": structure, "analysis": analysis})
    for (frequency, real), (_, imaginary) in list(zip(blocks[::2], blocks[1::2]))[::2]:
        row, = table("curve", result, "--at", f"frequency={frequency}")
        found = row["tip_a1"] / scale * np.exp(-1j * np.radians(row["tip_phase1"]))
        assert found == pytest.approx(complex(real[100][0], imaginary[100][0]), rel=1e-3)
