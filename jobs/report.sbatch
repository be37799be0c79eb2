#!/bin/bash
# report.sbatch OUT.nc
# Writes the result's report beside it, as OUT.html.
#SBATCH --job-name=refugia-report
REFUGIA_JOBS=${REFUGIA_JOBS:-$SLURM_SUBMIT_DIR/jobs}
# shellcheck source=jobs/job.sh
source "$REFUGIA_JOBS/job.sh" || exit

"$REFUGIA_POST" report "$1" -o "${1%.nc}.html"
