// A study in rounds as far as its journal has come. Only records are saved: the choice of points is
// worked out from them again at every start.
#pragma once

#include <cstdint>
#include <memory>
#include <vector>

#include "run/job.hpp"
#include "run/rounds/chosen_points.hpp"
#include "run/rounds/sampler.hpp"
#include "run/write_result.hpp"
#include "store/journal.hpp"

namespace refugia::run {

class Rounds {
 public:
  /// Keeps references to both, and takes in what the journal holds.
  Rounds(const Job& job, store::Journal& journal);

  /// Takes in the journal's new records, up to its first gap. Throws InputError if they are of
  /// other points than were chosen.
  void follow();
  /// The points that the journal lacks, of those chosen since the last call.
  store::PointSet new_points();

  [[nodiscard]] const ChosenPoints& chosen() const { return chosen_; }
  /// The study with the points chosen so far.
  [[nodiscard]] study::Study study() const;

  /// Writes the points chosen so far. A signal makes it throw Stopped.
  Findings write(const store::Destination& destination, const store::Provenance& provenance);

 private:
  const Job& job_;
  store::Journal& journal_;
  ChosenPoints chosen_;
  std::unique_ptr<Sampler> sampler_;
  std::uint64_t taken_ = 0, handed_out_ = 0;
  std::vector<double> slab_;
};

}  // namespace refugia::run
