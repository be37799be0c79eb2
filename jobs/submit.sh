#!/bin/bash
# Submits a study to SLURM: the sweep, or an array of shards and their merge, and then the report.

usage() {
  cat <<'END'
Usage: submit.sh [--shards=N] [--no-report] [SBATCH_OPTION...] STUDY OUT.nc [RUN_OPTION...]

  --shards=N     an array of N independent jobs and a merge, in place of one MPI job
  --no-report    leave out the job that writes OUT.html
  SBATCH_OPTION  for the sweep or each shard, as one word: --nodes=16 --time=24:00:00
  RUN_OPTION     for `refugia run`: --set solver.rtol=1e-8

The account, partition, modules and default sizes are in site.sh, beside this script.
END
}

refuse() {
  echo "submit.sh: $1" >&2
  usage >&2
  exit 2
}

REFUGIA_JOBS=$(dirname "$(readlink -f "${BASH_SOURCE[0]}")")
export REFUGIA_JOBS
# shellcheck source=jobs/job.sh
source "$REFUGIA_JOBS/job.sh" || exit

shards='' report=yes given_options=()
while [[ ${1:-} == -* ]]; do
  case $1 in
    -h | --help) usage && exit ;;
    --shards*)
      shards=${1#--shards=}
      [[ $shards =~ ^[1-9][0-9]*$ ]] || refuse "expected --shards=N with N from 1 up"
      ;;
    --no-report) report='' ;;
    --*=* | --exclusive | --hold | -[A-Za-z]?*) given_options+=("$1") ;;
    *) refuse "expected $1 and its value as one word, as in --nodes=16" ;;
  esac
  shift
done
(($# >= 2)) || refuse "expected a study and an output"
study=$1 output=$2
shift 2

# A mistake in the study should not wait in the queue.
overrides=() merge_options=() previous=''
for word in "$@"; do
  if [[ $previous == --set ]]; then overrides+=(--set "$word"); fi
  if [[ $word == --set=* ]]; then overrides+=("$word"); fi
  if [[ $word == --overwrite ]]; then merge_options+=("$word"); fi
  previous=$word
done
"$REFUGIA" check "$study" --threads 1 "${overrides[@]}" | tail -n 2

# submit KIND SBATCH_ARGUMENT... sets $job.
submit() {
  job=$(sbatch --parsable "${site_options[@]}" "${@:2}")
  job=${job%%;*}
  echo "Submitted the $1 as job $job."
}

# submit_next KIND SCRIPT_ARGUMENT... waits for $job to succeed.
submit_next() {
  submit "$1" "${finish_options[@]}" --dependency="afterok:$job" --kill-on-invalid-dep=yes \
    "$REFUGIA_JOBS/$1.sbatch" "${@:2}"
}

if [[ -n $shards ]]; then
  submit shards "${shard_options[@]}" --array="0-$((shards - 1))" "${given_options[@]}" \
    "$REFUGIA_JOBS/shard.sbatch" "$shards" "$study" "$output" "$@"
  submit_next merge "$shards" "$output" "${merge_options[@]}"
else
  submit sweep "${sweep_options[@]}" "${given_options[@]}" \
    "$REFUGIA_JOBS/sweep.sbatch" "$study" "$output" "$@"
fi
if [[ -n $report ]]; then submit_next report "$output"; fi
