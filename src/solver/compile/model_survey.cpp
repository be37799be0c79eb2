#include "solver/compile/model_survey.hpp"

#include <algorithm>
#include <cmath>
#include <limits>
#include <optional>
#include <unordered_map>

#include "formula/transform.hpp"

namespace refugia::solver {
namespace {

using formula::Expr;
using formula::Op;

bool reads_trajectory(const Expr& part) {
  return (part.reads() & (formula::reads_state | formula::reads_past)) != 0;
}

std::optional<Expr> frequency_of(const Expr& part) {
  if (part.op() != Op::sin && part.op() != Op::cos) return {};
  if (reads_trajectory(part) || (part.reads() & formula::reads_dummy) != 0) return {};
  const Expr frequency = formula::differentiate(part[0], formula::now());
  return frequency.is_fixed() && !frequency.is(0) ? std::optional(frequency) : std::nullopt;
}

// The sum of a formula's reads of the past, without the factors that might fold them away.
Expr bare_reads(const Expr& whole) {
  return formula::substitute(whole, [](const Expr& part) -> std::optional<Expr> {
    if (part.op() == Op::past) return part;
    if ((part.reads() & formula::reads_past) == 0) return Expr(0);
    if (part.op() == Op::integral)
      return Expr::make(Op::integral, {bare_reads(part[0]), part[1], part[2]}, part.index());
    if (part.op() == Op::add) return std::nullopt;
    Expr sum = 0;
    for (const Expr& argument : part.arguments()) sum = sum + bare_reads(argument);
    return sum;
  });
}

// An integrand reads farthest back at an end of its window, if its times are linear in the dummy.
void survey_into(std::span<const Expr> formulas, PastUse& use) {
  formula::visit(formulas, [&](const Expr& part) {
    const bool bound = (part.reads() & formula::reads_dummy) != 0;
    if (part.op() == Op::integral && !bound) {
      const auto at = [&](const Expr& end) {
        return formula::replace_dummy(bare_reads(part[0]), part.index(), end);
      };
      survey_into(std::vector{at(part[1]), at(part[2])}, use);
    }
    if (part.op() != Op::past) return;
    enlist(use.states, part.index());
    if (bound) {
      const auto unit = [](const Expr& leaf) -> std::optional<Expr> {
        return leaf.op() == Op::dummy ? std::optional<Expr>(1.0) : std::nullopt;
      };
      if (!formula::differentiate(part[0], unit).is_fixed()) use.unbounded_lag = true;
    } else if (const auto lag = formula::constant_lag(part[0])) {
      if (!lag->is(0)) enlist(use.lags, *lag);
    } else {
      enlist(use.moving, part[0]);
      use.unbounded_lag = true;
    }
  });
}

constexpr double not_a_shift = std::numeric_limits<double>::quiet_NaN();

// How much a part grows when t, and every dummy that moves with it, grows by 1.
class TimeShift {
 public:
  double of(const Expr& part) {
    if ((part.reads() & (formula::reads_time | formula::reads_dummy | formula::reads_past)) == 0) {
      return 0;
    }
    if (const auto known = known_.find(part); known != known_.end()) return known->second;
    return known_[part] = work_out(part);
  }

 private:
  double work_out(const Expr& part) {
    switch (part.op()) {
      case Op::time:
        return 1;
      case Op::dummy:
        return dummies_[part.index()];
      case Op::add:
        return of(part[0]) + of(part[1]);
      case Op::subtract:
        return of(part[0]) - of(part[1]);
      case Op::negate:
        return -of(part[0]);
      case Op::min:
      case Op::max:
        return of(part[0]) == of(part[1]) ? of(part[0]) : not_a_shift;
      case Op::past:
        return of(part[0]) == 1 ? 0 : not_a_shift;
      case Op::integral: {
        if (of(part[1]) != of(part[2])) return not_a_shift;
        TimeShift inside;
        inside.dummies_ = dummies_;
        inside.dummies_[part.index()] = of(part[1]);
        return inside.of(part[0]) == 0 ? 0 : not_a_shift;
      }
      default:
        return std::ranges::all_of(part.arguments(), [&](const Expr& e) { return of(e) == 0; })
                   ? 0
                   : not_a_shift;
    }
  }

  std::unordered_map<Expr, double> known_;
  std::unordered_map<std::size_t, double> dummies_;
};

}  // namespace

PastUse survey_past(std::span<const Expr> formulas) {
  PastUse use;
  survey_into(formulas, use);
  return use;
}

bool depends_on_time(std::span<const Expr> formulas) {
  TimeShift shift;
  return std::ranges::any_of(formulas, [&](const Expr& e) { return shift.of(e) != 0; });
}

std::vector<Expr> forcing_frequencies(std::span<const Expr> formulas) {
  std::vector<Expr> frequencies;
  formula::visit(formulas, [&](const Expr& part) {
    if (const auto frequency = frequency_of(part)) enlist(frequencies, *frequency);
  });
  return frequencies;
}

std::vector<Expr> without_seasons(std::span<const Expr> formulas) {
  std::vector<Expr> result;
  for (const Expr& whole : formulas) {
    result.push_back(formula::substitute(whole, [](const Expr& part) {
      return frequency_of(part) ? std::optional(formula::parameter(0)) : std::nullopt;
    }));
  }
  return result;
}

int singular_degree(std::span<const Expr> formulas) {
  constexpr int highest = 4;
  std::unordered_map<Expr, int> degrees;
  int singular = 1;
  formula::visit(formulas, [&](const Expr& part) {
    int degree = 0;
    for (const Expr& argument : part.arguments()) degree = std::max(degree, degrees[argument]);
    if (part.op() == Op::state || part.op() == Op::past) degree = 1;
    if (part.op() == Op::multiply) degree = degrees[part[0]] + degrees[part[1]];
    if (part.op() == Op::power && part[1].op() == Op::constant) {
      degree *= static_cast<int>(std::clamp(std::ceil(part[1].value()), 1.0, 1.0 * highest));
    }
    if (part.op() == Op::divide && degrees[part[1]] > 0) {
      singular = std::max(singular, degree);
      degree = std::max(degrees[part[0]] - degrees[part[1]], 1);
    }
    degrees[part] = std::min(degree, highest);
  });
  return singular;
}

}  // namespace refugia::solver
