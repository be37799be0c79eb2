#include "analysis/equilibria/signomial_expansion.hpp"

#include <algorithm>
#include <iterator>
#include <unordered_map>
#include <utility>

#include "analysis/equilibria/signomial_system.hpp"
#include "analysis/equilibria/steady_formulas.hpp"
#include "formula/invariant.hpp"

namespace refugia::analysis {
namespace {

using formula::Expr;
using formula::Op;

constexpr std::size_t most_cases = 81;  // four real states, each positive, negative or 0
constexpr std::size_t most_cases_tried = 729;
constexpr std::size_t most_terms_in_a_sum = 100;

SymbolicSum constant_sum(const Expr& value) {
  if (value.is(0)) return {};
  return {{value, std::vector<Expr>(most_signomial_unknowns)}};
}

SymbolicSum operator+(SymbolicSum a, const SymbolicSum& b) {
  for (const SymbolicMonomial& term : b) {
    const auto like = std::ranges::find(a, term.powers, &SymbolicMonomial::powers);
    if (like == a.end()) {
      a.push_back(term);
    } else if (like->coefficient = like->coefficient + term.coefficient; like->coefficient.is(0)) {
      a.erase(like);
    }
  }
  return a;
}

SymbolicSum operator*(const SymbolicSum& a, const SymbolicSum& b) {
  SymbolicSum product;
  for (const SymbolicMonomial& left : a) {
    SymbolicSum row = b;
    for (SymbolicMonomial& term : row) {
      term.coefficient = left.coefficient * term.coefficient;
      std::ranges::transform(left.powers, term.powers, term.powers.begin(), std::plus{});
    }
    product = std::move(product) + row;
  }
  return product;
}

SymbolicSum power_of(SymbolicMonomial base, const Expr& exponent) {
  base.coefficient = Expr::make(Op::power, {base.coefficient, exponent});
  for (Expr& power : base.powers) power = power * exponent;
  return {base};
}

/// Goes through every sequence of answers to the questions that an expansion asks.
class CaseCounter {
 public:
  /// One of 0 to count - 1.
  int choose(int count) {
    if (asked_ == answers_.size()) answers_.emplace_back(0, count);
    REFUGIA_ASSERT(answers_[asked_].second == count, "the same answers lead to the same question");
    return answers_[asked_++].first;
  }

  bool next_case() {
    asked_ = 0;
    while (!answers_.empty() && ++answers_.back().first == answers_.back().second) {
      answers_.pop_back();
    }
    return !answers_.empty();
  }

 private:
  std::vector<std::pair<int, int>> answers_;  ///< each with the number of options
  std::size_t asked_ = 0;
};

/// Expands one case. A part that is no ratio of signomials gets an unknown and an equation.
class CaseExpander {
 public:
  explicit CaseExpander(CaseCounter& cases) : cases_(cases) {}

  std::optional<SymbolicCase> run(std::span<const Expr> rates, const std::vector<bool>& present,
                                  const std::vector<bool>& is_population) {
    for (std::size_t i = 0; i < rates.size(); ++i) {
      const double sign = !present[i] ? 0 : is_population[i] ? 1 : 1 - cases_.choose(3);
      result_.has_negative_value |= sign < 0;
      const SymbolicSum state = sign == 0 ? SymbolicSum{} : constant_sum(sign) * new_unknown();
      result_.states.push_back(state.empty() ? SymbolicMonomial{0.0, constant_sum(1)[0].powers}
                                             : state[0]);
    }
    for (std::size_t i = 0; i < rates.size(); ++i) {
      if (!present[i]) continue;
      SymbolicSum rate = of(rates[i]).top;
      rate_vanishes_ |= rate.empty();
      if (rate.empty()) continue;
      (result_.states[i].coefficient.is(0) ? spare_ : result_.equations)
          .push_back({std::move(rate), false, {}});
    }
    // Leaving out a surplus equation only adds solutions, which Newton's method then rejects.
    result_.equations.insert(result_.equations.end(), spare_.begin(), spare_.end());
    if (failed_ || result_.equations.size() < unknowns_) return std::nullopt;
    result_.equations.resize(unknowns_);
    return std::move(result_);
  }

  /// After `run`. An equilibrium lies exactly on a kink only by coincidence, unless that makes a
  /// rate vanish. The cases on either side are then degenerate, and say so.
  [[nodiscard]] bool is_coincidence() const { return on_kink_ && (failed_ || !rate_vanishes_); }

 private:
  struct Ratio {
    SymbolicSum top;
    std::vector<std::size_t> bottom{};  ///< places in `divisors_`, sorted, perhaps repeated
  };

  Ratio fail() {
    failed_ = true;
    return {};
  }

  SymbolicSum new_unknown() {
    SymbolicSum unknown = constant_sum(1);
    failed_ |= unknowns_ == most_signomial_unknowns;
    if (!failed_) unknown[0].powers[unknowns_++] = 1;
    return unknown;
  }

  SymbolicSum times_divisors(SymbolicSum sum, const std::vector<std::size_t>& places) {
    for (const std::size_t place : places) {
      failed_ |= sum.size() > most_terms_in_a_sum;
      if (!failed_) sum = sum * divisors_[place];
    }
    return sum;
  }

  Ratio add(const Ratio& a, const Ratio& b) {
    if (a.top.empty() || b.top.empty()) return a.top.empty() ? b : a;
    Ratio sum;
    std::ranges::set_union(a.bottom, b.bottom, std::back_inserter(sum.bottom));
    for (const Ratio* part : {&a, &b}) {
      std::vector<std::size_t> lacking;
      std::ranges::set_difference(sum.bottom, part->bottom, std::back_inserter(lacking));
      sum.top = std::move(sum.top) + times_divisors(part->top, lacking);
    }
    return sum;
  }

  static Ratio multiply(const Ratio& a, const Ratio& b) {
    Ratio product{a.top * b.top};
    std::ranges::merge(a.bottom, b.bottom, std::back_inserter(product.bottom));
    return product;
  }

  static Ratio scaled(const Ratio& a, const Expr& by) { return multiply(a, {constant_sum(by)}); }
  Ratio subtract(const Ratio& a, const Ratio& b) { return add(a, scaled(b, -1)); }

  Ratio divide(const Ratio& a, const Ratio& b) {
    if (a.top.empty()) return {};
    if (b.top.empty()) return fail();
    const Ratio raised{times_divisors(a.top, b.bottom), a.bottom};
    if (b.top.size() == 1) return multiply(raised, {power_of(b.top[0], -1)});
    const auto same = std::ranges::find_if(
        divisors_, [&](const SymbolicSum& d) { return std::ranges::is_permutation(d, b.top); });
    const auto place = static_cast<std::size_t>(same - divisors_.begin());
    if (same == divisors_.end()) divisors_.push_back(b.top);
    return multiply(raised, {constant_sum(1), {place}});
  }

  /// One of 1, 0 and -1. The equation that makes the value 0 comes without an unknown.
  double choose_sign(const Ratio& value) {
    const double sign = 1 - cases_.choose(3);
    if (sign == 0) spare_.push_back({value.top, false, {}});
    return sign;
  }

  /// A new unknown times the sign that this case gives to the value; no term if that is 0.
  SymbolicSum signed_unknown(const Ratio& value) {
    for (const auto& [known, unknown] : signed_) {
      if (known.bottom != value.bottom) continue;
      for (const double sign : {1.0, -1.0}) {
        if (std::ranges::is_permutation(scaled(known, sign).top, value.top)) {
          return constant_sum(sign) * unknown;
        }
      }
    }
    const double sign = choose_sign(value);
    result_.has_negative_value |= sign < 0;
    on_kink_ |= sign == 0;
    SymbolicSum unknown;
    if (sign != 0) {
      unknown = constant_sum(sign) * new_unknown();
      result_.equations.push_back({subtract({unknown}, value).top, false, unknowns_ - 1});
    }
    return signed_.emplace_back(value, unknown).second;
  }

  /// The value as one term, or none if it is 0.
  SymbolicSum as_monomial(const Ratio& value) {
    if (value.top.empty() || (value.top.size() == 1 && value.bottom.empty())) return value.top;
    return signed_unknown(value);
  }

  /// Whether the value is positive in this case, and the value itself.
  std::pair<bool, Ratio> with_sign(const Ratio& value) {
    SymbolicSum m = as_monomial(value);
    if (!m.empty() && m[0].coefficient.op() != Op::constant) m = signed_unknown(value);
    return {!m.empty() && m[0].coefficient.value() > 0, {m}};
  }

  Ratio positive_part(const Ratio& value) {
    auto [positive, same] = with_sign(value);
    return positive ? std::move(same) : Ratio{};
  }

  Ratio power(const Ratio& base, const Expr& exponent) {
    const SymbolicSum m = as_monomial(base);
    if (m.empty()) return {constant_sum(Expr::make(Op::power, {0.0, exponent}))};
    return {power_of(m[0], exponent)};
  }

  Ratio exponential(const Ratio& exponent) {
    SymbolicSum terms = exponent.top;
    if (!terms.empty() && !exponent.bottom.empty()) {
      terms =
          divide({terms}, {as_monomial({times_divisors(constant_sum(1), exponent.bottom)})}).top;
    }
    SymbolicSum product = constant_sum(1);
    for (const SymbolicMonomial& term : terms) {
      if (std::ranges::all_of(term.powers, [](const Expr& power) { return power.is(0); })) {
        product = product * constant_sum(Expr::make(Op::exp, {term.coefficient}));
        continue;
      }
      const SymbolicSum unknown = new_unknown();
      result_.equations.push_back({{unknown[0], term}, true, unknowns_ - 1});
      product = product * unknown;
    }
    return {product};
  }

  Ratio logarithm(const Ratio& argument) {
    const double sign = choose_sign(subtract(argument, {constant_sum(1)}));
    if (sign == 0) return {};
    const SymbolicSum inside = as_monomial(argument);
    if (inside.empty()) return fail();
    const SymbolicSum value = constant_sum(sign) * new_unknown();
    result_.equations.push_back({{inside[0], value[0]}, true, {}});
    return {value};
  }

  /// 1 or 0, as a formula of the parameters.
  Expr truth_of(const Expr& e) {
    if (e.is_fixed()) return Expr::make(Op::logical_not, {Expr::make(Op::logical_not, {e})});
    if (e.op() == Op::less) return with_sign(of(e[1] - e[0])).first ? 1 : 0;
    if (e.op() == Op::less_equal) return with_sign(of(e[0] - e[1])).first ? 0 : 1;
    failed_ |= e.op() != Op::logical_and && e.op() != Op::logical_or && e.op() != Op::logical_not;
    if (failed_) return 0;
    std::vector<Expr> parts;
    for (const Expr& part : e.arguments()) parts.push_back(truth_of(part));
    return Expr::make(e.op(), std::move(parts));
  }

  Ratio selection(const Expr& e) {
    const Expr condition = truth_of(e[0]);
    if (condition.op() == Op::constant) return of(condition.is(0) ? e[2] : e[1]);
    const std::size_t unknowns_before = unknowns_;
    const Ratio then = of(e[1]);
    const Ratio otherwise = of(e[2]);
    // A branch that is not taken must not restrict the states, as its auxiliary unknowns would.
    failed_ |= unknowns_ != unknowns_before;
    return add(scaled(then, condition), scaled(otherwise, 1 - condition));
  }

  Ratio binary(const Expr& e) {
    const Ratio a = of(e[0]);
    if (a.top.empty() && (e.op() == Op::multiply || e.op() == Op::divide)) return {};
    const Ratio b = of(e[1]);
    switch (e.op()) {
      case Op::add:
        return add(a, b);
      case Op::subtract:
        return subtract(a, b);
      case Op::multiply:
        return multiply(a, b);
      case Op::divide:
        return divide(a, b);
      case Op::max:
        return a.top.empty() ? positive_part(b) : add(b, positive_part(subtract(a, b)));
      default:
        REFUGIA_ASSERT(e.op() == Op::min, "the operation has two arguments");
        return with_sign(subtract(a, b)).first ? b : a;
    }
  }

  Ratio expand(const Expr& e) {
    switch (e.op()) {
      case Op::state:
        if (result_.states[e.index()].coefficient.is(0)) return {};
        return {{result_.states[e.index()]}};
      case Op::add:
      case Op::subtract:
      case Op::multiply:
      case Op::divide:
      case Op::min:
      case Op::max:
        return binary(e);
      case Op::negate:
        return scaled(of(e[0]), -1);
      case Op::abs: {
        const auto [positive, value] = with_sign(of(e[0]));
        return scaled(value, positive ? 1 : -1);
      }
      case Op::sqrt:
        return power(of(e[0]), 0.5);
      case Op::power:
        if (e[1].is_fixed()) return power(of(e[0]), e[1]);
        return of(Expr::make(Op::exp, {e[1] * Expr::make(Op::log, {e[0]})}));
      case Op::exp:
        return exponential(of(e[0]));
      case Op::log:
        return logarithm(of(e[0]));
      case Op::tanh:
        return of(2 / (1 + Expr::make(Op::exp, {-2 * e[0]})) - 1);
      case Op::select:
        return selection(e);
      default:
        return {constant_sum(truth_of(e))};
    }
  }

  Ratio of(const Expr& e) {
    if (failed_) return {};
    if (e.is_fixed()) return {constant_sum(e)};
    if (const auto found = known_.find(e); found != known_.end()) return found->second;
    const Ratio value = expand(e);
    if (value.top.size() > most_terms_in_a_sum || value.bottom.size() > most_terms_in_a_sum) {
      return fail();
    }
    return known_[e] = value;
  }

  CaseCounter& cases_;
  SymbolicCase result_;
  std::vector<SymbolicEquation> spare_;  ///< those that come without an unknown of their own
  std::vector<SymbolicSum> divisors_;
  std::vector<std::pair<Ratio, SymbolicSum>> signed_;
  std::unordered_map<Expr, Ratio> known_;
  std::size_t unknowns_ = 0;
  bool failed_ = false;
  bool on_kink_ = false;  ///< the argument of a switch or of a power is 0
  bool rate_vanishes_ = false;
};

}  // namespace

std::optional<std::vector<SymbolicCase>> expand_to_signomials(
    std::span<const Expr> rates, const std::vector<bool>& present,
    const std::vector<bool>& is_population) {
  std::vector<Expr> face_rates(rates.size());
  for (std::size_t i = 0; i < rates.size(); ++i) {
    if (present[i]) face_rates[i] = on_face(rates[i], present);
  }
  std::vector<SymbolicCase> cases;
  CaseCounter counter;
  for (std::size_t tried = 0; tried == 0 || counter.next_case(); ++tried) {
    if (tried == most_cases_tried) return std::nullopt;
    CaseExpander expander(counter);
    std::optional<SymbolicCase> next = expander.run(face_rates, present, is_population);
    if (expander.is_coincidence()) continue;
    if (cases.size() == most_cases) return std::nullopt;
    cases.push_back(next ? std::move(*next) : SymbolicCase{.equations = {{}}, .states = {}});
  }
  return cases;
}

}  // namespace refugia::analysis
