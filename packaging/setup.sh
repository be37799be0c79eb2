# shellcheck shell=bash
# The set-up that jobs/quickstart, tests/run and .ci/ share. Source it from the top folder.

say() {
  echo "==> $*" >&2
}

# packages GROUP... prints a line for each: its Debian name, then what it is.
packages() {
  local group rest
  while read -r group rest; do
    # A group such as build/x86_64 is for that processor only.
    if [[ " $* " == *" ${group%"/$HOSTTYPE"} "* ]]; then echo "$rest"; fi
  done <packaging/packages.txt
}

has_apt() {
  command -v apt-get >/dev/null && command -v dpkg-query >/dev/null
}

# Like `packages`, without those that dpkg knows to be installed.
missing_packages() {
  local name about installed=''
  if has_apt; then
    installed=$(dpkg-query --show --showformat='${db:Status-Status}:${Package} ')
  fi
  packages "$@" | while read -r name about; do
    if [[ " $installed" != *" installed:$name "* ]]; then printf '%-30s%s\n' "$name" "$about"; fi
  done
}

apt_install() {
  local apt=(env DEBIAN_FRONTEND=noninteractive apt-get -q -y -o DPkg::Lock::Timeout=300)
  if ((EUID != 0)); then
    command -v sudo >/dev/null && sudo true || return
    apt=(sudo "${apt[@]}")
  fi
  "${apt[@]}" update </dev/null || true  # one broken source need not stop the others
  "${apt[@]}" install --no-install-recommends --no-remove "$@" </dev/null
}

# install_packages GROUP... fails only if apt was tried and some are still missing.
install_packages() {
  local names
  if [[ ${REFUGIA_INSTALL:-yes} == no ]] || ! has_apt; then return; fi
  mapfile -t names < <(missing_packages "$@" | cut -d ' ' -f 1)
  if ((${#names[@]} == 0)); then return; fi
  say "Installing ${names[*]}"
  apt_install "${names[@]}"
}

# The libraries may come from elsewhere than apt, such as a cluster's modules, so only a failed
# step shows that one is lacking.
offer_packages() {
  install_packages "$@" || say "Could not install them. Going on with what this machine has."
}

# give_up WHAT GROUP...
give_up() {
  local missing
  missing=$(missing_packages "${@:2}")
  say "$1 failed."
  if [[ -n $missing ]]; then
    say "Check that these are installed. Their names on Debian and Ubuntu come first."
    echo "$missing" >&2
  fi
  exit 1
}

# One compiler for each core, as far as memory allows.
build_jobs() {
  local cores kilobytes affordable
  cores=$(env -u OMP_NUM_THREADS nproc)
  kilobytes=$(sed -n 's/^MemAvailable: *\([0-9]*\).*/\1/p' /proc/meminfo)
  affordable=$((${kilobytes:-0} / 1500000))
  echo $((affordable < 1 ? 1 : affordable < cores ? affordable : cores))
}

# configure [CMAKE_OPTION...] keeps the choices of a build/ that exists.
configure() {
  local choices=() is_new=false
  if [[ ! -e build/CMakeCache.txt ]]; then
    is_new=true
    if command -v ninja >/dev/null; then choices+=(-G Ninja); fi
  fi
  if ! cmake -S . -B build --log-level=WARNING "${choices[@]}" "$@"; then
    # A first attempt's cache would hide what the user installs or loads next.
    if $is_new; then rm -f build/CMakeCache.txt; fi
    return 1
  fi
}

# build TARGET...
build() {
  say "Building. The first time takes a few minutes."
  cmake --build build --parallel "${CMAKE_BUILD_PARALLEL_LEVEL:-$(build_jobs)}" --target "$@"
}

# Lets mpirun start ranks on this machine as root, on too few cores, and with no ssh.
allow_local_ranks() {
  export OMPI_ALLOW_RUN_AS_ROOT=1 OMPI_ALLOW_RUN_AS_ROOT_CONFIRM=1
  export OMPI_MCA_rmaps_base_oversubscribe=1
  export PRTE_MCA_rmaps_default_mapping_policy=:oversubscribe  # the same for Open MPI 5
  if ! command -v ssh >/dev/null; then export OMPI_MCA_plm_rsh_agent=false; fi
}
