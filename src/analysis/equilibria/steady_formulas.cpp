#include "analysis/equilibria/steady_formulas.hpp"

#include <boost/math/quadrature/gauss.hpp>
#include <cmath>
#include <optional>

#include "formula/transform.hpp"

namespace refugia::analysis {
namespace {

using formula::Expr;
using formula::Op;

// As a gamma kernel has, unless its shape is whole.
bool has_fractional_power(const Expr& integral) {
  return formula::has_part(integral[0], [&](const Expr& part) {
    const bool is_whole = part.op() == Op::power && part[1].op() == Op::constant &&
                          part[1].value() == std::floor(part[1].value());
    return (part.op() == Op::sqrt || (part.op() == Op::power && !is_whole)) &&
           part[0].has_free_dummy(integral.index()) && (part[0].reads() & formula::reads_past) == 0;
  });
}

// Such a power is not smooth at an end, so the nodes are drawn to the ends by u^2 (3 - 2u).
Expr gauss_sum(const Expr& integral, int panels) {
  const bool graded = has_fractional_power(integral);
  using Rule = boost::math::quadrature::gauss<double, 20>;
  const Expr width = integral[2] - integral[1];
  Expr sum = 0;
  for (int panel = 0; panel < panels; ++panel) {
    for (std::size_t k = 0; k < Rule::abscissa().size(); ++k) {
      for (const double offset : {-Rule::abscissa()[k], Rule::abscissa()[k]}) {
        const double u = (panel + (1 + offset) / 2) / panels;
        const double weight = Rule::weights()[k] / (2 * panels) * (graded ? 6 * u * (1 - u) : 1);
        const Expr point = integral[1] + width * (graded ? u * u * (3 - 2 * u) : u);
        sum = sum + weight * width * formula::replace_dummy(integral[0], integral.index(), point);
      }
    }
  }
  return sum;
}

class TermSplitter {
 public:
  std::vector<Expr> of(const Expr& e) {
    std::vector<Expr> terms;
    append(e, 1, terms);
    return terms;
  }

 private:
  void append(const Expr& e, double sign, std::vector<Expr>& terms) {
    if (e.is(0)) return;
    // Shared parts can make the terms exponentially many; what is left then stays whole.
    const Op op = e.is_fixed() || --work_left_ < 0 ? Op::constant : e.op();
    if (op == Op::add || op == Op::subtract) {
      append(e[0], sign, terms);
      append(e[1], op == Op::add ? sign : -sign, terms);
    } else if (op == Op::negate) {
      append(e[0], -sign, terms);
    } else if (op == Op::divide) {
      for (const Expr& term : of(e[0])) terms.push_back(signed_term(term / e[1], sign));
    } else if (op == Op::multiply) {
      append_product(e, sign, terms);
    } else {
      terms.push_back(signed_term(e, sign));
    }
  }

  void append_product(const Expr& e, double sign, std::vector<Expr>& terms) {
    std::vector<Expr> left = of(e[0]);
    std::vector<Expr> right = of(e[1]);
    if (left.size() > 1 && right.size() > 1 && left.size() * right.size() > 16) {
      if (left.size() < right.size()) {
        left.assign(1, e[0]);
      } else {
        right.assign(1, e[1]);
      }
    }
    for (const Expr& a : left) {
      for (const Expr& b : right) terms.push_back(signed_term(a * b, sign));
    }
  }

  static Expr signed_term(const Expr& term, double sign) { return sign > 0 ? term : -term; }

  long work_left_ = 20000;
};

}  // namespace

Expr on_face(const Expr& formula, const std::vector<bool>& present) {
  return formula::substitute(formula, [&](const Expr& e) -> std::optional<Expr> {
    if (e.op() == Op::state && !present[e.index()]) return Expr(0);
    return std::nullopt;
  });
}

Expr with_gauss_sums(const Expr& formula, int panels) {
  return formula::substitute(formula, [&](const Expr& e) -> std::optional<Expr> {
    if (e.op() == Op::time) return Expr(0);
    if (e.op() != Op::integral || (e.reads() & formula::reads_past) == 0) return std::nullopt;
    return with_gauss_sums(gauss_sum(e, panels), panels);
  });
}

std::vector<Expr> additive_terms(const Expr& formula) { return TermSplitter().of(formula); }

}  // namespace refugia::analysis
