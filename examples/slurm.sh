#!/bin/bash
# A Slurm job that goes on, over as many time limits as it takes:  sbatch examples/slurm.sh CASE.yaml
# Load the modules that Quaver was built with before you submit it.
#SBATCH --job-name=quaver
#SBATCH --nodes=2
#SBATCH --ntasks-per-node=32
#SBATCH --time=04:00:00
#SBATCH --requeue
#SBATCH --open-mode=append
# The ranks get SIGUSR1 ten minutes before the limit, finish their section and stop. Allow more than one section's time.
#SBATCH --signal=USR1@600
set -u

case_file=${1:?usage: sbatch slurm.sh CASE.yaml}
result=${case_file%.*}.h5
most_restarts=20

resume=()
if [[ -e $result ]]; then resume=(--resume); fi
srun quaver run "$case_file" -o "$result" "${resume[@]}"
status=$?

# Status 4 means stopped and resumable. The count ends the loop where the case's own max_sections stops every run.
if ((status == 4 && ${SLURM_RESTART_COUNT:-0} < most_restarts)); then
  scontrol requeue "$SLURM_JOB_ID"
fi
exit "$status"
