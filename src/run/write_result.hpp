// Turns saved records into a result file and its summary.
#pragma once

#include <cstdint>
#include <functional>
#include <memory>
#include <span>
#include <stdexcept>
#include <string>
#include <vector>

#include "run/job.hpp"
#include "store/provenance.hpp"
#include "store/result_writer.hpp"

namespace refugia::run {

/// The command was stopped early; the program exits 75.
class Stopped : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

/// Fills records for the points from `first` on.
using ReadRecords = std::function<void(std::uint64_t first, std::span<double> records)>;

struct Findings {
  std::string summary;
  std::string warning{};
  bool all_failed = false;
};

struct Records {
  ReadRecords read;
  store::PointSet done;  ///< the points that have been computed
  store::Provenance provenance;
  Findings of_sampling{};  ///< what to say after the summary
};

/// Whether compressing a result of `bytes` would add little to the time of its run, when the share
/// `done` of its points has taken these ranks their time.
bool is_worth_compressing(double bytes, std::span<const store::RankTime> ranks, double done);

/// How many points are read at a time.
std::uint64_t slab_points(const record::Layout& layout);
/// Removes and returns so many points from the start.
store::Range take_slab(store::PointSet& points, const Job& job);

/// A result in the making. It takes the job's points in rising order, and holds few in memory.
class ResultBuilder {
 public:
  /// Only the points in `done` are summarised. It keeps references to that and to the job.
  ResultBuilder(const Job& job, const store::Destination& destination, const store::PointSet& done,
                bool compress);
  ~ResultBuilder();

  void copy(store::Range slab, const ReadRecords& read);
  /// Gives the file its name.
  Findings finish(const store::Provenance& provenance, const Findings& of_sampling = {});

 private:
  struct Tallies;

  const Job& job_;
  const store::PointSet& done_;
  std::string file_;
  std::unique_ptr<store::ResultWriter> writer_;
  std::unique_ptr<Tallies> tallies_;
  std::vector<double> slab_;
};

/// Throws Stopped if a signal has come while the program is doing what can be done again.
void stop_at_signal(std::string_view activity = "writing the result");

/// All at once. A signal makes it throw Stopped.
Findings write_result(const Job& job, const Records& records,
                      const store::Destination& destination);

}  // namespace refugia::run
