#include "analysis/equilibria/branch_and_prune.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "analysis/equilibria/log_box.hpp"

namespace refugia::analysis {
namespace {

/// The logarithms of the sizes within which the search is complete, and of all that it covers.
constexpr double log_of_ordinary_size = 55.3;
constexpr double log_of_greatest_size = 690;

/// A box this narrow is a candidate. Equilibria any closer count as one.
constexpr double candidate_width = 1e-7;

/// More candidates than this mean a curve of solutions, or one that rounding has blurred.
constexpr std::size_t most_candidates = 64;

/// The boxes that may be examined, among ordinary sizes and beyond them.
constexpr int ordinary_box_budget = 20000;
constexpr int remote_box_budget = 60;

class BoxSearch {
 public:
  BoxSearch(const SignomialSystem& system, Candidates& candidates)
      : system_(system),
        count_(system.equations.size()),
        contractor_(system),
        candidates_(candidates) {}

  bool run() {
    LogBox all;
    for (std::size_t j = 0; j < count_; ++j) {
      all.high[j] = system_.is_exponential[j] ? 1e290 : log_of_greatest_size;
      all.low[j] = -all.high[j];
    }
    ordinary_.push_back(all);
    if (!examine(ordinary_, ordinary_box_budget)) return false;
    examine(remote_, remote_box_budget);
    return true;
  }

 private:
  /// An exponential follows from the other unknowns, so it is neither measured nor split.
  [[nodiscard]] double width(const LogBox& box, std::size_t j) const {
    return system_.is_exponential[j] ? 0 : box.high[j] - box.low[j];
  }

  [[nodiscard]] double total_width(const LogBox& box) const {
    double sum = 0;
    for (std::size_t j = 0; j < count_; ++j) sum += width(box, j);
    return sum;
  }

  [[nodiscard]] bool is_remote(const LogBox& box) const {
    return std::ranges::any_of(system_.states, [&](const Monomial& state) {
      const Bounds size = linear_bounds(state.log_size, state.powers, box, count_);
      return size.low > log_of_ordinary_size || size.high < -log_of_ordinary_size;
    });
  }

  /// Contracts the box for as long as that gains more than a split. False if it has no solution.
  bool prune(LogBox& box) {
    for (double before = total_width(box);;) {
      const bool is_wide = before > 0.5 || std::ranges::count(system_.is_exponential, true) > 0;
      if (is_wide && !contractor_.by_dominance(box)) return false;
      if (!contractor_.by_linearisation(box)) return false;
      const double after = total_width(box);
      if (after < candidate_width || !(after < 0.7 * before)) return true;
      before = after;
    }
  }

  [[nodiscard]] std::size_t unknown_to_split(const LogBox& box) const {
    // Once the equations are linear to rounding, only the width is left to go by.
    const auto merit = [&](std::size_t j) {
      const bool can_split = width(box, j) > candidate_width / most_signomial_unknowns;
      return can_split ? contractor_.nonlinearity()[j] + 1e-14 * width(box, j) : 0;
    };
    std::size_t best = 0;
    for (std::size_t j = 1; j < count_; ++j) {
      if (merit(j) > merit(best)) best = j;
    }
    return best;
  }

  /// Works through a stack of boxes, depth first. False if it gives up.
  bool examine(std::vector<LogBox>& boxes, int budget) {
    for (std::size_t found = 0; !boxes.empty(); --budget) {
      if (budget == 0 || found == most_candidates) return false;
      LogBox box = boxes.back();
      boxes.pop_back();
      if (!prune(box)) continue;
      if (total_width(box) <= candidate_width) {
        LogVector point{};
        for (std::size_t j = 0; j < count_; ++j) point[j] = (box.low[j] + box.high[j]) / 2;
        add_candidate(system_, point, candidates_);
        ++found;
        continue;
      }
      // Off centre, since a solution at a round number would otherwise lie in both halves.
      const std::size_t j = unknown_to_split(box);
      LogBox upper = box;
      upper.low[j] = box.high[j] = box.low[j] + 0.4871 * width(box, j);
      for (const LogBox& half : {upper, box}) (is_remote(half) ? remote_ : boxes).push_back(half);
    }
    return true;
  }

  const SignomialSystem& system_;
  std::size_t count_;
  BoxContractor contractor_;
  Candidates& candidates_;
  std::vector<LogBox> ordinary_, remote_;
};

}  // namespace

bool branch_and_prune(const SignomialSystem& system, Candidates& candidates) {
  return BoxSearch(system, candidates).run();
}

}  // namespace refugia::analysis
