#include "analysis/equilibria/rate_terms.hpp"

#include <cmath>
#include <numeric>
#include <optional>
#include <set>
#include <unordered_map>
#include <unordered_set>

#include "analysis/equilibria/steady_formulas.hpp"
#include "formula/transform.hpp"

namespace refugia::analysis {
namespace {

using formula::Expr;
using formula::Op;

bool reads_states(const Expr& e) { return (e.reads() & formula::reads_state) != 0; }

/// A power that is not smooth where its base is 0.
bool is_fractional_power(const Expr& e) {
  if (e.op() != Op::power) return e.op() == Op::sqrt;
  return e[1].op() != Op::constant || e[1].value() < 0 || e[1].value() != std::floor(e[1].value());
}

/// Takes the slope of a fractional power to be 0 at 0 instead of infinite. That is the right limit
/// in y * h(y^gamma); where it is not, the hazard's test of nearby points finds out.
class SlopeAlong {
 public:
  explicit SlopeAlong(std::size_t reading) : reading_(reading) {}

  Expr of(const Expr& formula) {
    return formula::differentiate(formula, [&](const Expr& e) -> std::optional<Expr> {
      if (!reads_states(e)) return Expr(0);
      if (e.op() == Op::state) return Expr(e.index() == reading_ ? 1 : 0);
      if (!is_fractional_power(e)) return std::nullopt;
      const Expr exponent = e.op() == Op::sqrt ? Expr(0.5) : e[1];
      if (reads_states(exponent)) return std::nullopt;
      if (const auto found = powers_.find(e); found != powers_.end()) return found->second;
      const Expr linear = Expr::make(Op::equal, {exponent, 1.0});
      const Expr slope = Expr::make(Op::select, {linear, 1.0, exponent * e / e[0]}) * of(e[0]);
      return powers_[e] = slope;
    });
  }

 private:
  std::size_t reading_;
  std::unordered_map<Expr, Expr> powers_;
};

bool may_change_sign(const Expr& e, int depth = 0) {
  if (!reads_states(e)) return false;
  if (depth > 12) return true;
  switch (e.op()) {
    case Op::multiply:
      return may_change_sign(e[0], depth + 1) || may_change_sign(e[1], depth + 1);
    case Op::divide:
    case Op::negate:
    case Op::power:
    case Op::integral:
      return may_change_sign(e[0], depth + 1);
    case Op::max:
      return !e[0].is(0) && !e[1].is(0);
    default:
      return e.op() != Op::state && e.op() != Op::exp && e.op() != Op::sqrt;
  }
}

/// What is 0 where this part of a formula may not be smooth.
std::optional<Expr> hazard_of(const Expr& e) {
  switch (e.op()) {
    case Op::divide:
      return e[1];
    case Op::abs:
    case Op::log:
    case Op::log10:
    case Op::sign:
      return e[0];
    case Op::floor:
      return e[0] - Expr::make(Op::floor, {e[0] + 0.5});
    case Op::asin:
    case Op::acos:
      return 1 - e[0] * e[0];
    case Op::atan2:
      return Expr::make(Op::abs, {e[0]}) + Expr::make(Op::max, {e[1], 0});
    case Op::min:
    case Op::max:
    case Op::less:
    case Op::less_equal:
    case Op::equal:
      return e[0] - e[1];
    default:
      return is_fractional_power(e) ? std::optional(e[0]) : std::nullopt;
  }
}

void append_hazards(std::span<const Expr> terms, bool of_powers, std::vector<Expr>& outputs) {
  std::unordered_set<Expr> seen;
  formula::visit(terms, [&](const Expr& e) {
    if (is_fractional_power(e) != of_powers) return;
    const std::optional<Expr> hazard = hazard_of(e);
    if (!hazard || !reads_states(*hazard) || (hazard->reads() & formula::reads_dummy) != 0) return;
    if (!seen.insert(*hazard).second) return;
    Expr size = 0;
    for (const Expr& term : additive_terms(*hazard)) size = size + Expr::make(Op::abs, {term});
    outputs.insert(outputs.end(), {*hazard, size});
  });
}

std::set<std::size_t> readings_of(const Expr& term) {
  std::set<std::size_t> readings;
  formula::visit({&term, 1}, [&](const Expr& e) {
    if (e.op() == Op::state) readings.insert(e.index());
  });
  return readings;
}

/// Replaces each part that depends on the parameters alone by a new parameter, and returns them.
std::vector<Expr> hoist_constants(std::vector<Expr>& formulas) {
  std::vector<Expr> constants;
  std::unordered_map<Expr, std::size_t> places;
  const formula::Rule rule = [&](const Expr& e) -> std::optional<Expr> {
    if (e.op() == Op::constant) return e;
    if (!e.is_fixed()) return std::nullopt;
    const auto [place, is_new] = places.emplace(e, constants.size());
    if (is_new) constants.push_back(e);
    return formula::parameter(place->second);
  };
  for (Expr& e : formulas) e = formula::substitute(e, rule);
  return constants;
}

}  // namespace

RateTerms::RateTerms(std::span<const Expr> rates, Purpose purpose) : reading_states_(rates.size()) {
  std::iota(reading_states_.begin(), reading_states_.end(), 0);
  std::vector<Expr> lags(rates.size());
  std::unordered_map<Expr, std::size_t> readings;
  // At rest a state has no slope, so a lag that depends on the states counts as frozen.
  const formula::Rule as_reading = [&](const Expr& e) -> std::optional<Expr> {
    if (e.op() != Op::past) return std::nullopt;
    const auto [place, is_new] = readings.emplace(e, reading_states_.size());
    if (is_new) {
      reading_states_.push_back(e.index());
      lags.push_back(-at_rest(e[0]));
    }
    return formula::state(place->second);
  };
  for (std::size_t row = 0; row < rates.size(); ++row) {
    for (const Expr& term : additive_terms(formula::substitute(rates[row], as_reading))) {
      terms_.push_back(term);
      terms_change_sign_ |= may_change_sign(term);
      term_rows_.push_back(row);
    }
  }
  std::vector<Expr> outputs = terms_;
  for (std::size_t term = 0; term < terms_.size(); ++term) {
    for (const std::size_t reading : readings_of(terms_[term])) {
      slopes_.push_back({term, term_rows_[term], reading, reading_states_[reading]});
      outputs.push_back(SlopeAlong(reading).of(terms_[term]));
    }
  }
  first_lag_ = outputs.size();
  if (purpose == Purpose::linearisation) {
    outputs.insert(outputs.end(), lags.begin(), lags.end());
    first_hazard_ = outputs.size();
    append_hazards(terms_, false, outputs);
    first_power_hazard_ = outputs.size();
    append_hazards(terms_, true, outputs);
  }
  constants_ = formula::Evaluator(hoist_constants(outputs));
  evaluator_ = formula::Evaluator(outputs);
}

RateTerms::Values::Values(const RateTerms& terms, std::span<const double> parameters)
    : terms_(terms), values_(terms.evaluator_.size() + terms.constants_.size()) {
  terms.constants_({.parameters = parameters}, std::span(values_).subspan(terms.evaluator_.size()));
}

void RateTerms::Values::evaluate(std::span<const double> readings) {
  const std::span all(values_);
  const std::size_t count = all.size() - terms_.constants_.size();
  terms_.evaluator_({.parameters = all.subspan(count), .states = readings}, all.first(count));
}

RateTerms::Hazard RateTerms::Values::hazard() const {
  for (std::size_t i = terms_.first_hazard_; i < terms_.evaluator_.size(); i += 2) {
    if (std::abs(values_[i]) > 1e-10 * values_[i + 1]) continue;
    return i < terms_.first_power_hazard_ ? Hazard::other : Hazard::power;
  }
  return Hazard::none;
}

}  // namespace refugia::analysis
