"""Each case of `quaver init` runs as it is, round its folds, and with no warning."""
import pytest

from program import events, quaver, write_case


@pytest.mark.parametrize("kind", ["beam", "plate", "solid", "system"])
def test_init(tmp_path, kind):
    assert "warning" not in quaver("run", write_case(tmp_path, quaver("init", kind).stdout), cwd=tmp_path).stderr
    assert len(events(tmp_path / "case.h5", "fold")) == 2


def test_an_unknown_kind():
    assert "beam, plate, solid or system" in quaver("init", "shell", status=2).stderr
