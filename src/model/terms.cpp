#include "model/terms.hpp"

#include "formula/transform.hpp"

namespace refugia::model {
namespace {

using formula::Expr;
using formula::Op;

/// Shared parts can make the pieces exponentially many; what is left then stays whole.
constexpr std::size_t most_pieces = 4096;

// A product carries its sign on its first factor, as in -a*x.
SignedTerm without_leading_sign(const Expr& term) {
  if (term.op() == Op::negate) return {term[0], true};
  if (term.op() == Op::constant && term.value() < 0) return {-term, true};
  if (term.op() != Op::multiply && term.op() != Op::divide) return {term};
  const SignedTerm first = without_leading_sign(term[0]);
  return {Expr::make(term.op(), {first.size, term[1]}), first.negative};
}

void append_terms(const Expr& e, bool negative, std::vector<SignedTerm>& terms) {
  const Op op = terms.size() < most_pieces ? e.op() : Op::constant;
  if (op == Op::add || op == Op::subtract) {
    append_terms(e[0], negative, terms);
    append_terms(e[1], negative != (op == Op::subtract), terms);
  } else if (op == Op::negate) {
    append_terms(e[0], !negative, terms);
  } else {
    const SignedTerm term = without_leading_sign(e);
    terms.push_back({term.size, term.negative != negative});
  }
}

void append_factors(const Expr& e, bool divides, std::vector<Expr>& factors) {
  const Op op = factors.size() < most_pieces ? e.op() : Op::constant;
  if (op == Op::multiply || op == Op::divide) {
    append_factors(e[0], divides, factors);
    append_factors(e[1], divides != (op == Op::divide), factors);
  } else if (op == Op::negate) {
    factors.emplace_back(-1);
    append_factors(e[0], divides, factors);
  } else {
    factors.push_back(divides ? 1 / e : e);
  }
}

}  // namespace

std::vector<SignedTerm> terms_of(const Expr& sum) {
  std::vector<SignedTerm> terms;
  append_terms(sum, false, terms);
  return terms;
}

std::vector<Expr> factors_of(const Expr& product) {
  std::vector<Expr> factors;
  append_factors(product, false, factors);
  return factors;
}

bool reads_state(const Expr& formula, std::size_t state) {
  return formula::has_part(formula, [&](const Expr& part) {
    return (part.op() == Op::state || part.op() == Op::past) && part.index() == state;
  });
}

Expr with_state_as(const Expr& formula, std::size_t state, const Expr& value) {
  return formula::substitute(formula, [&](const Expr& part) -> std::optional<Expr> {
    if (part.op() == Op::state && part.index() == state) return value;
    if (part.op() != Op::past || part.index() != state) return std::nullopt;
    return formula::at_time(value, with_state_as(part[0], state, value));
  });
}

}  // namespace refugia::model
