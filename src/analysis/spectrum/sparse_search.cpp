#include "analysis/spectrum/sparse_search.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <limits>
#include <vector>

#include "analysis/spectrum/balance.hpp"
#include "analysis/spectrum/sparse_characteristic.hpp"
#include "analysis/spectrum/sparse_count.hpp"

namespace refugia::analysis {
namespace {

/// No state lowers another, or itself after a lag. So it is with an invader that disperses.
bool is_cooperative(const LinearSystem& block) {
  return std::ranges::all_of(block.couplings, [&](const Coupling& c) {
    return c.value > 0 || (c.lag == 0 && c.row == c.column && !block.is_map);
  });
}

// By the Perron-Frobenius theorem the rightmost root is real. Just the points right of it make M an
// M-matrix, whose pivots are all positive.
std::optional<Root> perron_root(SparseCharacteristic& matrix) {
  double right = matrix.right_bound();
  double left =
      matrix.system().is_map ? std::log(std::numeric_limits<double>::min()) : -matrix.scale();
  while (right - left > matrix.rounding(right) / 2) {
    const double middle = (left + right) / 2;
    const bool is_right = matrix.factor_at(middle, Pivots::diagonal) &&
                          std::ranges::all_of(matrix.factors().signed_pivots(),
                                              [](Complex pivot) { return pivot.real() > 0; });
    (is_right ? right : left) = middle;
  }
  if (matrix.is_exhausted()) return std::nullopt;
  return Root{(left + right) / 2, 2 * matrix.rounding(right)};
}

struct Effort {
  std::size_t arnoldi_steps;
  std::size_t guesses;  ///< that are taken from one point of a line
  double stride;        ///< to the next point, as a share of the sight from there
  int outer_lines;      ///< between the bound on the roots and the best one
  double doubt;         ///< a guess may lie too far left by this share of its distance
  double clearance;     ///< of the count from the best root, as a share of its real part
};
constexpr std::array efforts{Effort{12, 2, 0.5, 3, 0, 1e-8}, Effort{24, 4, 0.25, 5, 0.02, 1e-7},
                             Effort{40, 12, 0.1, 7, 0.3, 1e-5}};

/// Looks along the vertical line through the best root for one further right, until it sees none.
/// The roots of many like patches lie too close together to be found one by one. So the count is
/// made just right of the best, and must be 0.
class LineSearch {
 public:
  explicit LineSearch(SparseCharacteristic& matrix)
      : matrix_(matrix), right_bound_(matrix.right_bound()) {}

  std::optional<Root> run() {
    for (const Effort& effort : efforts) {
      effort_ = effort;
      try_guesses(guesses_along(right_bound_));
      if (!best_) continue;
      close_in();
      const Root root{best_->value, clearance(*best_)};
      if (count_roots_right_of(matrix_, root.value.real() + root.error) == 0) return root;
    }
    return std::nullopt;
  }

 private:
  using Estimate = SparseCharacteristic::Estimate;

  [[nodiscard]] double clearance(const Root& root) const {
    const double length = matrix_.length_scale(root.value);
    // A wider one costs less, but must leave the sign of the real part certain.
    const double wide = effort_.clearance * std::min(std::abs(root.value.real()), length);
    return std::max(1e-10 * length, wide) + 16 * root.error;
  }

  // Amid a cloud of roots only the nearest are seen, so it is first viewed from outside.
  void close_in() {
    constexpr double approach = 5;
    double offset = right_bound_ - best_->value.real();
    for (int k = 0; k < effort_.outer_lines; ++k)
      try_guesses(guesses_along(best_->value.real() + (offset /= approach)));
    for (double line = -HUGE_VAL; best_->value.real() > line;) {
      line = best_->value.real() + clearance(*best_);
      try_guesses(view_from({line, best_->value.imag()}).guesses);
      if (best_->value.real() < line) try_guesses(guesses_along(line));
    }
  }

  struct View {
    std::vector<Estimate> guesses;
    double sight = HUGE_VAL;  ///< within this distance the roots show
  };

  View view_from(Complex point) {
    constexpr std::size_t resolved_roots = 4;
    constexpr double sight_in_distances = 3;
    std::vector<Estimate> seen = matrix_.roots_around(point, effort_.arnoldi_steps);
    if (seen.empty()) return {};
    const double sight = std::max(sight_in_distances * seen[0].distance,
                                  seen[std::min(resolved_roots, seen.size()) - 1].distance);
    std::erase_if(seen, [&](const Estimate& e) { return e.distance > sight; });
    sort_from_the_right(seen);
    seen.resize(std::min(seen.size(), effort_.guesses));
    return {seen, sight};
  }

  // The steps shrink wherever roots are near.
  std::vector<Estimate> guesses_along(double line) {
    const double longest_step = 1 / matrix_.longest_time();
    double top = matrix_.height(line);
    // A row of roots that runs to the right shows its end only from as far above it.
    if (!matrix_.system().is_map)
      top = std::max({top, right_bound_ - line, std::min(2 * longest_step, matrix_.scale())});
    std::vector<Estimate> guesses;
    for (double height = 0;;) {
      const View view = view_from({line, height});
      guesses.insert(guesses.end(), view.guesses.begin(), view.guesses.end());
      if (height >= top || view.guesses.empty()) break;
      // A lag bends M within the longest step, which matters little far from any root.
      const double step = std::max(longest_step, effort_.stride * view.sight / 4);
      height = std::min(height + std::min(effort_.stride * view.sight, step), top);
    }
    sort_from_the_right(guesses);
    return guesses;
  }

  static void sort_from_the_right(std::vector<Estimate>& estimates) {
    std::erase_if(estimates, [](const Estimate& e) { return !std::isfinite(rough_size(e.root)); });
    std::ranges::stable_sort(estimates, std::greater{},
                             [](const Estimate& e) { return e.root.real(); });
  }

  [[nodiscard]] bool is_promising(const Estimate& guess) const {
    if (!best_) return true;
    const double bend = matrix_.system().couplings.back().lag * guess.distance;
    const double doubt = guess.distance * (effort_.doubt + std::min(bend, 1.0) / 2);
    const Complex upper(guess.root.real(), std::abs(guess.root.imag()));
    const bool is_the_best =
        effort_.doubt == 0 && std::abs(upper - best_->value) < doubt + clearance(*best_);
    return !is_the_best && guess.root.real() + doubt > best_->value.real() + clearance(*best_);
  }

  void try_guesses(const std::vector<Estimate>& guesses) {
    for (const Estimate& guess : guesses) {
      if (!is_promising(guess)) continue;
      const std::optional<Root> root = matrix_.polish(guess.root);
      if (root && (!best_ || root->value.real() > best_->value.real())) best_ = root;
    }
  }

  SparseCharacteristic& matrix_;
  double right_bound_;
  Effort effort_{};
  std::optional<Root> best_;
};

}  // namespace

std::optional<Root> rightmost_root_of_sparse_block(LinearSystem block) {
  balance_block(block);
  SparseCharacteristic matrix(block);
  return is_cooperative(block) ? perron_root(matrix) : LineSearch(matrix).run();
}

}  // namespace refugia::analysis
