#include "model/identities.hpp"

#include <algorithm>
#include <array>
#include <random>
#include <unordered_map>

#include "formula/transform.hpp"

namespace refugia::model {
namespace {

using formula::Expr;
using formula::Op;

// Switches that differ have stand-ins that differ, or min(x, 1) would pass for max(x, 1).
Expr smooth_stand_in(const Expr& part, std::vector<Expr> of) {
  const auto share = [](const Expr& angle) { return 0.5 + 0.4 * Expr::make(Op::sin, {angle}); };
  switch (part.op()) {
    case Op::less:
    case Op::less_equal:
      return share(of[1] - of[0]);
    case Op::equal:
      return share(of[1] - of[0] + 1);
    case Op::logical_and:
      return of[0] * of[1];
    case Op::logical_or:
      return of[0] + of[1] - of[0] * of[1];
    case Op::logical_not:
      return 1 - of[0];
    case Op::select:
      return of[0] * of[1] + (1 - of[0]) * of[2];
    case Op::min:
      return (of[0] + of[1]) / 2 + share(of[0] * of[1] + 1);
    case Op::max:
      return (of[0] + of[1]) / 2 + share(of[0] * of[1]);
    case Op::floor:
      return of[0] - share(of[0]);
    case Op::abs:
      return share(of[0]);
    case Op::sign:
      return share(of[0] + 1);
    default:
      return Expr::make(part.op(), std::move(of), part.index());
  }
}

/// Near 1 if the limits allow, so that no term hides behind a small default.
double probe_value(const Parameter& parameter, double share) {
  const double low = std::max(parameter.lower.value, std::min(0.2, parameter.upper.value - 1));
  return std::lerp(low, std::min(parameter.upper.value, low + 1.5), share);
}

}  // namespace

bool agree_everywhere(const Model& model, const Expr& a, const Expr& b) {
  constexpr int probes = 12;
  constexpr double tolerance = 1e-9;
  const formula::Evaluator both(std::array{a, b});
  std::mt19937 engine(1);
  const auto share = [&] { return (static_cast<double>(engine()) + 0.5) * 0x1p-32; };
  int finite = 0;
  for (int probe = 0; probe < probes; ++probe) {
    const Waves waves(1 + share());
    const double time = 20 * share();
    std::vector<double> parameters;
    std::vector<double> states;
    parameters.reserve(model.parameters.size());
    states.reserve(model.dynamic_count);
    for (const Parameter& parameter : model.parameters)
      parameters.push_back(probe_value(parameter, share()));
    for (std::size_t i = 0; i < model.dynamic_count; ++i) states.push_back(waves.value(i, time));
    std::array<double, 2> values{};
    both({parameters, states, time, &waves}, values);
    if (!std::isfinite(values[0] - values[1])) continue;
    if (std::abs(values[0] - values[1]) > tolerance * std::abs(values[0])) return false;
    ++finite;
  }
  return finite >= probes / 3;
}

Expr with_switches_smoothed(const Expr& formula) {
  std::unordered_map<Expr, Expr> smooth;
  formula::visit({&formula, 1}, [&](const Expr& part) {
    std::vector<Expr> arguments;
    for (const Expr& argument : part.arguments()) arguments.push_back(smooth.at(argument));
    smooth.emplace(part, arguments.empty() ? part : smooth_stand_in(part, std::move(arguments)));
  });
  return smooth.at(formula);
}

}  // namespace refugia::model
