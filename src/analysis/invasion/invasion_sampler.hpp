// Measures invasion exponents on a boundary attractor that has no roots, by following it further
// with the absent populations present but far too rare to have any effect.
#pragma once

#include <cstdint>
#include <deque>
#include <vector>

#include "analysis/invasion/community.hpp"
#include "analysis/invasion/growth_average.hpp"
#include "analysis/orbits/orbit_end.hpp"

namespace refugia::analysis {

class InvasionSampler {
 public:
  explicit InvasionSampler(const Context& context) : context_(context) {}

  /// `end` is that of an orbit on the attractor, and has a snapshot. The arguments must outlive the
  /// job. The exponents are stored as they improve, so a job that breaks down leaves the last.
  void begin(solver::Lane& lane, const OrbitEnd& end, std::span<const double> sizes,
             Community& community);
  /// Returns false once they are final.
  bool observe(solver::Lane& lane);

 private:
  struct Invader {
    std::size_t state;
    double level;                          ///< the logarithm near which it is kept
    double origin = 0, sum = 0, path = 0;  ///< of its logarithm, in this span
    GrowthAverage average{};
    bool followed = true;
    std::deque<double> generations{};  ///< a map's latest logarithms
  };

  [[nodiscard]] double log_size(const solver::Lane& lane, const Invader& invader,
                                double when) const;
  void note_generation(const solver::Lane& lane);
  void begin_span(const solver::Lane& lane, double start);
  void add_to_span(const solver::Lane& lane, double from, double to);
  /// Returns whether another is needed.
  bool end_span(const solver::Lane& lane);
  void give_classes_exponents() const;
  void keep_rare(solver::Lane& lane);

  const Context& context_;
  Community* community_ = nullptr;
  std::vector<Invader> invaders_;
  double span_start_ = 0, span_length_ = 0, longest_span_ = 0;
  std::int64_t first_step_ = 0;
};

}  // namespace refugia::analysis
