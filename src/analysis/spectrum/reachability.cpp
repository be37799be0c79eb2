#include "analysis/spectrum/reachability.hpp"

namespace refugia::analysis {

// Warshall's algorithm, a word at a time.
Reachability::Reachability(std::span<const Coupling> couplings, std::size_t size)
    : words_((size + word_size - 1) / word_size), fed_(size * words_), places_(size) {
  const auto link = [&](std::size_t from, std::size_t to) {
    fed_[to * words_ + from / word_size] |= std::uint64_t{1} << from % word_size;
  };
  for (const Coupling& c : couplings) {
    if (c.value != 0) link(c.column % size, c.row % size);
  }
  for (std::size_t via = 0; via < size; ++via) {
    link(via, via);
    for (std::size_t to = 0; to < size; ++to) {
      if (!feeds(via, to)) continue;
      for (std::size_t k = 0; k < words_; ++k) fed_[to * words_ + k] |= fed_[via * words_ + k];
    }
  }
  for (std::size_t state = 0; state < size; ++state) {
    Place& place = places_[state];
    while (!feeds(place.first, state) || !feeds(state, place.first)) ++place.first;
    place.rank = places_[place.first].count++;
  }
}

}  // namespace refugia::analysis
