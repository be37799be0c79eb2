#include "analysis/invasion/forcing_limit.hpp"

#include <algorithm>
#include <cmath>
#include <optional>

#include "analysis/invasion/criteria.hpp"
#include "formula/transform.hpp"

namespace refugia::analysis {
namespace {

// Going back from the end, the rate counts as changed when it is first a tolerance from what
// follows.
ForcingLimit::Change last_changes(std::span<const double> times, std::span<const double> values) {
  using namespace criteria::forcing_limit;
  double size = 0;
  for (const double value : values) {
    if (std::isnan(value)) return {infinite, infinite};
    size = std::max(size, std::abs(value));
  }
  ForcingLimit::Change change;
  double lowest = values.back(), highest = values.back();
  for (std::size_t k = values.size() - 1; k-- > 0;) {
    const double allowed = std::isfinite(size) ? tolerance * size : 0;
    const double time = times[k + 1] * constant_for > times.back() ? infinite : times[k + 1];
    if (highest > values[k] + allowed) change.last_rise = std::max(change.last_rise, time);
    if (lowest < values[k] - allowed) change.last_fall = std::max(change.last_fall, time);
    lowest = std::min(lowest, values[k]);
    highest = std::max(highest, values[k]);
  }
  if (std::isinf(values.back()))
    (values.back() > 0 ? change.last_rise : change.last_fall) = infinite;
  return change;
}

}  // namespace

formula::Expr with_seasons_held(const formula::Expr& formula) {
  using formula::Expr, formula::Op;
  return formula::substitute(formula, [](const Expr& part) -> std::optional<Expr> {
    if (part.op() != Op::sin && part.op() != Op::cos) return std::nullopt;
    if ((part.reads() & (formula::reads_state | formula::reads_past)) != 0) return std::nullopt;
    if (part.is_fixed() || !formula::differentiate(part[0], formula::now()).is_fixed())
      return std::nullopt;
    return Expr(generic_share(part.op() == Op::sin ? 0 : 1));
  });
}

double ForcingLimit::settled_from() const {
  double time = 0;
  for (const Change& change : changes) time = std::max({time, change.last_rise, change.last_fall});
  return time;
}

ForcingLimit find_forcing_limit(const RatesAtRest& rates, std::span<const double> state,
                                double time_scale) {
  constexpr double earliest = 1e-3, spacing = 1.09;
  const auto count = static_cast<std::size_t>(
      std::log(criteria::forcing_limit::time_scales / earliest) / std::log(spacing));
  std::vector<double> times, now(state.size());
  std::vector<std::vector<double>> values(state.size());
  for (std::size_t k = 0; k < count; ++k) {
    times.push_back(earliest * time_scale * std::pow(spacing, k));
    rates(state, times.back(), now);
    for (std::size_t i = 0; i < now.size(); ++i) values[i].push_back(now[i]);
  }
  ForcingLimit limit;
  for (const std::vector<double>& series : values)
    limit.changes.push_back(last_changes(times, series));
  return limit;
}

}  // namespace refugia::analysis
