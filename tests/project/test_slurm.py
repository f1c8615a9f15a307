"""examples/slurm.sh, with stand-ins for Slurm's two commands."""
import os
import subprocess
from pathlib import Path

from program import QUAVER, SOURCE, events, info, write_case


def test_the_job_requeues_itself_until_the_curve_is_complete(tmp_path):
    case = write_case(tmp_path, {"system": {"equations": ["u'' + 0.2*u' + u + u^3 = 1.25*cos(omega*t)"]},
                                 "analysis": {"type": "forced", "harmonics": 5, "range": [1, 4]}})
    # The first job meets a limit.
    for name, script in (("srun", '[ "$SLURM_RESTART_COUNT" = 0 ] && set -- "$@" --set analysis.max_sections=2; exec "$@"'),
                         ("scontrol", 'echo "$@" >> requests')):
        (tmp_path / name).write_text(f"#!/bin/sh\n{script}\n", encoding="utf-8")
        (tmp_path / name).chmod(0o755)
    environment = {**os.environ, "PATH": f"{tmp_path}:{Path(QUAVER).parent}:{os.environ['PATH']}", "SLURM_JOB_ID": "7"}
    statuses = [subprocess.run([SOURCE / "examples/slurm.sh", case], cwd=tmp_path, env={**environment, "SLURM_RESTART_COUNT": count},
                               check=False).returncode for count in "01"]
    assert statuses == [4, 0]
    assert (tmp_path / "requests").read_text(encoding="utf-8") == "requeue 7\n"
    assert info(tmp_path / "case.h5")["status"] == "complete" and len(events(tmp_path / "case.h5", "fold")) == 2
