// Which states of a linear system feed which, directly or not.
#pragma once

#include <cstddef>
#include <cstdint>
#include <span>
#include <vector>

#include "analysis/spectrum/roots.hpp"

namespace refugia::analysis {

/// A block is a largest set of states that all feed each other.
class Reachability {
 public:
  /// Row or column i belongs to state i % size.
  Reachability(std::span<const Coupling> couplings, std::size_t size);

  [[nodiscard]] bool feeds(std::size_t from, std::size_t to) const {
    return (fed_[to * words_ + from / word_size] >> from % word_size & 1U) != 0;
  }
  /// The first state of its block.
  [[nodiscard]] std::size_t first(std::size_t state) const { return places_[state].first; }
  /// How many states come before it in its block.
  [[nodiscard]] std::size_t rank(std::size_t state) const { return places_[state].rank; }
  [[nodiscard]] std::size_t block_size(std::size_t state) const {
    return places_[first(state)].count;
  }

 private:
  static constexpr std::size_t word_size = 64;
  struct Place {
    std::size_t first = 0, rank = 0, count = 0;
  };

  std::size_t words_;
  std::vector<std::uint64_t> fed_;  ///< a row of bits for each state
  std::vector<Place> places_;
};

}  // namespace refugia::analysis
