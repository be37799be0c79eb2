#include "continuation/linear/characteristic_roots.hpp"

#include <optional>
#include <utility>

#include "analysis/spectrum/balance.hpp"
#include "analysis/spectrum/characteristic_matrix.hpp"
#include "analysis/spectrum/eigenvalues.hpp"
#include "continuation/criteria.hpp"

namespace refugia::continuation {
namespace {

/// Polishes ever costlier guesses until the roots make up the count.
class RootCensus {
 public:
  explicit RootCensus(const LinearSystem& block) : block_(block), matrix_(block) {}

  bool finds_all_right_of(double line) {
    ComplexVector seeds;
    const std::optional<long> count = matrix_.count_right_of(line, seeds);
    if (!count) return false;
    const auto made_up_by = [&](const ComplexVector& guesses) {
      for (const Complex guess : guesses) {
        if (known_right_of(line) >= *count) break;
        if (guess.real() > 4 * line) polish(guess);
      }
      return known_right_of(line) == *count;
    };
    if (made_up_by(seeds) || made_up_by(analysis::instant_spectrum(block_, HUGE_VAL))) return true;
    const std::size_t order = 24 + 9 * block_.size + 4 * *count;
    for (const std::size_t factor : {1, 3}) {
      if (made_up_by(
              analysis::collocation_spectrum(block_, std::min<std::size_t>(factor * order, 500))))
        return true;
      count_repeats();
      if (known_right_of(line) == *count) return true;
    }
    return false;
  }

  [[nodiscard]] ComplexVector values() const {
    ComplexVector all;
    for (const auto& [root, repeats] : known_) {
      for (long k = 0; k < repeats; ++k) add_with_conjugate(all, root);
    }
    return all;
  }

 private:
  void polish(Complex guess) {
    const std::optional<analysis::Root> root = matrix_.polish(guess);
    if (!root) return;
    const double same = 1e-7 * matrix_.length_scale(root->value) + 4 * root->error;
    const auto matches = [&](const auto& known) {
      return std::abs(known.first - root->value) <= same;
    };
    if (std::ranges::none_of(known_, matches)) known_.emplace_back(root->value, 1);
  }

  // Identical species or patches repeat their roots.
  void count_repeats() {
    for (auto& [root, repeats] : known_) {
      repeats =
          matrix_.multiplicity(root, 1e-7 * matrix_.length_scale(root) + 1e-11 * matrix_.scale());
    }
  }

  [[nodiscard]] long known_right_of(double line) const {
    long count = 0;
    for (const auto& [root, repeats] : known_) {
      if (root.real() > line) count += root.imag() > 0 ? 2 * repeats : repeats;
    }
    return count;
  }

  const LinearSystem& block_;
  analysis::CharacteristicMatrix matrix_;
  std::vector<std::pair<Complex, long>> known_;
};

Exponents roots_of_block(LinearSystem block) {
  Entries& couplings = block.couplings;
  if (couplings.empty()) return {.values = {0.0}};
  for (Entry& c : couplings) {
    if (!std::isfinite(c.value) || !std::isfinite(c.lag)) return unknown_exponents();
    if (c.lag < 1e-150) c.lag = 0;
  }
  std::ranges::stable_sort(couplings, {}, &Entry::lag);
  analysis::balance_block(block);
  Vector row_sums(block.size);
  for (const Entry& c : couplings) row_sums[c.row] += std::abs(c.value);
  const double scale = largest(row_sums), longest_lag = couplings.back().lag;
  Exponents roots{.values = {}, .noise = criteria::spectrum::rounding * scale};
  if (longest_lag == 0) {
    for (const Complex root : analysis::instant_spectrum(block, 0))
      add_with_conjugate(roots.values, root);
    roots.complete = roots.values.size() == block.size;
    return roots;
  }
  RootCensus census(block);
  // A line may run through a root, or leave a cluster on its right that another avoids.
  for (const double share : {1.0, 0.3, 0.01}) {
    roots.floor = -share * std::min(criteria::spectrum::depth / longest_lag, 2 * scale);
    roots.complete = census.finds_all_right_of(roots.floor);
    if (roots.complete) break;
  }
  roots.values = census.values();
  if (roots.count_right_of(roots.floor) > 0) return roots;
  if (const auto rightmost = analysis::rightmost_root(block)) {
    roots.values.clear();
    add_with_conjugate(roots.values, rightmost->value);
  }
  return roots;
}

}  // namespace

Exponents characteristic_roots(const LinearSystem& system) {
  Exponents roots;
  for (Block& block : blocks_of(system, system.size))
    roots.merge(roots_of_block(std::move(block.system)));
  return roots;
}

}  // namespace refugia::continuation
