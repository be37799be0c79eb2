// The points of a study in rounds, numbered in the order in which they were chosen.
#pragma once

#include <cstddef>
#include <cstdint>
#include <span>
#include <vector>

#include "store/points.hpp"

namespace refugia::run {

class ChosenPoints {
 public:
  ChosenPoints(std::size_t axes, std::uint64_t most) : axes_(axes), most_(most) {}

  /// Returns the point's number. There must be room for it.
  std::uint64_t add(std::span<const double> location);
  /// Points that are added from now on belong to the round after this point's.
  void continue_from(std::uint64_t point) { next_round_ = round_of(point) + 1; }

  /// Gives the point the location at which it was computed. Returns false if that differs from the
  /// chosen one by more than another machine's rounding could explain.
  bool settle(std::uint64_t point, std::span<const double> location);

  [[nodiscard]] std::uint64_t size() const { return locations_.size() / axes_; }
  [[nodiscard]] std::uint64_t room() const { return most_ - size(); }
  [[nodiscard]] std::size_t round_count() const { return round_starts_.size(); }
  [[nodiscard]] std::size_t round_of(std::uint64_t point) const;
  /// The value of each axis, point by point.
  [[nodiscard]] std::span<const double> locations(store::Range points) const {
    return std::span(locations_).subspan(points.first * axes_, points.count * axes_);
  }
  [[nodiscard]] std::span<const double> location(std::uint64_t point) const {
    return locations({point, 1});
  }

 private:
  std::size_t axes_;
  std::uint64_t most_;
  std::vector<double> locations_;
  std::vector<std::uint64_t> round_starts_;
  std::size_t next_round_ = 0;
};

}  // namespace refugia::run
