# shellcheck shell=bash
# Completion of refugia and refugia-post, for bash, and for zsh after `bashcompinit`.

# _refugia_options PROGRAM COMMAND
_refugia_options() {
  local computing='--set --threads --simd' writing='--output --overwrite --quiet'
  case "$1 $2" in
    'refugia run') echo "$computing $writing --chunk --time-limit --shard --skip-finished" ;;
    'refugia solve') echo "$computing $writing --chunk --time-limit" ;;
    'refugia trace') echo "$computing $writing --time-limit --skip-finished" ;;
    'refugia check') echo "$computing" ;;
    'refugia status') echo --export --overwrite ;;
    'refugia merge') echo "$writing --skip-finished" ;;
    'refugia replay') echo "$computing $writing --at --point --probes" ;;
    'refugia-post plot')
      echo --output --kind --variables --at --claims --log --title --size --dpi
      ;;
    'refugia-post report') echo --output --cells ;;
    'refugia-post table')
      echo --output --variables --at --along --fill-out --level --interpolate --reported
      ;;
    'refugia-post diff') echo --rtol --atol ;;
  esac
}

# Where this offers nothing, the shell completes file names.
_refugia_complete() {
  local program=${COMP_WORDS[0]##*/} command=${COMP_WORDS[1]}
  local current=${COMP_WORDS[COMP_CWORD]} previous=${COMP_WORDS[COMP_CWORD - 1]} choices=''
  if ((COMP_CWORD == 1)); then
    case $program in
      refugia) choices='run solve trace check models status merge replay --help --version' ;;
      refugia-post) choices='plot report table diff --help --version' ;;
    esac
  elif [[ $current == -* ]]; then
    choices="$(_refugia_options "$program" "$command") --help"
  elif [[ $previous == --simd ]]; then
    choices='auto avx512 avx2 neon generic'
  elif [[ $previous == --kind ]]; then
    choices='verdict attractor claims bounds sharpness equilibrium period exponent orbit'
    choices+=' fractions basins pairs variables series phase ranks diagram sensitivity points search'
  elif [[ $command == models ]]; then
    choices=$("${COMP_WORDS[0]}" models 2>/dev/null | sed -n 's/^\([a-z][^ ]*\).*/\1/p' | xargs)
  fi
  # shellcheck disable=SC2207  # the choices are plain words, and zsh has no mapfile
  COMPREPLY=($(compgen -W "$choices" -- "$current"))
}

complete -o default -F _refugia_complete refugia refugia-post
