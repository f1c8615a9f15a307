"""Each case of `quaver init` runs as it is, round its folds."""
import pytest

from program import events, quaver, solve


@pytest.mark.parametrize("kind", ["beam", "plate", "solid", "system"])
def test_init(tmp_path, kind):
    assert len(events(solve(tmp_path, quaver("init", kind).stdout), "fold")) == 2


def test_an_unknown_kind():
    assert "beam, plate, solid or system" in quaver("init", "shell", status=2).stderr
