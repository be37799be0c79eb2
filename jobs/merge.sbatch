#!/bin/bash
# merge.sbatch N OUT.nc [MERGE_OPTION...]
# Joins the parts that shard.sbatch wrote, and keeps them.
#SBATCH --job-name=refugia-merge
REFUGIA_JOBS=${REFUGIA_JOBS:-$SLURM_SUBMIT_DIR/jobs}
# shellcheck source=jobs/job.sh
source "$REFUGIA_JOBS/job.sh" || exit

parts=()
for ((shard = 0; shard < $1; ++shard)); do parts+=("$(part_name "$2" "$shard" "$1")"); done
"$REFUGIA" merge "${parts[@]}" -o "$2" --skip-finished "${@:3}"
