#include "formula/simplify.hpp"

#include "formula/arithmetic.hpp"

namespace refugia::formula {
namespace {

bool is_number(const Expr& e) { return e.op() == Op::constant; }

std::optional<Expr> simplify_product(const Expr& a, const Expr& b) {
  if (a.is(0) || b.is(1)) return a;
  if (b.is(0) || a.is(1)) return b;
  if (a.is(-1)) return -b;
  if (b.is(-1)) return -a;
  return std::nullopt;
}

std::optional<Expr> simplify_power(const Expr& x, const Expr& p) {
  if (p.is(0)) return Expr(1);
  if (p.is(0.5)) return Expr::make(Op::sqrt, {x});
  if (p.is(1)) return x;
  if (p.is(2)) return x * x;
  if (p.is(3)) return x * x * x;
  if (p.is(4)) return (x * x) * (x * x);
  if (p.is(-0.5) || p.is(-1) || p.is(-2) || p.is(-3) || p.is(-4)) {
    return 1 / Expr::make(Op::power, {x, -p});
  }
  return std::nullopt;
}

bool varies_with_states(const Expr& e) {
  return (e.reads() & (reads_state | reads_past | reads_input)) != 0;
}

// What is added to `base` in a sum or difference.
std::optional<Expr> beside(const Expr& base, const Expr& sum) {
  if (sum.op() == Op::add && sum[0] == base) return sum[1];
  if (sum.op() == Op::add && sum[1] == base) return sum[0];
  if (sum.op() == Op::subtract && sum[0] == base) return -sum[1];
  return std::nullopt;
}

// e - 1 with all its digits, if e is built from parts such as 1 + u that are 1 where u is 0.
std::optional<Expr> excess_over_one(const Expr& e) {
  if (!varies_with_states(e)) return std::nullopt;
  // Far from 1 nothing cancels, while the other form may overflow or leave its domain.
  const auto where_small = [&](const Expr& u, const Expr& excess) {
    const Expr is_small = Expr::make(Op::less, {Expr::make(Op::abs, {u}), 0.5});
    return Expr::make(Op::select, {is_small, excess, e + Expr(-1)});
  };
  const Op op = e.op();
  if (op == Op::exp) return Expr::make(Op::expm1, {e[0]});
  if (op == Op::divide) {
    if (!e[0].is_fixed()) return std::nullopt;
    const std::optional<Expr> u = e[0].is(1) ? excess_over_one(e[1]) : beside(e[0], e[1]);
    return u ? std::optional(where_small(*u / e[0], -*u / e[1])) : std::nullopt;
  }
  if (op != Op::multiply && op != Op::sqrt && op != Op::power) return beside(1, e);
  const std::optional<Expr> u = excess_over_one(e[0]);
  if (!u) return std::nullopt;
  if (op == Op::sqrt) return where_small(*u, *u / (1 + e));
  if (op == Op::power)
    return where_small(*u, Expr::make(Op::expm1, {e[1] * Expr::make(Op::log1p, {*u})}));
  const std::optional<Expr> v = e[0] == e[1] ? u : excess_over_one(e[1]);
  return v ? std::optional(where_small(*u, *u * e[1] + *v)) : std::nullopt;
}

// e - base likewise, if e is the base times such a formula.
std::optional<Expr> excess_over(const Expr& base, const Expr& e) {
  if (base.is(1)) return excess_over_one(e);
  if (e.op() != Op::multiply || (e[0] != base && e[1] != base)) return std::nullopt;
  const std::optional<Expr> excess = excess_over_one(e[e[0] == base ? 1 : 0]);
  return excess ? std::optional(base * *excess) : std::nullopt;
}

}  // namespace

std::optional<Expr> simplify(Op op, std::span<const Expr> arguments, std::size_t index) {
  if (arguments.empty()) return std::nullopt;
  const Expr& a = arguments.front();
  const Expr& b = arguments.back();
  if (is_arithmetic(op) && is_number(a) && is_number(b)) return apply(op, a.value(), b.value());
  switch (op) {
    case Op::add:
      if (a.is(0)) return b;
      if (b.is(0)) return a;
      break;
    case Op::subtract:
      if (a.is(0)) return -b;
      if (b.is(0)) return a;
      break;
    case Op::multiply:
      return simplify_product(a, b);
    case Op::divide:
      if (a.is(0) || b.is(1)) return a;
      break;
    case Op::power:
      return simplify_power(a, b);
    case Op::negate:
      if (a.op() == Op::negate) return a[0];
      break;
    case Op::past:
      if (a.op() == Op::time) return state(index);
      break;
    case Op::select:
      if (is_number(a)) return a.is(0) ? b : arguments[1];
      if (arguments[1] == b) return b;
      break;
    case Op::integral:
      if (a.is(0) || arguments[1] == b) return Expr(0);
      break;
    default:
      break;
  }
  return std::nullopt;
}

std::optional<Expr> without_cancellation(const Expr& e) {
  if (!varies_with_states(e)) return std::nullopt;
  if (e.op() == Op::subtract) {
    if (std::optional<Expr> excess = excess_over(e[1], e[0])) return excess;
    if (const std::optional<Expr> excess = excess_over(e[0], e[1])) return -*excess;
  } else if (e.op() == Op::log) {
    if (const std::optional<Expr> u = beside(1, e[0])) return Expr::make(Op::log1p, {*u});
  }
  return std::nullopt;
}

}  // namespace refugia::formula
