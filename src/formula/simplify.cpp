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
  if ((e.reads() & (reads_state | reads_past | reads_input)) == 0) return std::nullopt;
  if (e.op() == Op::subtract) {
    if (e[0].is(1) && e[1].op() == Op::exp) return -Expr::make(Op::expm1, {e[1][0]});
    if (e[1].is(1) && e[0].op() == Op::exp) return Expr::make(Op::expm1, {e[0][0]});
  } else if (e.op() == Op::log) {
    const Expr& sum = e[0];
    if (sum.op() == Op::add && sum[0].is(1)) return Expr::make(Op::log1p, {sum[1]});
    if (sum.op() == Op::add && sum[1].is(1)) return Expr::make(Op::log1p, {sum[0]});
    if (sum.op() == Op::subtract && sum[0].is(1)) return Expr::make(Op::log1p, {-sum[1]});
  }
  return std::nullopt;
}

}  // namespace refugia::formula
