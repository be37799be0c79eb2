#include <cstdio>
#include <cstdlib>

#include "cli/program.hpp"
#include "cluster/heap.hpp"

namespace {

[[noreturn]] void exit_at_once(int status) {
  std::fflush(nullptr);
  std::_Exit(status);
}

}  // namespace

int main(int argc, char** argv) {
  refugia::cluster::prepare_heap();
  // Exit handlers run in reverse order. Those registered later must run, since MPICH signs off in
  // one. Older static objects must stay, since a computation that was slow to stop may use them.
  static int status = refugia::cli::failed;
  std::atexit([] { exit_at_once(status); });
  status = refugia::cli::run_program({argv + 1, argv + argc});
  // HDF5's exit handler crashes on a file that it could not close, as on a full disk.
  if (status == refugia::cli::failed) exit_at_once(status);
  return status;
}
