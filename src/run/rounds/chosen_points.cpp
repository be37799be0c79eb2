#include "run/rounds/chosen_points.hpp"

#include <algorithm>
#include <cmath>

#include "formula/invariant.hpp"

namespace refugia::run {

std::uint64_t ChosenPoints::add(std::span<const double> location) {
  REFUGIA_ASSERT(room() > 0 && location.size() == axes_, "a whole location, within the cap");
  const std::uint64_t point = size();
  if (next_round_ == round_starts_.size()) round_starts_.push_back(point);
  locations_.insert(locations_.end(), location.begin(), location.end());
  return point;
}

bool ChosenPoints::settle(std::uint64_t point, std::span<const double> location) {
  constexpr double rounding = 1e-8;
  const std::span chosen = std::span(locations_).subspan(point * axes_, axes_);
  const auto is_close = [](double a, double b) {
    return std::abs(a - b) <= rounding * std::abs(a);
  };
  if (!std::ranges::equal(chosen, location, is_close)) return false;
  std::ranges::copy(location, chosen.begin());
  return true;
}

std::size_t ChosenPoints::round_of(std::uint64_t point) const {
  return std::ranges::upper_bound(round_starts_, point) - round_starts_.begin() - 1;
}

}  // namespace refugia::run
