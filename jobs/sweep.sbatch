#!/bin/bash
# sweep.sbatch STUDY OUT.nc [RUN_OPTION...]
# One sweep on MPI ranks with OpenMP threads. Before its time limit it saves and requeues itself.
#SBATCH --job-name=refugia
#SBATCH --signal=B:USR1@60
#SBATCH --requeue
#SBATCH --open-mode=append
REFUGIA_JOBS=${REFUGIA_JOBS:-$SLURM_SUBMIT_DIR/jobs}
# shellcheck source=jobs/job.sh
source "$REFUGIA_JOBS/job.sh" || exit

run_and_requeue "$1" -o "$2" "${@:3}"
