#include "solver/history/history_fit.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <vector>

namespace refugia::solver {
namespace {

class HistoryFit {
 public:
  HistoryFit(const CompiledSystem& system, const formula::Past& given, double longest_lag,
             History& history, Breakpoints& breakpoints)
      : system_(system),
        given_(given),
        narrowest_(time_resolution * longest_lag),
        history_(history),
        breakpoints_(breakpoints),
        fitted_(system.own_rings) {}

  void cover(double begin, double end) {
    // A history that is rough everywhere is not worth following to the last digit.
    constexpr std::int64_t most_pieces = 1 << 16;
    const double misfit = fit(begin, end);
    const bool at_jump = end - begin <= narrowest_;
    if (misfit > 1 && !at_jump && valid && history_.newest() < most_pieces) {
      const double middle = (begin + end) / 2;
      cover(begin, middle);
      cover(middle, end);
      return;
    }
    if (misfit > 1 && at_jump) breakpoints_.add({end, 0}, 0);
    const std::int64_t index = history_.append(begin, end);
    for (std::size_t ring = 0; ring < fitted_.size(); ++ring) {
      history_.at(ring, index).a = at_jump ? Quartic{fitted_[ring][0]} : fitted_[ring];
    }
  }

  bool valid = true;

 private:
  double sample(std::size_t state, double when) {
    const double value = given_.value(state, std::min(when, -1e-300));
    valid = valid && std::isfinite(value) && (value >= 0 || !system_.states[state].population);
    return value;
  }

  // Returns the misfit between the nodes, in units of the tolerance.
  double fit(double begin, double end) {
    double misfit = 0;
    for (std::size_t ring = 0; ring < fitted_.size(); ++ring) {
      const std::size_t state = system_.ring_states[ring];
      const auto at = [&](double u) {
        return sample(state, u < 1 ? begin + u * (end - begin) : end);
      };
      const Quartic nodes{at(0), at(0.25), at(0.5), at(0.75), at(1)};
      fitted_[ring] = quartic_through(nodes);
      const double size = std::max(std::ranges::max(nodes), -std::ranges::min(nodes));
      const double floor = system_.states[state].population ? 1e-300 : system_.settings.atol;
      const double tolerance = std::max(0.3 * system_.settings.rtol, 1e-13) * size + floor;
      const Piece piece{0, 1, 1, fitted_[ring]};
      // Irrational places, so that a fast oscillation cannot hide between them.
      for (const double u : {0.0901699, 0.6180340, 0.9142136}) {
        misfit = std::max(misfit, std::abs(piece.at(u) - at(u)) / tolerance);
      }
    }
    return misfit;
  }

  const CompiledSystem& system_;
  const formula::Past& given_;
  double narrowest_;
  History& history_;
  Breakpoints& breakpoints_;
  std::vector<Quartic> fitted_;
};

}  // namespace

bool fit_history(const CompiledSystem& system, const formula::Past& given, double longest_lag,
                 History& history, Breakpoints& breakpoints) {
  std::vector<double> cuts;
  given.corners(-longest_lag, 0, cuts);
  for (const double corner : cuts) breakpoints.add({corner, 1}, 0);
  constexpr int least_pieces = 8;
  for (int i = 0; i <= least_pieces; ++i) cuts.push_back(-longest_lag * i / least_pieces);
  std::ranges::sort(cuts);

  HistoryFit fit(system, given, longest_lag, history, breakpoints);
  for (std::size_t i = 1; i < cuts.size(); ++i) {
    if (cuts[i] > cuts[i - 1]) fit.cover(cuts[i - 1], cuts[i]);
  }
  return fit.valid;
}

}  // namespace refugia::solver
