"""Bad structures get one message with the file, the line and the cause, and status 2, on any number of ranks."""
import pytest
from program import quaver, solve, table, write_case

CASE = """structure:
  mesh: strip.msh
  materials:
    steel: {young: 210e9, poisson: 0.3, density: 7800}
  sections:
    - {group: 1, type: solid, material: steel}
    - {group: 2, type: solid, material: steel}
  supports:
    - {node: [1, 2, 3, 4], fix: all}
  loads:
    - {at: [3, 0, 0], force: [0, 0, 1]}
  probes:
    tip: {at: [3, 1, 1], dof: uz}
analysis:
  type: equilibrium
  range: [0, 1]
"""
NODES = [f"{4 * x + k + 1} {x} {y} {z}" for x in range(4) for k, (y, z) in enumerate([(0, 0), (1, 0), (1, 1), (0, 1)])]
CELLS = ["1 5 2 1 1 1 2 3 4 5 6 7 8", "2 5 2 1 1 5 6 7 8 9 10 11 12", "3 5 2 2 2 9 10 11 12 13 14 15 16"]
MESH = "\n".join(["$MeshFormat", "2.2 0 8", "$EndMeshFormat", "$Nodes", "16", *NODES, "$EndNodes", "$Elements", "3", *CELLS, "$EndElements", ""])

# What to replace in the case or the mesh, by what, and the words of the message.
FAULTS = {
    "missing mesh": ("strip.msh", "other.msh", ["case.yaml:2", "other.msh"]),
    "cut-off mesh": (" 13 14 15 16\n$EndElements\n", "", ["strip.msh:27"]),
    "unknown group": ("group: 2", "group: 7", ["case.yaml:7", "'7'"]),
    "inverted element": ("9 10 11 12 13 14 15 16", "13 14 15 16 9 10 11 12", ["strip.msh:27", "element 3 is inverted"]),
    "no section": ("    - {group: 2, type: solid, material: steel}\n", "", ["strip.msh:27", "element 3 (hex8) has no section"]),
    "load off the mesh": ("[3, 0, 0]", "[3.2, 0, 0]", ["case.yaml:11", "the nearest is node 13 at (3, 0, 0)"]),
    "probe off the mesh": ("[3, 1, 1]", "[3, 1, 1.5]", ["case.yaml:13", "off the mesh"]),
    "mechanism": ("[1, 2, 3, 4]", "[1, 2]", ["case.yaml:", "mechanism", "rotation about y"]),
    "negative density": ("7800", "-7800", ["case.yaml:4", "density"]),
    "empty range": ("range: [0, 1]", "range: [1, 1]", ["case.yaml:16", "range"]),
}


def write(folder, old="", new=""):
    (folder / "strip.msh").write_text(MESH.replace(old, new))
    return write_case(folder, CASE.replace(old, new))


def test_the_case_is_good(tmp_path):
    assert table("curve", solve(tmp_path, write(tmp_path)))[-1]["tip_mean"] > 0


@pytest.mark.parametrize("fault, ranks", [(fault, 1) for fault in FAULTS] + [("inverted element", 3), ("mechanism", 2), ("cut-off mesh", 2)])
def test_refusal(tmp_path, fault, ranks):
    old, new, words = FAULTS[fault]
    stderr = quaver("run", write(tmp_path, old, new), "-o", tmp_path / "out.h5", ranks=ranks, status=2).stderr
    message, = [line for line in stderr.splitlines() if line.startswith("quaver:")]
    assert all(word in message for word in words), message
    assert "PETSC" not in stderr and not (tmp_path / "out.h5").exists()
