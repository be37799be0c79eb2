#include "analysis/spectrum/roots.hpp"

#include <algorithm>
#include <cmath>
#include <tuple>
#include <utility>

#include "analysis/spectrum/map_roots.hpp"
#include "analysis/spectrum/reachability.hpp"
#include "analysis/spectrum/root_search.hpp"
#include "analysis/spectrum/sparse_lu.hpp"
#include "analysis/spectrum/sparse_search.hpp"

namespace refugia::analysis {
namespace {

/// Sorts by lag, adds up couplings that are alike and drops zeros. False if one makes no sense.
bool tidy_couplings(std::vector<Coupling>& couplings) {
  std::erase_if(couplings, [](const Coupling& c) { return c.value == 0; });
  for (Coupling& c : couplings) {
    if (!std::isfinite(c.value) || !std::isfinite(c.lag) || c.lag < 0) return false;
    if (c.lag < 1e-150) c.lag = 0;
  }
  const auto place = [](const Coupling& c) { return std::tie(c.lag, c.row, c.column); };
  std::ranges::sort(couplings, {},
                    [](const Coupling& c) { return std::tie(c.lag, c.row, c.column, c.value); });
  std::size_t kept = 0;
  for (const Coupling& c : couplings) {
    if (kept > 0 && place(couplings[kept - 1]) == place(c)) {
      couplings[kept - 1].value += c.value;
    } else {
      couplings[kept++] = c;
    }
  }
  couplings.resize(kept);
  std::erase_if(couplings, [](const Coupling& c) { return c.value == 0; });
  return true;
}

LinearSystem block_around(const LinearSystem& system, const Reachability& graph,
                          std::size_t first) {
  LinearSystem block{.size = graph.block_size(first), .is_map = system.is_map};
  block.couplings.reserve(system.couplings.size());
  for (const Coupling& c : system.couplings) {
    if (graph.first(c.row) == first && graph.first(c.column) == first) {
      block.couplings.push_back({graph.rank(c.row), graph.rank(c.column), c.lag, c.value});
    }
  }
  return block;
}

bool has_lags(const LinearSystem& block) { return block.couplings.back().lag > 0; }

/// Without lags, all the eigenvalues of a matrix that is small or full cost less than a search.
bool suits_sparse_search(const LinearSystem& block) {
  constexpr std::size_t most_for_eigenvalues = 128, sparse_within = 16;
  if (block.size <= most_dense_states) return false;
  return has_lags(block) || (block.size > most_for_eigenvalues &&
                             sparse_within * block.couplings.size() < block.size * block.size);
}

std::optional<Root> root_of_block(LinearSystem block) {
  if (suits_sparse_search(block)) {
    // Beyond this the dense search spends its work before it has made one count.
    constexpr std::size_t most_for_dense_search = 150;
    const std::optional<Root> root = rightmost_root_of_sparse_block(block);
    if (root || (has_lags(block) && block.size > most_for_dense_search)) return root;
  }
  return block.is_map ? leading_root_of_map(block) : rightmost_root_of_block(std::move(block));
}

std::optional<Root> further_right(const std::optional<Root>& a, const std::optional<Root>& b) {
  if (!a || !b) return std::nullopt;
  const auto [left, right] =
      a->value.real() < b->value.real() ? std::pair(*a, *b) : std::pair(*b, *a);
  const double overhang = left.value.real() + left.error - right.value.real();
  return Root{right.value, std::max(right.error, overhang)};
}

}  // namespace

// The determinant is a product over the blocks of states that feed each other. A lag between two
// blocks drops out, however long it is.
std::vector<std::optional<Root>> rightmost_root_of_each_state(LinearSystem system) {
  if (!tidy_couplings(system.couplings)) return std::vector<std::optional<Root>>(system.size);
  if (system.size == 1) return {root_of_block(std::move(system))};
  const Reachability graph(system.couplings, system.size);
  std::vector<std::optional<Root>> roots(system.size, Root{-HUGE_VAL});
  for (std::size_t first = 0; first < system.size; ++first) {
    if (graph.rank(first) > 0) continue;
    const std::optional<Root> root = root_of_block(block_around(system, graph, first));
    for (std::size_t i = 0; i < system.size; ++i) {
      if (graph.feeds(first, i)) roots[i] = further_right(roots[i], root);
    }
  }
  return roots;
}

std::optional<Root> rightmost_root(LinearSystem system, const std::vector<bool>& counted) {
  std::vector<std::optional<Root>> roots = rightmost_root_of_each_state(std::move(system));
  for (std::size_t i = counted.size(); i-- > 0;) {
    if (!counted[i]) roots.erase(roots.begin() + static_cast<std::ptrdiff_t>(i));
  }
  std::optional<Root> best = roots.empty() ? std::nullopt : roots.front();
  for (const std::optional<Root>& root : roots) best = further_right(best, root);
  return best;
}

}  // namespace refugia::analysis
