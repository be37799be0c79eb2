#include "solver/history/history.hpp"

#include <algorithm>

namespace refugia::solver {

namespace {

// Small, so that the rings of all lanes stay in the first-level cache.
constexpr std::int64_t first_capacity = 16;
constexpr std::int64_t room_for_steps = 6;

}  // namespace

void History::reset(std::size_t rings) {
  rings_ = rings;
  capacity_ = first_capacity;
  first_ = last_found_ = 0;
  newest_ = readable_ = -1;
  pieces_.resize(rings_ * capacity_);
}

void History::set_rings(std::size_t kept, std::size_t rings) {
  rings_ = rings;
  pieces_.resize(rings_ * capacity_);
  for (std::size_t ring = kept; ring < rings_; ++ring) {
    for (std::int64_t i = oldest(); i <= newest_; ++i) {
      at(ring, i) = at(0, i);
      at(ring, i).a = {};
    }
  }
}

std::int64_t History::append(double begin, double end) {
  if (newest_ + room_for_steps > capacity_) grow();
  readable_ = ++newest_;
  for (std::size_t ring = 0; ring < rings_; ++ring) {
    at(ring, newest_) = {begin, end, end > begin ? 1 / (end - begin) : 0, {}};
  }
  return newest_;
}

void History::grow() {
  first_ = oldest();
  // Each ring is doubled by repeating it, which leaves every piece at its number's place.
  pieces_.resize(2 * rings_ * capacity_);
  for (std::size_t ring = rings_; ring-- > 0;) {
    const auto from = pieces_.begin() + ring * capacity_, to = from + ring * capacity_;
    std::copy_n(from, capacity_, to + capacity_);
    if (ring > 0) std::copy_n(from, capacity_, to);
  }
  capacity_ *= 2;
}

History History::tail(std::size_t rings, std::int64_t first) const {
  History copy;
  copy.rings_ = rings;
  copy.capacity_ = first_capacity;
  while (copy.capacity_ <= newest_ - first + room_for_steps) copy.capacity_ *= 2;
  copy.first_ = copy.last_found_ = first;
  copy.newest_ = copy.readable_ = newest_;
  copy.pieces_.resize(rings * copy.capacity_);
  for (std::size_t ring = 0; ring < rings; ++ring) {
    for (std::int64_t i = first; i <= newest_; ++i) copy.at(ring, i) = at(ring, i);
  }
  return copy;
}

void History::attach(const Column& column, const RowMap& rows) {
  column.integer(row::newest) = newest_ * piece_bytes;
  column.integer(row::newest_readable) = readable_ * piece_bytes;
  column.integer(row::ring_mask) = capacity_ * piece_bytes - 1;
  for (std::size_t ring = 0; ring < rings_; ++ring) {
    column.integer(rows.ring_address(ring)) = reinterpret_cast<std::intptr_t>(&at(ring, 0));
  }
}

std::int64_t History::find(double when) const {
  std::int64_t low = oldest(), high = readable_;
  // Searches come in runs through neighbouring pieces.
  if (const std::int64_t guess = last_found_; guess >= low && guess <= high) {
    if (at(0, guess).begin > when) {
      high = std::max(guess - 1, low);
    } else if (guess == high || at(0, guess + 1).begin > when) {
      return guess;
    } else {
      low = guess + 1;
      if (low < high && at(0, low + 1).begin > when) high = low;
    }
  }
  while (low < high) {
    const std::int64_t middle = high - (high - low) / 2;
    if (at(0, middle).begin <= when) {
      low = middle;
    } else {
      high = middle - 1;
    }
  }
  return last_found_ = low;
}

void History::scale(std::size_t ring, double factor) {
  for (std::int64_t i = oldest(); i <= readable_; ++i) {
    for (double& coefficient : at(ring, i).a) coefficient *= factor;
  }
}

}  // namespace refugia::solver
