#include <algorithm>
#include <cmath>

#include "solver/track.hpp"

namespace refugia::solver {

void Track::check_bands() {
  bool left = false;
  for (std::size_t i = 0; i < system_.dimension; ++i) {
    const double value = column_.of(i, row::value);
    if (std::abs(value) > Scaling::ceiling) outcome_ = Outcome::unbounded;
    left |= value < column_.of(i, row::band_low) || value > column_.of(i, row::band_high);
  }
  if (left && !outcome_) regauge();
}

void Track::regauge() {
  // Relative accuracy means nothing at 0, so the first step from there has an absolute one.
  constexpr double tolerance_at_zero = 1e-24, tolerance_elsewhere = 1e-305;
  const double floor = gauge_.first_floor();
  bool ordinary = true;
  for (std::size_t i = 0; i < system_.dimension; ++i) {
    if (!system_.states[i].population) continue;
    const bool empty = column_.of(i, row::value) == 0;
    column_.of(i, row::absolute_tolerance) = empty ? tolerance_at_zero : tolerance_elsewhere;
    column_.of(i, row::band_low) = empty ? 0 : floor;
    column_.of(i, row::band_high) = empty ? 0 : Scaling::ceiling;
    ordinary &= empty || (member_.shifts[i] == 0 && column_.of(i, row::value) >= floor);
  }
  if (ordinary) return;

  std::vector<std::size_t> living;
  std::vector<std::int64_t> exponents;
  for (std::size_t i = 0; i < system_.dimension; ++i) {
    if (!system_.states[i].population || column_.of(i, row::value) == 0) continue;
    living.push_back(i);
    exponents.push_back(std::ilogb(column_.of(i, row::value)) - member_.shifts[i]);
  }
  double smallest = 1;
  for (std::size_t i = 0; i < system_.fixed_count; ++i) {
    const double size = std::abs(column_[system_.fixed_row(i)]);
    if (size > 0) smallest = std::min(smallest, size);
  }
  std::vector<Scaling::Setting> settings;
  gauge_.choose(exponents, smallest, settings);
  if (tracking_extents_) fold_extents();
  for (std::size_t i = 0; i < living.size(); ++i) {
    rescale(living[i], settings[i].shift);
    column_.of(living[i], row::band_low) = settings[i].band_low;
    column_.of(living[i], row::band_high) = settings[i].band_high;
  }
  if (tracking_extents_) reset_extent_rows();
  if (section_) set_section(section_->first, section_->second);
}

void Track::rescale(std::size_t state, std::int64_t shift) {
  if (shift == member_.shifts[state]) return;
  const double factor = std::ldexp(1.0, static_cast<int>(shift - member_.shifts[state]));
  member_.shifts[state] = shift;
  for (std::size_t i = state; i < system_.states.size(); i += system_.dimension)
    multiply(i, factor);
}

void Track::multiply(std::size_t state, double factor) {
  for (std::size_t which = row::value; which < row::absolute_tolerance; ++which) {
    column_.of(state, which) *= factor;
  }
  if (const auto ring = system_.states[state].ring) member_.history.scale(*ring, factor);
}

void Track::set_to_zero(std::size_t state) {
  if (tracking_extents_) fold_extents();
  for (std::size_t i = state; i < system_.states.size(); i += system_.dimension) {
    column_.of(i, row::value) = 0;
  }
  if (tracking_extents_) reset_extent_rows();
  if (member_.shifts[state] != 0) rescale(state, 0);
  regauge();
  add_breakpoint(1);
  request_rates();
}

}  // namespace refugia::solver
