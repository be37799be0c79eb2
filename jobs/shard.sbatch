#!/bin/bash
# shard.sbatch N STUDY OUT.nc [RUN_OPTION...], submitted with --array=0-(N - 1)
# One shard for each task of an array. Each saves and requeues itself before its time limit.
#SBATCH --job-name=refugia-shard
#SBATCH --signal=B:USR1@60
#SBATCH --requeue
#SBATCH --open-mode=append
REFUGIA_JOBS=${REFUGIA_JOBS:-$SLURM_SUBMIT_DIR/jobs}
# shellcheck source=jobs/job.sh
source "$REFUGIA_JOBS/job.sh" || exit

run_and_requeue "$2" -o "$(part_name "$3" "$SLURM_ARRAY_TASK_ID" "$1")" \
  --shard "$SLURM_ARRAY_TASK_ID/$1" "${@:4}"
