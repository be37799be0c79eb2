#include "model/kernels.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <limits>

#include "formula/parser.hpp"
#include "formula/tail.hpp"
#include "formula/transform.hpp"
#include "model/convolution.hpp"
#include "model/exponential_polynomial.hpp"
#include "model/sensitivity.hpp"
#include "model/signs.hpp"
#include "refugia/formula/evaluator.hpp"

namespace refugia::model {
namespace {

using formula::Expr;
using formula::now;
using formula::Op;

Expr exp_of(const Expr& x) { return Expr::make(Op::exp, {x}); }

/// x^k / k!
Expr taylor_term(const Expr& x, std::size_t k) {
  const auto order = static_cast<double>(k);
  return Expr::make(Op::power, {x, order}) / std::tgamma(order + 1);
}

/// The share of the integral of v^k exp(-v) that lies beyond `from`.
double share_beyond(double from, std::size_t k) {
  double term = std::exp(-from), sum = term;
  for (std::size_t j = 1; j <= k; ++j) sum += term *= from / static_cast<double>(j);
  return sum;
}

void require_finite_weight(const Expr& condition, const std::string& place, Model& model) {
  if (std::ranges::count(model.requirements, condition, &Requirement::condition) > 0) return;
  model.requirements.push_back(
      {condition, place, "the kernel of an integral with an infinite limit does not decay",
       "it must fall faster than 1/age for the integral to have a value, so mend the kernel or "
       "give a finite limit"});
}

/// State k of a chain is the integral of v^k/k! exp(-decay v) source(t - nearest - v) over the
/// window. Over the whole past it is scaled by decay^(k + 1), and so is a weighted mean.
struct Chain {
  Expr source, decay, nearest;
  std::optional<Expr> farthest;
  double history_read = HUGE_VAL;  ///< by its start, at most, in units of 1/decay

  bool operator==(const Chain&) const = default;
  [[nodiscard]] Expr scale() const { return farthest ? 1 : decay; }
};

class KernelReplacer {
 public:
  KernelReplacer(double tail, const FixedValues& fixed, Model& model)
      : tail_(tail), fixed_(fixed), model_(model) {}

  /// Finite windows become chains only in what the solver evaluates at every step. `rate_of`
  /// is the state whose rate the formula is.
  Expr with_chains(const Expr& formula, const std::string& place, bool finite_too,
                   std::optional<std::size_t> rate_of = {}) {
    return formula::substitute(formula, [&](const Expr& part) -> std::optional<Expr> {
      if ((part.reads() & formula::reads_integral) == 0 || part.is_fixed()) return part;
      if (part.op() != Op::integral) return std::nullopt;
      const bool is_closed = (part.reads() & formula::reads_dummy) == 0;
      if (is_closed && (finite_too || formula::has_infinite_limit(part))) {
        const bool may_extend = rate_of && bears_absolute_error(model_, *rate_of, part);
        if (std::optional<Expr> chained = as_chains(part, place, may_extend)) return chained;
      }
      return with_cuts(part, place);
    });
  }

  Expr with_cuts(const Expr& formula, const std::string& place) {
    return formula::substitute(formula, [&](const Expr& part) -> std::optional<Expr> {
      if ((part.reads() & formula::reads_integral) == 0 || part.is_fixed()) return part;
      if (!formula::has_infinite_limit(part)) return std::nullopt;
      const Expr integral = over_time_read(
          Expr::make(Op::integral, {with_cuts(part[0], place), part[1], part[2]}, part.index()));
      if (integral[1].is(HUGE_VAL) || integral[2].is(HUGE_VAL)) {
        throw InputError(
            place +
            "the integral reads the future; for the whole past write "
            "integral(K(t - s)*x(s), s, -inf, t) or integral(K(s)*x(t - s), s, 0, inf)");
      }
      Expr cut = formula::without_tails(integral, tail_);
      require_decay(cut, place, model_);
      return cut;
    });
  }

  std::vector<State> added;

 private:
  [[nodiscard]] double at_defaults(const Expr& fixed) const {
    return formula::Evaluator(fixed)({model_.default_parameters()});
  }

  // A rare population must keep its relative accuracy in the chain, which a real state lacks.
  [[nodiscard]] bool can_be_chained(const Expr& source) const {
    bool reads_population = false;
    formula::visit({&source, 1}, [&](const Expr& part) {
      if (part.op() == Op::state || part.op() == Op::past)
        reads_population |= model_.states[part.index()].population;
    });
    return !reads_population || is_never_negative(source, model_);
  }

  [[nodiscard]] Expr with_fixed_values(const Expr& formula) const {
    return formula::substitute(formula, [&](const Expr& leaf) -> std::optional<Expr> {
      if (leaf.op() != Op::parameter || !fixed_.contains(leaf.index())) return std::nullopt;
      return fixed_.at(leaf.index());
    });
  }

  // A gamma kernel's shape is often a parameter, and sets the length of the chain.
  [[nodiscard]] Expr with_fixed_powers(const Expr& kernel) const {
    return formula::substitute(kernel, [&](const Expr& part) -> std::optional<Expr> {
      if (part.op() != Op::power || part[0].is_fixed()) return std::nullopt;
      return Expr::make(Op::power, {part[0], with_fixed_values(part[1])});
    });
  }

  // A cut that leaves out next to nothing at every point would only add a long lag.
  void extend_if_negligible(Chain& chain, std::size_t length) const {
    constexpr double negligible = 1e-12;
    if (!chain.farthest) return;
    const Expr decay = with_fixed_values(chain.decay);
    const Expr cut = with_fixed_values(chain.decay * (*chain.farthest - chain.nearest));
    if (decay.op() != Op::constant || cut.op() != Op::constant) return;
    if (decay.value() > 0 && cut.value() > 0 &&
        share_beyond(cut.value(), length - 1) < std::min(negligible, tail_)) {
      chain.farthest.reset();
      chain.history_read = cut.value();
    }
  }

  std::optional<Expr> as_chains(const Expr& integral, const std::string& place, bool may_extend) {
    if ((integral[0].reads() & formula::reads_past) == 0) return std::nullopt;
    std::optional<Convolution> whole = as_convolution(integral, model_);
    if (!whole) return std::nullopt;
    auto& [nearest, farthest, parts] = *whole;
    Expr direction = 1;
    if (farthest && !nearest.is(0)) {  // parameters may put the limits in either order
      direction = Expr::make(Op::sign, {*farthest - nearest});
      const std::vector<Expr> ends{nearest, *farthest};
      nearest = Expr::make(Op::min, ends);
      farthest = Expr::make(Op::max, ends);
    }
    std::vector<std::vector<ExponentialTerm>> kernels;
    for (const Convolution::Part& part : parts) {
      auto terms = as_exponential_polynomial(formula::substitute(
          with_fixed_powers(part.kernel), [&, from = nearest](const Expr& leaf) {
            return leaf.op() == Op::input ? std::optional(from + leaf) : std::nullopt;
          }));
      // With no decay a chain over a finite window would only add a mode that never fades.
      const auto fades = [&](const ExponentialTerm& term) { return at_defaults(term.decay) > 0; };
      if (!terms || !can_be_chained(part.source) ||
          (farthest && !std::ranges::all_of(*terms, fades)))
        return std::nullopt;
      kernels.push_back(*std::move(terms));
    }
    Expr sum = 0;
    for (std::size_t i = 0; i < parts.size(); ++i) {
      for (const auto& [decay, coefficients] : kernels[i]) {
        Chain chain{parts[i].source, decay, nearest, farthest};
        if (may_extend) extend_if_negligible(chain, coefficients.size());
        if (!farthest) require_finite_weight(Expr::make(Op::less, {0, decay}), place, model_);
        for (std::size_t k = 0; k < coefficients.size(); ++k) {
          if (coefficients[k].is(0)) continue;
          const Expr weight = coefficients[k] / (taylor_term(chain.scale(), k) * chain.scale());
          sum = sum + with_chains(parts[i].factor, place, true) * weight * link(chain, k, place);
        }
      }
    }
    return direction * sum;
  }

  Expr link(const Chain& chain, std::size_t k, const std::string& place) {
    const auto known = std::ranges::find(links_, std::pair(chain, k));
    if (known != links_.end())
      return formula::state(model_.dynamic_count + (known - links_.begin()));
    const auto source_at = [&](const Expr& age) {
      return with_chains(formula::at_time(chain.source, now() - age), place, true);
    };
    Expr inflow = chain.scale() * (k == 0 ? source_at(chain.nearest) : link(chain, k - 1, place));
    State state;
    state.hidden = true;
    state.place = place;
    state.population = is_never_negative(chain.source, model_);
    state.range = state.population ? Range{0.01, 2} : Range{-1, 1};
    state.initial = with_cuts(integral_of(chain, k), place);
    if (chain.farthest) {
      const Expr window = *chain.farthest - chain.nearest;
      inflow = inflow -
               taylor_term(window, k) * exp_of(-chain.decay * window) * source_at(*chain.farthest);
      state.integral_form = {*state.initial, window, chain.decay, true};
    }
    Expr own = formula::state(model_.dynamic_count + added.size());
    state.name = fmt::format("_kernel_{}", added.size());
    state.formula = inflow - chain.decay * own;
    added.push_back(std::move(state));
    links_.emplace_back(chain, k);
    return own;
  }

  static Expr integral_of(const Chain& chain, std::size_t k) {
    if (chain.farthest) {
      const Expr latest = now() - chain.nearest;
      return formula::integral_over_time(
          chain.source, now() - *chain.farthest, latest, [&](const Expr& when) {
            return taylor_term(latest - when, k) * exp_of(-chain.decay * (latest - when));
          });
    }
    // In units of the decay, so that the weights are numbers. Beyond the limit they are below
    // 1e-30.
    const double last = std::min(80 + 3.0 * static_cast<double>(k), chain.history_read);
    return formula::integral_over_time(1, 0, last, [&](const Expr& age) {
      return taylor_term(age, k) * exp_of(-age) *
             formula::at_time(chain.source, now() - chain.nearest - age / chain.decay);
    });
  }

  double tail_;
  const FixedValues& fixed_;
  Model& model_;
  std::vector<std::pair<Chain, std::size_t>> links_;  ///< of the added states
};

}  // namespace

void replace_kernels(double tail, const FixedValues& fixed, Model& model) {
  KernelReplacer replacer(tail, fixed, model);
  for (std::size_t i = 0; i < model.states.size(); ++i) {
    State& state = model.states[i];
    const std::string& place = state.place;
    try {
      const bool is_dynamic = i < model.dynamic_count;
      const bool is_rate = is_dynamic && !state.integral_form;
      state.formula = replacer.with_chains(state.formula, place, is_dynamic,
                                           is_rate ? std::optional(i) : std::nullopt);
      if (state.initial) state.initial = replacer.with_cuts(*state.initial, place);
      if (auto& form = state.integral_form)
        form->value = replacer.with_chains(form->value, place, form->defines_state);
    } catch (const formula::FormulaError& error) {
      throw InputError(place + error.what());
    }
  }
  for (Impulse& impulse : model.impulses) {
    if (impulse.when) impulse.when = replacer.with_chains(*impulse.when, impulse.place, true);
    for (auto& [state, value] : impulse.set)
      value = replacer.with_chains(value, impulse.place, false);
  }
  const std::size_t count = replacer.added.size();
  for (Measurement& measurement : model.measurements) {
    if (measurement.state >= model.dynamic_count) measurement.state += count;
  }
  model.states.insert(model.states.begin() + static_cast<std::ptrdiff_t>(model.dynamic_count),
                      replacer.added.begin(), replacer.added.end());
  model.dynamic_count += count;
}

void require_decay(const Expr& formula, const std::string& place, Model& model) {
  formula::visit({&formula, 1}, [&](const Expr& part) {
    if (part.op() != Op::cutoff) return;
    require_finite_weight(Expr::make(Op::less, {part, std::numeric_limits<double>::max()}), place,
                          model);
  });
}

}  // namespace refugia::model
