// Turns saved records into a result file and its summary.
#pragma once

#include <cstdint>
#include <functional>
#include <span>
#include <stdexcept>
#include <string>

#include "run/job.hpp"
#include "store/provenance.hpp"
#include "store/result_writer.hpp"

namespace refugia::run {

/// The command was stopped early; the program exits 75.
class Stopped : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

struct Records {
  /// Fills records for the points from `first` on.
  std::function<void(std::uint64_t first, std::span<double> records)> read;
  store::PointSet done;  ///< the points that have been computed
  store::Provenance provenance;
};

struct Findings {
  std::string summary;
  std::string warning{};
  bool all_failed = false;
};

/// Holds only a slab of points in memory. A signal makes it throw Stopped.
Findings write_result(const Job& job, const Records& records,
                      const store::Destination& destination);

}  // namespace refugia::run
