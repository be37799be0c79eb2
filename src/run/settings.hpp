// How a run is carried out. Nothing here is part of the study, so it may change at a restart.
#pragma once

#include <cstdint>
#include <optional>
#include <string>

#include "cluster/stop.hpp"

namespace refugia::run {

struct Settings {
  std::string simd = "auto";
  int threads = 0;          ///< of each rank; 0 for its share of the CPUs
  std::uint64_t chunk = 0;  ///< points; 0 sizes chunks by their measured cost
  std::optional<cluster::Deadline> time_limit;

  // For the result's provenance.
  std::string version, commit;
  std::string command;  ///< as a shell would take it
};

}  // namespace refugia::run
