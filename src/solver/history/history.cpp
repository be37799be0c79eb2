#include "solver/history/history.hpp"

#include <algorithm>

namespace refugia::solver {

namespace {

// Small, so that the rings of all lanes stay in the first-level cache.
constexpr std::int64_t first_capacity = 16;
constexpr std::int64_t room_for_steps = 6;
// Pages that are never written cost nothing, and growing into them moves nothing.
constexpr std::size_t room_for_long_rings = 1 << 15;

}  // namespace

void History::reset(std::size_t rings, bool long_rings) {
  rings_ = rings;
  capacity_ = first_capacity;
  stride_ = long_rings ? std::max(stride_, capacity_) : capacity_;
  first_ = last_found_ = 0;
  newest_ = readable_ = -1;
  if (long_rings) pieces_.reserve(room_for_long_rings);
  pieces_.resize(rings_ * stride_);
}

void History::set_rings(std::size_t kept, std::size_t rings) {
  rings_ = rings;
  pieces_.resize(rings_ * stride_);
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
  if (stride_ < 2 * capacity_) {
    pieces_.resize(2 * rings_ * capacity_);
    for (std::size_t ring = rings_; ring-- > 1;) {
      std::copy_n(pieces_.begin() + ring * stride_, capacity_,
                  pieces_.begin() + 2 * ring * capacity_);
    }
    stride_ = 2 * capacity_;
  }
  // Every piece goes to its number's place, that of a step being tried too.
  for (std::int64_t i = std::max(first_, capacity_); i <= newest_ + 1; ++i) {
    if ((i & capacity_) == 0) continue;
    for (std::size_t ring = 0; ring < rings_; ++ring) (&at(ring, i))[capacity_] = at(ring, i);
  }
  capacity_ *= 2;
}

History History::tail(std::size_t rings, std::int64_t first) const {
  History copy;
  copy.rings_ = rings;
  copy.capacity_ = first_capacity;
  while (copy.capacity_ <= newest_ - first + room_for_steps) copy.capacity_ *= 2;
  copy.stride_ = copy.capacity_;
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
