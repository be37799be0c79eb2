#include "analysis/spectrum/balance.hpp"

#include <algorithm>
#include <cmath>
#include <utility>
#include <vector>

namespace refugia::analysis {
namespace {

/// In a smaller block, equalising rows and columns converges fast enough by itself.
constexpr std::size_t least_states_to_symmetrise = 5;

/// Osborne's iteration.
void equalise_rows_and_columns(LinearSystem& block) {
  for (int sweep = 0; sweep < 20; ++sweep) {
    bool settled = true;
    for (std::size_t i = 0; i < block.size; ++i) {
      double row = 0;
      double column = 0;
      for (const Coupling& c : block.couplings) {
        if (c.row == i && c.column != i) row += std::abs(c.value);
        if (c.column == i && c.row != i) column += std::abs(c.value);
      }
      if (row <= 1.5 * column && column <= 1.5 * row) continue;
      settled = false;
      const double factor = std::sqrt(row) / std::sqrt(column);
      for (Coupling& c : block.couplings) {
        if (c.row == i && c.column != i) c.value /= factor;
        if (c.column == i && c.row != i) c.value *= factor;
      }
    }
    if (settled) return;
  }
}

/// The logarithms of the units in which the couplings without a lag are equal in both directions,
/// along a spanning tree of the strongest such pairs (Prim's algorithm).
std::vector<double> symmetrising_log_units(const LinearSystem& block) {
  const std::size_t n = block.size;
  std::vector<double> sizes(n * n);
  for (const Coupling& c : block.couplings) {
    if (c.lag == 0) sizes[c.row * n + c.column] = std::abs(c.value);
  }
  std::vector<double> log_units(n);
  std::vector<double> strongest(n);  // a state's link to the tree, or -1 once it is in the tree
  for (std::size_t added = 0; added < n; ++added) {
    const auto i =
        static_cast<std::size_t>(std::ranges::max_element(strongest) - strongest.begin());
    strongest[i] = -1;
    for (std::size_t j = 0; j < n; ++j) {
      const double strength = sizes[i * n + j] * sizes[j * n + i];
      if (strongest[j] < 0 || strength <= strongest[j]) continue;
      strongest[j] = strength;
      log_units[j] = log_units[i] + (std::log(sizes[j * n + i]) - std::log(sizes[i * n + j])) / 2;
    }
  }
  return log_units;
}

// Advection along a chain leaves rows and columns equal, yet makes the roots exponentially
// sensitive. On a ring no units remove it, and the attempt is dropped since the couplings grow.
void symmetrise(LinearSystem& block) {
  const std::vector<double> log_units = symmetrising_log_units(block);
  std::vector<Coupling> scaled = block.couplings;
  double growth = 0;
  for (Coupling& c : scaled) {
    growth -= c.value * c.value;
    c.value *= std::exp(log_units[c.column] - log_units[c.row]);
    growth += c.value * c.value;
  }
  if (growth < 0) block.couplings = std::move(scaled);
}

}  // namespace

void balance_block(LinearSystem& block) {
  if (block.size >= least_states_to_symmetrise) symmetrise(block);
  equalise_rows_and_columns(block);
}

}  // namespace refugia::analysis
