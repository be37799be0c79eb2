#include "model/integral_form.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <random>

#include "formula/transform.hpp"
#include "refugia/formula/evaluator.hpp"

namespace refugia::model {
namespace {

using formula::Expr;
using formula::Op;

Expr shifted(const Expr& e) {
  const Expr t = formula::now();
  return formula::substitute(e, [&](const Expr& part) -> std::optional<Expr> {
    if (part.is_fixed()) return part;
    if (part.op() == Op::dummy) return part - t;
    if (part.op() == Op::past)
      return part[0].op() == Op::dummy ? part : formula::past(part.index(), t + shifted(part[0]));
    if (part.op() != Op::integral) return std::nullopt;
    return Expr::make(Op::integral, {shifted(part[0]), t + shifted(part[1]), t + shifted(part[2])},
                      part.index());
  });
}

/// With a switch, a few probes might miss a branch.
bool has_switch(const Expr& e) {
  bool found = false;
  formula::visit({&e, 1}, [&](const Expr& part) {
    const Op op = part.op();
    found = found || op == Op::min || op == Op::max || op == Op::abs || op == Op::floor ||
            op == Op::sign || op == Op::atan2 || (op >= Op::less && op <= Op::select);
  });
  return found;
}

/// Positive waves, different for each state.
class Waves final : public formula::Past {
 public:
  explicit Waves(double phase) : phase_(phase) {}
  [[nodiscard]] double value(std::size_t state, double when) const override {
    return 1.5 + std::sin(angle(state, when));
  }
  [[nodiscard]] double slope(std::size_t state, double when) const override {
    return std::cos(angle(state, when));
  }

 private:
  [[nodiscard]] double angle(std::size_t state, double when) const {
    return when + phase_ * static_cast<double>(state + 1);
  }
  double phase_;
};

/// Near 1 if the limits allow, so that no term hides behind a small default.
double probe_value(const Parameter& parameter, double share) {
  const double low = std::max(parameter.lower.value, std::min(0.2, parameter.upper.value - 1));
  return std::lerp(low, std::min(parameter.upper.value, low + 1.5), share);
}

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

}  // namespace

Expr moved_to_present(const Expr& initial) {
  return (initial.reads() & formula::reads_time) != 0 ? initial : shifted(initial);
}

bool is_equivalent_to_integral(const Model& model, std::size_t state) {
  const State& candidate = model.states[state];
  if (!candidate.initial || candidate.initial->is_fixed() ||
      (candidate.initial->reads() & formula::reads_integral) == 0 ||
      has_switch(candidate.formula)) {
    return false;
  }
  const Expr value = moved_to_present(*candidate.initial);
  const Expr slope =
      formula::differentiate(value, formula::Rule([](const Expr& e) -> std::optional<Expr> {
                               if (e.op() == Op::time) return Expr(1);
                               if (e.op() == Op::state)
                                 return Expr::make(Op::past_slope, {formula::now()}, e.index());
                               return std::nullopt;
                             }));
  const Expr rate =
      formula::substitute(candidate.formula, [&](const Expr& e) -> std::optional<Expr> {
        if (e.op() == Op::state && e.index() == state) return value;
        return std::nullopt;
      });
  return agree_everywhere(model, slope, rate);
}

}  // namespace refugia::model
