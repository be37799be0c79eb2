#include "analysis/equilibria/steady_formulas.hpp"

#include <boost/math/quadrature/gauss.hpp>
#include <optional>

#include "formula/transform.hpp"

namespace refugia::analysis {
namespace {

using formula::Expr;
using formula::Op;

Expr gauss_sum(const Expr& integral, int panels) {
  using Rule = boost::math::quadrature::gauss<double, 20>;
  const Expr width = integral[2] - integral[1];
  Expr sum = 0;
  for (int panel = 0; panel < panels; ++panel) {
    for (std::size_t k = 0; k < Rule::abscissa().size(); ++k) {
      for (const double offset : {-Rule::abscissa()[k], Rule::abscissa()[k]}) {
        const Expr point = integral[1] + width * ((panel + (1 + offset) / 2) / panels);
        sum = sum + Rule::weights()[k] / (2 * panels) * width *
                        formula::replace_dummy(integral[0], integral.index(), point);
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
