#include "analysis/values/expander.hpp"

#include <algorithm>
#include <boost/container_hash/hash.hpp>
#include <boost/math/quadrature/gauss.hpp>
#include <cmath>
#include <numbers>
#include <optional>

#include "analysis/criteria/values.hpp"

namespace refugia::analysis {
namespace {

using formula::Expr;
using formula::Op;

// One evaluation. Each shared part is expanded once for each value of the dummies.
class Expander {
 public:
  Expander(const ValueFormula& formula, const ExpansionSetting& setting)
      : nodes_(formula.nodes),
        compares_(formula.compares),
        setting_(setting),
        math_(setting.arithmetic),
        known_(nodes_.size()) {}

  Expansion at(std::size_t node) {
    const bool reads_dummy = (nodes_[node].part.reads() & formula::reads_dummy) != 0;
    Known& known = known_[node];
    if (known.binding == 0 || (reads_dummy && known.binding != binding_)) {
      known.value = compute(node);
      known.binding = binding_;
    }
    return known.value;
  }

 private:
  struct Known {
    Expansion value;
    std::size_t binding = 0;
  };

  Expansion compute(std::size_t node) {
    const Expr& part = nodes_[node].part;
    const auto argument = [&](std::size_t k) { return at(nodes_[node].arguments[k]); };
    switch (part.op()) {
      case Op::constant:
        return {part.value()};
      case Op::parameter:
        return {setting_.parameters[part.index()]};
      case Op::time:
        return {setting_.time, 0, {1, 0, 0, 1}};
      case Op::dummy:
        return dummies_[part.index()];
      case Op::state:
        return setting_.state_at(part.index(), setting_.time);
      case Op::past:
        return past(part.index(), argument(0));
      case Op::select: {
        const std::optional<int> condition = argument(0).sign();
        return condition ? argument(*condition != 0 ? 1 : 2) : Expansion::unknown();
      }
      case Op::integral:
        return integral(node, argument(1), argument(2));
      case Op::cutoff:
        return {nodes_[node].cutoff.value()({setting_.parameters})};
      default:
        if (part.arguments().empty()) return Expansion::unknown();
        const Expansion a = argument(0), b = argument(part.arguments().size() - 1);
        if (setting_.branches != nullptr && (part.reads() & formula::reads_dummy) == 0)
          boost::hash_combine(*setting_.branches, branch_of(part, a, b));
        return part.arguments().size() == 1 ? unary(part.op(), a) : binary(part.op(), a, b);
    }
  }

  [[nodiscard]] double branch_of(const Expr& part, const Expansion& a, const Expansion& b) const {
    switch (part.op()) {
      case Op::abs:
      case Op::sign:
      case Op::atan2:
      case Op::power:
        return a.level < 0;
      case Op::multiply:
        return is_square(part) && a.level < 0;
      case Op::min:
      case Op::max:
      case Op::less:
      case Op::less_equal:
        return a.level < b.level;
      case Op::floor:
        return std::floor(a.level);
      // A condition such as sin(t) > 0.9999 may hold only about a peak, where two quadrants meet.
      case Op::sin:
      case Op::cos:
      case Op::tan:
        return compares_ && a.is_linear() ? std::floor(a.level / (std::numbers::pi / 2)) : 0;
      default:
        return 0;
    }
  }

  [[nodiscard]] Expansion past(std::size_t state, const Expansion& when) const {
    if (!when.is_known()) return when;
    if (!when.term.grows()) return setting_.state_at_fixed(state, when.level);
    if (!when.is_linear() || when.term.coefficient < 0) return Expansion::unknown();
    Expansion value = setting_.state_at(state, when.level);
    value.term.rate *= when.term.amplitude();
    return value;
  }

  [[nodiscard]] Expansion unary(Op op, const Expansion& a) const {
    switch (op) {
      case Op::negate:
        return negated(a);
      case Op::abs:
        return a.sign() == -1 ? negated(a) : a;
      case Op::exp:
        return exp_of(a);
      case Op::log:
        return log_of(a);
      case Op::sqrt:
        return math_.power(a, {0.5});
      case Op::tanh:
        return tanh_of(a);
      case Op::sin:
      case Op::cos:
        if (a.is_linear()) note_frequency(std::abs(a.term.amplitude()));
        return op == Op::sin ? sin_of(a) : cos_of(a);
      case Op::tan:
        if (a.is_linear()) note_frequency(2 * std::abs(a.term.amplitude()));
        return tan_of(a);
      case Op::floor:
        if (a.is_linear()) note_frequency(2 * std::numbers::pi * std::abs(a.term.amplitude()));
        return math_.floor(a);
      case Op::sign:
        return a.sign() ? Expansion{1.0 * a.sign().value_or(0)} : Expansion::unknown();
      case Op::asin:
        return asin_of(a);
      case Op::acos:
        return acos_of(a);
      case Op::atan:
        return atan_of(a);
      case Op::sinh:
        return math_.sinh(a);
      case Op::cosh:
        return math_.cosh(a);
      case Op::log10:
        return math_.product({std::numbers::log10e}, log_of(a));
      case Op::erf:
        return erf_of(a);
      case Op::gamma:
        return gamma_of(a);
      case Op::logical_not:
        return truth(a, [](int sign) { return sign == 0; });
      default:
        return Expansion::unknown();
    }
  }

  [[nodiscard]] Expansion binary(Op op, const Expansion& a, const Expansion& b) const {
    const auto is_true = [](int sign) { return sign != 0; };
    switch (op) {
      case Op::add:
        return math_.sum(a, b);
      case Op::subtract:
        return math_.difference(a, b);
      case Op::multiply:
        return math_.product(a, b);
      case Op::divide:
        return math_.quotient(a, b);
      case Op::power:
        return math_.power(a, b);
      case Op::atan2:
        return math_.angle(a, b);
      case Op::max:
        return math_.maximum(a, b);
      case Op::min:
        return negated(math_.maximum(negated(a), negated(b)));
      case Op::less:
        return truth(math_.difference(a, b), [](int sign) { return sign < 0; });
      case Op::less_equal:
        return truth(math_.difference(a, b), [](int sign) { return sign <= 0; });
      case Op::equal:
        return truth(math_.difference(a, b), [](int sign) { return sign == 0; });
      case Op::logical_and:
        return math_.product(truth(a, is_true), truth(b, is_true));
      case Op::logical_or:
        return math_.maximum(truth(a, is_true), truth(b, is_true));
      default:
        return Expansion::unknown();
    }
  }

  template <class Test>
  static Expansion truth(const Expansion& a, const Test& test) {
    const std::optional<int> sign = a.sign();
    return sign ? Expansion{test(*sign) ? 1.0 : 0.0} : Expansion::unknown();
  }

  void note_frequency(double frequency) const {
    if (std::ranges::count(setting_.frequencies, frequency) == 0)
      setting_.frequencies.push_back(frequency);
  }

  // Doubles the panels until both the level and the term have converged.
  Expansion integral(std::size_t node, const Expansion& from, const Expansion& to) {
    using criteria::value_states::most_panels;
    const Expansion width = math_.difference(to, from);
    // A window that keeps widening holds the transient, which the attractor does not determine.
    if (!width.is_known() || width.term.grows()) return Expansion::unknown();
    Expansion coarse = mean_over(node, from, width.level, 1);
    // Nothing reads the coefficient of the whole formula.
    const bool is_enough = node + 1 == nodes_.size() && coarse.level == 0 && coarse.term.exists();
    for (int panels = 2; !is_enough && coarse.is_known() && panels <= most_panels; panels *= 2) {
      Expansion fine = mean_over(node, from, width.level, panels);
      const double change = std::abs(fine.level - coarse.level);
      const bool term_agrees =
          !math_.difference({0, 0, fine.term}, {0, 0, coarse.term}).term.exists();
      const bool converged = change <= math_.noise * std::abs(fine.level) && term_agrees;
      if (converged || panels == most_panels) fine.error += change;
      coarse = fine;
      if (converged) break;
    }
    return math_.product(width, coarse);
  }

  Expansion mean_over(std::size_t node, const Expansion& from, double width, int panels) {
    using Rule = boost::math::quadrature::gauss<double, 10>;
    const std::size_t dummy = nodes_[node].part.index();
    if (dummies_.size() <= dummy) dummies_.resize(dummy + 1);
    const Expansion outer = dummies_[dummy];
    Expansion mean;
    for (int panel = 0; panel < panels; ++panel) {
      for (std::size_t k = 0; k < Rule::abscissa().size(); ++k) {
        for (const double place : {-Rule::abscissa()[k], Rule::abscissa()[k]}) {
          dummies_[dummy] = from;
          dummies_[dummy].level += width * (panel + (1 + place) / 2) / panels;
          ++binding_;
          const Expansion weight{Rule::weights()[k] / (2 * panels)};
          mean = math_.sum(mean, math_.product(weight, at(nodes_[node].arguments[0])));
        }
      }
    }
    dummies_[dummy] = outer;
    ++binding_;
    return mean;
  }

  const std::vector<ValueFormula::Node>& nodes_;
  bool compares_;
  const ExpansionSetting& setting_;
  const ExpansionArithmetic& math_;
  std::vector<Known> known_;
  std::vector<Expansion> dummies_;
  std::size_t binding_ = 1;  // counts the changes of the dummies
};

}  // namespace

Expansion expand(const ValueFormula& formula, const ExpansionSetting& setting) {
  return Expander(formula, setting).at(formula.nodes.size() - 1);
}

}  // namespace refugia::analysis
