#include <cstdio>
#include <cstdlib>

#include "refugia/cli/program.hpp"

int main(int argc, char** argv) {
  const int status = refugia::cli::run_program({argv + 1, argv + argc});
  if (status != refugia::cli::failed) return status;
  // HDF5's exit handler crashes on a file that it could not close, as on a full disk.
  std::fflush(nullptr);
  std::_Exit(status);
}
