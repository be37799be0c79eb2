#include "model/periodic_parts.hpp"

#include <algorithm>
#include <numbers>
#include <optional>

#include "formula/transform.hpp"

namespace refugia::model {
namespace {

using formula::Expr;
using formula::Op;

// A window that moves with t becomes one that does not, so that the seasons in it show as such.
Expr over_offsets(const Expr& integral) {
  const auto moves = [](const Expr& limit) { return (limit.reads() & formula::reads_time) != 0; };
  const auto offset = [](const Expr& limit) {
    const auto lag = formula::constant_lag(limit);
    return lag ? -*lag : limit - formula::now();
  };
  const auto keeps_up = [&](const Expr& limit) {
    std::vector<Expr> frequencies;
    return moves(limit) &&
           formula::is_time_invariant(PeriodicParts(frequencies).replaced_in(offset(limit)));
  };
  if (!keeps_up(integral[1]) || !keeps_up(integral[2])) return integral;
  const std::size_t index = integral.index();
  const Expr time = formula::now() + formula::dummy(index);
  return Expr::make(
      Op::integral,
      {formula::replace_dummy(integral[0], index, time), offset(integral[1]), offset(integral[2])},
      index);
}

std::optional<Expr> pace_of(const Expr& angle) {
  return formula::constant_pace(formula::substitute(angle, [](const Expr& part) {
    return part.op() == Op::dummy ? std::optional(formula::input(0)) : std::nullopt;
  }));
}

}  // namespace

Expr PeriodicParts::replaced_in(const Expr& e) {
  if ((e.reads() & formula::reads_time) == 0 || e.arguments().empty()) return e;
  if (const auto known = done_.find(e); known != done_.end()) return known->second;
  const Expr whole = e.op() == Op::integral ? over_offsets(e) : e;
  std::vector<Expr> arguments;
  for (const Expr& argument : whole.arguments()) arguments.push_back(replaced_in(argument));
  Expr result = arguments.empty() ? whole : replace(whole, std::move(arguments));
  done_.emplace(e, result);
  return result;
}

Expr PeriodicParts::replace(const Expr& e, std::vector<Expr> arguments) {
  const Op op = e.op();
  const bool repeats = op == Op::sin || op == Op::cos || op == Op::tan || op == Op::floor;
  const auto pace = repeats ? pace_of(arguments[0]) : std::nullopt;
  if (!pace) return Expr::make(op, std::move(arguments), e.index());
  const Expr frequency = op == Op::floor ? 2 * std::numbers::pi * *pace
                         : op == Op::tan ? 2 * *pace
                                         : *pace;
  if (std::ranges::count(frequencies_, frequency) == 0) frequencies_.push_back(frequency);
  const Expr periodic = formula::input(done_.size());
  return op == Op::floor ? arguments[0] - periodic : periodic;
}

}  // namespace refugia::model
