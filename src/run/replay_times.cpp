#include "run/replay_times.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "record/names.hpp"
#include "store/result_reader.hpp"

namespace refugia::run {

std::string replay_times(const study::Study& cell, const std::string& file, std::uint64_t point) {
  constexpr double most_samples = 2e6;  // of all members
  const store::ResultReader result(file);
  const double t_end = cell.solver().t_end;
  const double settled = result.value_at(record::names::settle_time, point).value_or(t_end);
  const double period = result.value_at(record::names::period, point).value_or(0);
  const double wanted = std::max({2 * settled, settled + 20 * period, t_end / 200});
  const double until = std::min(t_end, std::ceil(wanted));
  const double fine_enough = period > 0 ? 50 * until / period : 10'000;
  const double affordable = most_samples / static_cast<double>(cell.member_count());
  const double steps = std::max(1000.0, std::min(fine_enough, affordable));
  return fmt::format("output.times={{from=0,to={},count={:.0f}}}", until, steps + 1);
}

}  // namespace refugia::run
