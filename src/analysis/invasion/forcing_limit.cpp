#include "analysis/invasion/forcing_limit.hpp"

#include <algorithm>
#include <cmath>
#include <optional>

#include "analysis/criteria/boundary.hpp"
#include "analysis/generic_share.hpp"
#include "formula/transform.hpp"
#include "model/structure.hpp"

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

std::vector<formula::Evaluator> rates_with_seasons_held(const model::Model& model) {
  using formula::Expr;
  // A change may act in one season only.
  const std::size_t phases = model.structure->frequencies.empty() ? 1 : 8;
  std::vector<formula::Evaluator> held;
  for (std::size_t phase = 0; phase < phases; ++phase) {
    std::vector<Expr> rates = model.structure->rates_without_seasons;
    const std::vector<Expr>& jumps = model.structure->jumps_without_seasons;
    rates.insert(rates.end(), jumps.begin(), jumps.end());
    for (Expr& rate : rates) {
      rate = formula::substitute(rate, [&](const Expr& part) -> std::optional<Expr> {
        if (part.op() != formula::Op::input) return std::nullopt;
        return std::fmod(generic_share(part.index()) + 1.0 * phase / phases, 1);
      });
    }
    held.emplace_back(rates);
  }
  return held;
}

double ForcingLimit::settled_from() const {
  double time = 0;
  for (const Change& change : changes) time = std::max({time, change.last_rise, change.last_fall});
  return time;
}

ForcingLimit find_forcing_limit(std::span<const formula::Evaluator> held_rates,
                                std::span<const double> parameters, std::span<const double> state,
                                double time_scale) {
  constexpr double earliest = 1e-3, spacing = 1.09;
  std::vector<double> times(static_cast<std::size_t>(
      std::log(criteria::forcing_limit::time_scales / earliest) / std::log(spacing)));
  for (std::size_t k = 0; k < times.size(); ++k)
    times[k] = earliest * time_scale * std::pow(spacing, k);

  ForcingLimit limit{std::vector<ForcingLimit::Change>(state.size())};
  std::vector<double> now(held_rates.front().size());
  std::vector<std::vector<double>> values(now.size(), times);
  for (const formula::Evaluator& rates : held_rates) {
    for (std::size_t k = 0; k < times.size(); ++k) {
      rates({parameters, state, times[k]}, now);
      for (std::size_t i = 0; i < now.size(); ++i) values[i][k] = now[i];
    }
    for (std::size_t i = 0; i < now.size(); ++i) {
      const auto [rise, fall] = last_changes(times, values[i]);
      // A change in an impulse may push any state either way.
      const bool is_rate = i < state.size();
      const double either = std::max(rise, fall);
      for (auto& latest :
           std::span(limit.changes).subspan(is_rate ? i : 0, is_rate ? 1 : state.size())) {
        latest.last_rise = std::max(latest.last_rise, is_rate ? rise : either);
        latest.last_fall = std::max(latest.last_fall, is_rate ? fall : either);
      }
    }
  }
  return limit;
}

}  // namespace refugia::analysis
