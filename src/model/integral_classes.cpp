#include "model/integral_classes.hpp"

#include <algorithm>
#include <iterator>

#include "formula/parser.hpp"
#include "formula/transform.hpp"
#include "model/identities.hpp"
#include "model/impulses.hpp"
#include "model/integral_form.hpp"
#include "model/terms.hpp"

namespace refugia::model {
namespace {

using formula::Expr;
using formula::now;
using formula::Op;

// Each lag in the formula, and the differences between them, as a class may be entered late.
std::vector<Expr> candidate_windows(const Expr& rate) {
  constexpr std::size_t most_lags = 6;
  std::vector<Expr> lags;
  formula::visit({&rate, 1}, [&](const Expr& part) {
    const bool is_shift = (part.op() == Op::add || part.op() == Op::subtract) && !part.is_fixed();
    const auto lag = is_shift ? formula::constant_lag(part) : std::nullopt;
    if (lag && !lag->is(0) && std::ranges::count(lags, *lag) == 0) lags.push_back(*lag);
  });
  if (lags.size() > most_lags) return {};
  std::vector<Expr> windows = lags;
  for (const Expr& longer : lags) {
    for (const Expr& shorter : lags) {
      if (longer != shorter) windows.push_back(longer - shorter);
    }
  }
  return windows;
}

// The lags that change with the time alone, as a stage's duration does with the temperature.
std::vector<Expr> seasonal_windows(const Expr& rate) {
  constexpr unsigned allowed = formula::reads_time | formula::reads_parameter;
  std::vector<Expr> windows;
  formula::visit({&rate, 1}, [&](const Expr& part) {
    if (part.op() != Op::past || (part[0].reads() & ~allowed) != 0) return;
    const Expr window = now() - part[0];
    if (!formula::constant_lag(part[0]) && std::ranges::count(windows, window) == 0)
      windows.push_back(window);
  });
  return windows;
}

Expr survival_since(const Expr& when, const Expr& mortality) {
  const Expr loss = mortality.is_fixed() ? mortality * (now() - when)
                                         : formula::integral_over_time(mortality, when, now());
  return Expr::make(Op::exp, {-loss});
}

// The term without one factor that is the state, if it has one.
std::optional<Expr> per_head(const Expr& term, std::size_t state) {
  std::vector<Expr> factors = factors_of(term);
  const auto own = std::ranges::find(factors, formula::state(state));
  if (own == factors.end()) return std::nullopt;
  factors.erase(own);
  Expr rest = 1;
  for (const Expr& factor : factors) rest = rest * factor;
  return rest;
}

class Recogniser {
 public:
  explicit Recogniser(Model& model) : model_(model) {}

  // A survival may be a factor in the outflow of a class, so those come first.
  void run() {
    for (const bool survivals : {true, false}) {
      for (std::size_t i = 0; i < model_.dynamic_count; ++i) {
        State& state = model_.states[i];
        if (state.counter || state.integral_form || is_set_by_impulse(model_, i)) continue;
        std::vector<Expr> windows = candidate_windows(state.formula);
        if (!survivals)
          std::ranges::copy(seasonal_windows(state.formula), std::back_inserter(windows));
        if (windows.empty()) continue;
        try {
          state.integral_form = survivals ? as_survival(i, windows) : as_class(i, windows);
        } catch (const formula::FormulaError&) {
          continue;  // its integrals would be nested too deep, so it keeps its rate alone
        }
        if (survivals && state.integral_form) survivals_.push_back(i);
      }
    }
  }

 private:
  [[nodiscard]] bool agree(Expr a, const Expr& b) const {
    for (const std::size_t i : survivals_)
      a = with_state_as(a, i, model_.states[i].integral_form.value().value);
    return agree_everywhere(model_, with_switches_smoothed(a), with_switches_smoothed(b));
  }

  [[nodiscard]] std::optional<IntegralForm> as_survival(std::size_t i,
                                                        std::span<const Expr> windows) const {
    const State& state = model_.states[i];
    Expr earlier = 0, present = 0;
    for (const SignedTerm& term : terms_of(state.formula)) {
      const std::optional<Expr> rate = per_head(term.size, i);
      if (!rate || reads_state(*rate, i)) return std::nullopt;
      Expr factor = 1, varying = 1;
      for (const Expr& part : factors_of(*rate)) {
        Expr& product = part.is_fixed() ? factor : varying;
        product = product * part;
      }
      for (const SignedTerm& part : terms_of(varying)) {
        Expr& side = part.negative != term.negative ? present : earlier;
        side = side + factor * part.size;
      }
    }
    for (const Expr& window : windows) {
      if (present.is_fixed() || !agree(earlier, formula::at_time(present, now() - window)))
        continue;
      // Only an `initial` can supply a constant mortality, which cancels in the rate.
      const bool has_own = state.initial && initial_solves_rate(model_, i);
      return IntegralForm{
          has_own ? moved_to_present(*state.initial) : survival_since(now() - window, present),
          window, 0};
    }
    return std::nullopt;
  }

  [[nodiscard]] std::optional<IntegralForm> as_class(std::size_t i,
                                                     std::span<const Expr> windows) const {
    if (!model_.states[i].population) return std::nullopt;
    Expr inflow = 0, outflow = 0, mortality = 0;
    for (const SignedTerm& term : terms_of(model_.states[i].formula)) {
      const std::optional<Expr> rate = term.negative ? per_head(term.size, i) : std::nullopt;
      Expr& sum = !term.negative ? inflow : rate ? mortality : outflow;
      sum = sum + rate.value_or(term.size);
    }
    if (inflow.is(0) || outflow.is(0)) return std::nullopt;
    for (const Expr& window : windows) {
      const Expr entry = now() - window;
      // While a stage shortens, more leave it than entered.
      const Expr leaving = formula::at_time(inflow, entry) * survival_since(entry, mortality) *
                           formula::differentiate(entry, now());
      if (!agree(outflow, leaving)) continue;
      const auto survival = [&](const Expr& when) { return survival_since(when, mortality); };
      return IntegralForm{formula::integral_over_time(inflow, entry, now(), survival), window,
                          mortality};
    }
    return std::nullopt;
  }

  Model& model_;
  std::vector<std::size_t> survivals_;
};

}  // namespace

void recognise_integral_classes(Model& model) {
  if (!model.is_map) Recogniser(model).run();
}

}  // namespace refugia::model
