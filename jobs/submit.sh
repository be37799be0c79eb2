#!/bin/bash
# Submits a study to SLURM: the sweep, or an array of shards and their merge, and then the report.

usage() {
  cat <<'END'
Usage: submit.sh [--shards=N] [--no-report] [--no-check] [SBATCH_OPTION...]
                 STUDY OUT.nc [RUN_OPTION...]

  --shards=N     an array of N independent jobs and a merge, in place of one MPI job
  --no-report    leave out the job that writes OUT.html
  --no-check     queue the jobs without trying the command here, as for a folder that only they see
  SBATCH_OPTION  for the sweep or each shard, as one word: --nodes=16 --time=24:00:00
  RUN_OPTION     for `refugia run`: --set solver.rtol=1e-8

The account, partition, modules and default sizes are in this file, or in a copy of it that
REFUGIA_SITE names:
END
  echo "  $REFUGIA_JOBS/site.sh"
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

shards='' report=yes check=yes given_options=()
while [[ ${1:-} == -* ]]; do
  case $1 in
    -h | --help) usage && exit ;;
    --shards*)
      shards=${1#--shards=}
      [[ $shards =~ ^[1-9][0-9]*$ ]] || refuse "expected --shards=N with N from 1 up"
      ;;
    --no-report) report='' ;;
    --no-check) check='' ;;
    -o) refuse "expected the output after the study, with no -o" ;;
    --*=* | --exclusive | --hold | -[A-Za-z]?*) given_options+=("$1") ;;
    *) refuse "expected $1 and its value as one word, as in --nodes=16. Of the options without a
value, only --exclusive and --hold are passed on" ;;
  esac
  shift
done
(($# >= 2)) || refuse "expected a study and an output"
study=$1 output=$2
shift 2
if [[ $output == -* ]]; then refuse "expected the output right after the study, not $output"; fi

overrides=() merge_options=() tried_options=() previous=''
for word in "$@"; do
  if [[ $previous == --set ]]; then overrides+=(--set "$word"); fi
  case $word in
    -h | --help) usage && exit ;;
    --version) refuse "expected no --version among the options for a job" ;;
    --set=*) overrides+=("$word") ;;
    --overwrite) merge_options+=("$word") ;;
  esac
  # The compute nodes may have an instruction set that this one lacks.
  if [[ $previous=$word =~ (^|=)--simd=(avx512|avx2|neon)$ ]]; then
    tried_options+=("${word%"${BASH_REMATCH[2]}"}auto")
  else
    tried_options+=("$word")
  fi
  previous=$word
done

# try_run RUN_ARGUMENT... exits if the job would be refused.
try_run() {
  local message status=0
  message=$(REFUGIA_DRY_RUN=yes "$REFUGIA" run --skip-finished "$study" "$@" \
    "${tried_options[@]}" 2>&1) || status=$?
  if [[ -n $message ]]; then echo "$message" >&2; fi
  if ((status == 0)); then return; fi
  if [[ $message == *"refugia run --help"* ]]; then
    echo "submit.sh: options for sbatch go before the study." >&2
  fi
  echo "submit.sh: nothing was submitted." >&2
  exit "$status"
}

# A mistake should not wait in the queue.
check_command() {
  local shard part word log
  for word in "${given_options[@]}"; do
    case $word in
      --chdir=*) cd -- "${word#*=}" || refuse "expected a folder in $word" ;;
      -D?*) cd -- "${word#-D}" || refuse "expected a folder in $word" ;;
      --array=* | -a?*) [[ -n $shards ]] || refuse "expected --shards=N in place of $word" ;;
    esac
  done
  for word in "${given_options[@]}"; do
    [[ $word == --output=* || $word == --error=* ]] || continue
    log=$(dirname -- "${word#*=}")
    [[ $log == *%* || -d $log ]] || refuse "there is no folder $log for $word: create it first"
  done
  try_run -o "$output"
  for ((shard = 0; shard < ${shards:-0}; ++shard)); do
    part=$(part_name "$output" "$shard" "$shards")
    if ((shard == 0)) || [[ -e $part || -e $part.journal ]]; then
      try_run -o "$part" --shard "$shard/$shards"
    fi
  done
  "$REFUGIA" check "$study" --threads 1 "${overrides[@]}" | tail -n 2
}
if [[ -n $check ]]; then (export REFUGIA_MPI=no && check_command); fi

# exports SBATCH_ARGUMENT... prints the --export among them, with what the jobs need added. Without
# one it is ALL, whatever the site has put in SBATCH_EXPORT.
exports() {
  local word name list=ALL
  for word in "$@"; do
    if [[ $word == --export=* ]]; then list=${word#--export=}; fi
  done
  if [[ ${list^^} == NONE || ${list^^} == NIL ]]; then list=''; fi
  if [[ ${list^^} != ALL ]]; then
    for name in REFUGIA_JOBS REFUGIA_SITE REFUGIA REFUGIA_POST; do
      if printenv "$name" >/dev/null; then list+=${list:+,}$name; fi
    done
  fi
  echo "--export=$list"
}

# submit NAME SBATCH_OPTION... -- SCRIPT ARGUMENT... sets $job.
submit() {
  local name=$1 options=("${site_options[@]}")
  while shift && [[ $1 != -- ]]; do options+=("$1"); done
  job=$(sbatch --parsable "${options[@]}" "$(exports "${options[@]}")" "$REFUGIA_JOBS/$2" "${@:3}")
  job=${job%%;*}
  echo "Submitted the $name as job $job."
}

# submit_next NAME SCRIPT_ARGUMENT... waits for $job to succeed.
submit_next() {
  submit "$1" "${finish_options[@]}" --dependency="afterok:$job" --kill-on-invalid-dep=yes \
    -- "$1.sbatch" "${@:2}"
}

if [[ -n $shards ]]; then
  submit shards "${shard_options[@]}" --array="0-$((shards - 1))" "${given_options[@]}" \
    -- shard.sbatch "$shards" "$study" "$output" "$@"
  submit_next merge "$shards" "$output" "${merge_options[@]}"
else
  submit sweep "${sweep_options[@]}" "${given_options[@]}" -- sweep.sbatch "$study" "$output" "$@"
fi
if [[ -n $report ]]; then submit_next report "$output"; fi
