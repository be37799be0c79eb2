#include "solver/history/rescaler.hpp"

#include <algorithm>
#include <cmath>

#include "solver/history/past_views.hpp"

namespace refugia::solver {
namespace {

// Relative accuracy means nothing at 0, so the first step from there has an absolute one.
constexpr double tolerance_at_zero = 1e-24, tolerance_elsewhere = 1e-305;

}  // namespace

void Rescaler::reset(const PointConstants& constants) {
  smallest_constant_ = constants.smallest_magnitude;
  extended_until_ = constants.has_infinite ? infinity : -infinity;
  if (constants.has_infinite) trajectory_.use_extended_range();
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

bool Rescaler::is_due() const {
  if (column_.time() >= next_try()) return true;
  for (std::size_t i = 0; i < system_.dimension; ++i) {
    const double value = column_.of(i, row::value);
    if (value < column_.of(i, row::band_low) || value > column_.of(i, row::band_high)) return true;
  }
  return false;
}

bool Rescaler::set_plain_bands() {
  const double floor = scaling_.first_floor();
  bool plain = !trajectory_.is_extended();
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

// Returns false if a population is 0 now and was rare within the lag: it can have no shift.
bool Rescaler::list_populations(bool with_past) {
  entries_.clear();
  bool scalable = true;
  for (std::size_t i = 0; i < system_.dimension; ++i) {
    if (!system_.states[i].population) continue;
    const Shifted present{column_.of(i, row::value), trajectory_.shift(i)};
    const auto [low, high] =
        with_past ? trajectory_.recent_range(i, true) : std::pair(present, present);
    const auto exponent = [](Shifted value) { return std::ilogb(value.stored) - value.shift; };
    if (present.stored > 0) {
      entries_.push_back({i, exponent(present), exponent(low), exponent(high)});
    } else if (low.stored > 0 && low.with_shift(0) < scaling_.first_floor()) {
      scalable = false;
    }
  }
  return scalable;
}

void Rescaler::apply_entries() {
  shifts_.assign(system_.dimension, 0);
  for (const Scaling::Entry& entry : entries_) {
    shifts_[entry.state] = entry.shift;
    column_.of(entry.state, row::band_low) = entry.band_low;
    column_.of(entry.state, row::band_high) = entry.band_high;
  }
}

// Whether the rates on the stored values are the true ones, but for the shifts. A difference counts
// if it could add up to the tolerance by the end of the run.
bool Rescaler::stored_rates_are_true() {
  using formula::Extended;
  const std::size_t count = system_.dimension;
  work_.resize(4 * count);
  const std::span states = std::span(work_).first(count), factors = std::span(work_).last(count);
  const std::span true_rates = std::span(work_).subspan(count, count);
  const std::span stored_rates = std::span(work_).subspan(2 * count, count);
  for (std::size_t i = 0; i < count; ++i) {
    factors[i] = Extended(1, trajectory_.shift(i));
    states[i] = Extended(column_.of(i, row::value), -trajectory_.shift(i));
  }
  const ExactPast truth(system_, trajectory_), stored(system_, trajectory_, factors);
  system_.rates.extended(truth.arguments(column_.time(), states), true_rates);
  for (std::size_t i = 0; i < count; ++i) states[i] = column_.of(i, row::value);
  system_.rates.extended(stored.arguments(column_.time(), states), stored_rates);

  const Settings& settings = system_.settings;
  for (std::size_t i = 0; i < count; ++i) {
    const double rate = true_rates[i].to_double(trajectory_.shift(i));
    const double tolerance = settings.rtol * std::abs(column_.of(i, row::value)) +
                             column_.of(i, row::absolute_tolerance);
    const double allowed = tolerance / t_end_ + 0.1 * settings.rtol * std::abs(rate);
    if (!(std::abs(stored_rates[i].to_double() - rate) <= allowed) || std::isinf(rate))
      return false;
  }
  return true;
}

bool Rescaler::try_narrowed_gaps() {
  if (!list_populations(true) || !scaling_.narrow_gaps(entries_, smallest_constant_)) return false;
  apply_entries();
  trajectory_.set_shifts(shifts_, false);
  return !trajectory_.has_shift() || stored_rates_are_true();
}

void Rescaler::choose_shifts() {
  if (column_.time() >= extended_until_) {
    if (try_narrowed_gaps()) return;
    // A try reads the whole last lag, so it must not come at every step.
    constexpr double lags_between_tries = 0.125, steps_between_tries = 64;
    extended_until_ = column_.time() + std::max(lags_between_tries * trajectory_.longest_lag(),
                                                steps_between_tries * column_[row::wanted_step]);
  }
  list_populations(false);
  std::ranges::for_each(entries_, Scaling::centre_present);
  apply_entries();
  trajectory_.set_shifts(shifts_, true);
}

void Rescaler::note_switch(double next_step) {
  if (!trajectory_.has_shift()) return;
  trajectory_.use_extended_range();
  extended_until_ = std::max(extended_until_, column_.time() + next_step / 8);
}

bool Rescaler::is_swamped(std::size_t state) const {
  return trajectory_.shift(state) > 0 &&
         std::abs(column_.of(state, row::final_rate)) > Scaling::swamping_rate;
}

void Rescaler::make_room_for_inflow(std::size_t state) {
  constexpr std::int64_t bits = 500;
  trajectory_.set_shift(state, std::max<std::int64_t>(trajectory_.shift(state) - bits, 0));
  column_.of(state, row::value) = std::max(column_.of(state, row::value), 0x1p-1000);
}

bool Rescaler::is_beyond_limit(std::size_t state) const {
  const bool falls = system_.is_map ? column_.of(state, row::value) < column_.of(state, row::dense)
                                    : column_.of(state, row::rate) < 0;
  return trajectory_.shift(state) > Scaling::greatest_shift && falls;
}

}  // namespace refugia::solver
