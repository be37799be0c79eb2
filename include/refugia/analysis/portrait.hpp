// A closer look at an attractor, taken once, by following one of its members further.
#pragma once

#include <complex>
#include <memory>
#include <optional>
#include <vector>

#include "refugia/analysis/monitor.hpp"

namespace refugia::analysis {

struct Portrait {
  /// A cycle's leading Floquet multiplier, the trivial one apart; imag >= 0.
  std::optional<std::complex<double>> multiplier;
  std::vector<StateFate> values;  ///< of the states that have no rate; empty if not sampled
  std::vector<double> maxima;
};

struct MaximaRequest {
  std::size_t state;
  std::size_t count;
};

class Portraitist {
 public:
  Portraitist(const Inquiry& inquiry, std::optional<MaximaRequest> maxima);
  ~Portraitist();
  Portraitist(const Portraitist&) = delete;
  Portraitist& operator=(const Portraitist&) = delete;

  /// Whether a closer look would add anything.
  static bool is_wanted(const Inquiry& inquiry, bool maxima, const Fate& fate,
                        const Finding& finding);

  /// The lane is vacant and has one tangent. The arguments must outlive the sitting.
  void begin(solver::Lane& lane, const Fate& fate, const Finding& finding, Portrait& portrait);
  /// Returns false once the portrait is complete.
  bool observe(solver::Lane& lane);

 private:
  class Implementation;
  std::unique_ptr<Implementation> implementation_;
};

/// Adds what the portrait shows to a member of the same attractor.
void apply_portrait(const Inquiry& inquiry, const Portrait& portrait, Fate& fate);

}  // namespace refugia::analysis
