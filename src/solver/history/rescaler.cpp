#include "solver/history/rescaler.hpp"

#include <cmath>

namespace refugia::solver {
namespace {

// Relative accuracy means nothing at 0, so the first step from there has an absolute one.
constexpr double tolerance_at_zero = 1e-24, tolerance_elsewhere = 1e-305;

}  // namespace

void Rescaler::reset(double smallest_constant) {
  smallest_constant_ = smallest_constant;
  for (std::size_t i = 0; i < system_.states.size(); ++i) {
    const StateTraits& traits = system_.states[i];
    const bool tangent = i >= system_.dimension;
    column_.of(i, row::band_low) = tangent ? -infinity : -Scaling::ceiling;
    column_.of(i, row::band_high) = tangent ? infinity : Scaling::ceiling;
    column_.of(i, row::absolute_tolerance) = !tangent           ? system_.settings.atol
                                             : traits.companion ? tolerance_elsewhere
                                                                : traits.rtol;
  }
}

bool Rescaler::has_overflowed() const {
  for (std::size_t i = 0; i < system_.dimension; ++i) {
    if (std::abs(column_.of(i, row::value)) > Scaling::ceiling) return true;
  }
  return false;
}

bool Rescaler::has_left_band() const {
  for (std::size_t i = 0; i < system_.dimension; ++i) {
    const double value = column_.of(i, row::value);
    if (value < column_.of(i, row::band_low) || value > column_.of(i, row::band_high)) return true;
  }
  return false;
}

bool Rescaler::set_plain_bands() {
  const double floor = scaling_.first_floor();
  bool plain = true;
  for (std::size_t i = 0; i < system_.dimension; ++i) {
    if (!system_.states[i].population) continue;
    const bool empty = column_.of(i, row::value) == 0;
    column_.of(i, row::absolute_tolerance) = empty ? tolerance_at_zero : tolerance_elsewhere;
    column_.of(i, row::band_low) = empty ? 0 : floor;
    column_.of(i, row::band_high) = empty ? 0 : Scaling::ceiling;
    plain &= empty || (trajectory_.shift(i) == 0 && column_.of(i, row::value) >= floor);
  }
  return !plain;
}

void Rescaler::choose_shifts() {
  std::vector<std::size_t> living;
  std::vector<std::int64_t> exponents;
  for (std::size_t i = 0; i < system_.dimension; ++i) {
    if (!system_.states[i].population || column_.of(i, row::value) == 0) continue;
    living.push_back(i);
    exponents.push_back(std::ilogb(column_.of(i, row::value)) - trajectory_.shift(i));
  }
  std::vector<Scaling::Setting> settings;
  scaling_.choose(exponents, smallest_constant_, settings);
  for (std::size_t i = 0; i < living.size(); ++i) {
    trajectory_.set_shift(living[i], settings[i].shift);
    column_.of(living[i], row::band_low) = settings[i].band_low;
    column_.of(living[i], row::band_high) = settings[i].band_high;
  }
}

bool Rescaler::is_beyond_limit(std::size_t state) const {
  constexpr std::int64_t greatest_shift = 1 << 16;
  return trajectory_.shift(state) > greatest_shift && column_.of(state, row::rate) < 0;
}

}  // namespace refugia::solver
