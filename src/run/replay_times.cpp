#include "run/replay_times.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "record/names.hpp"
#include "store/result_reader.hpp"
#include "study/result_names.hpp"
#include "text/text_file.hpp"

namespace refugia::run {
namespace {

// To a whole number, or to two digits if it is small.
double rounded_up(double time) {
  const double per_unit = std::pow(10, std::max(1 - std::floor(std::log10(time)), 0.0));
  return std::ceil(time * per_unit) / per_unit;
}

// A slow decay can be established long before it shows. This is as much of it as is cheap to
// follow.
double time_to_show_decay(const store::ResultReader& result, std::uint64_t point,
                          std::size_t members, double horizon) {
  constexpr double e_folds = 4, affordable_steps = 1e6;
  const double exponent = result.value_at(record::names::lyapunov, point).value_or(0);
  const double steps = result.value_at(record::names::steps, point).value_or(0);
  if (!(exponent < 0 && steps > 0)) return 0;
  return std::min(e_folds / -exponent,
                  horizon * affordable_steps * static_cast<double>(members) / steps);
}

}  // namespace

std::string times_until(const study::Study& cell, double until, double period) {
  constexpr double most_samples = 2e6;  // of all members
  until = rounded_up(until);
  if (!cell.solver().automatic_horizon) until = std::min(until, cell.solver().t_end);
  const double fine_enough = period > 0 ? 50 * until / period : 10'000;
  const double affordable = most_samples / static_cast<double>(cell.member_count());
  double steps = std::max(1000.0, std::min(fine_enough, affordable));
  // Every generation, as any stride could hide a cycle.
  if (cell.model().is_map)
    steps = until = std::floor(std::clamp(until, 1.0, std::max(affordable, 1000.0)));
  return fmt::format("output.times={{from=0,to={},count={:.0f}}}", until, steps + 1);
}

bool sets_t_end(std::string_view assignment) {
  return text::trimmed(assignment).starts_with("solver") &&
         assignment.find("t_end") != std::string_view::npos;
}

std::string replay_times(const study::Study& cell, const std::string& file, std::uint64_t point) {
  const store::ResultReader result(file);
  const study::Study whole = store::stored_study(result.subject());
  const std::string horizon = study::result_names_of(whole).spelling(record::names::horizon);
  const bool automatic = cell.solver().automatic_horizon;
  const double t_end = cell.solver().t_end;
  const double end = automatic ? result.value_at(horizon, point).value_or(t_end) : t_end;
  const double settled =
      result.value_at(record::names::settle_time, point).value_or(automatic ? end / 2 : end);
  const double period = result.value_at(record::names::period, point).value_or(0);
  double until = std::max({2 * settled, settled + 20 * period, automatic ? end / 4 : end / 200});
  if (automatic)
    until = std::max(until, time_to_show_decay(result, point, cell.member_count(), end));
  return times_until(cell, until > 0 ? until : t_end, period);
}

}  // namespace refugia::run
