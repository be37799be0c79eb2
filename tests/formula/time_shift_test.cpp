#include <array>
#include <cmath>
#include <random>
#include <string>

#include "formula/parser.hpp"
#include "formula/transform.hpp"
#include "refugia/formula/evaluator.hpp"
#include "support/catch.hpp"

namespace refugia::formula {
namespace {

struct ShiftedWave final : Past {
  explicit ShiftedWave(double by) : shift(by) {}
  [[nodiscard]] double value(std::size_t /*state*/, double when) const override {
    return 2 + std::sin(when - shift);
  }
  double shift;
};

std::string random_kernel(std::mt19937& engine, int depth) {
  static const std::array<std::string, 12> leaves{
      "(t - s)",   "t",        "s",   "a",   "x(s)",           "exp(a*s)",
      "exp(-a*t)", "exp(t*a)", "a^s", "a^t", "exp((a + b)*s)", "exp(b*t)"};
  static const std::array<std::string, 9> forms{"(# + #)", "(# - #)", "(#*#)",   "(#*#)",   "(#/#)",
                                                "(#/#)",   "(-#)",    "sqrt(#)", "exp(#/9)"};
  if (depth == 0) return leaves[engine() % leaves.size()];
  std::string text;
  for (const char c : forms[engine() % forms.size()])
    text +=
        c == '#' ? random_kernel(engine, static_cast<int>(engine() % depth)) : std::string(1, c);
  return text;
}

}  // namespace

TEST_CASE("a formula that is called time-invariant has the same value on a shifted solution") {
  std::mt19937 engine(7);
  const std::array parameters{0.3, 0.7};
  int compared = 0;
  for (int trial = 0; trial < 3000; ++trial) {
    const std::string text = "integral(" + random_kernel(engine, 3) + ", s, t - 2, t - 1)" +
                             (trial % 2 == 0 ? "" : "/exp(a*t)");
    const Expr formula = parse(text, {"a", "b"}, {"x"});
    if (formula.is_fixed() || !is_time_invariant(formula)) continue;
    const auto after = [&](double shift) {
      const ShiftedWave wave(shift);
      return Evaluator(formula)(
          {parameters, std::array{wave.value(0, 3 + shift)}, 3 + shift, &wave});
    };
    if (!std::isfinite(after(0))) continue;
    INFO(text);
    CHECK(after(1.25) == Approx(after(0)).epsilon(1e-8).margin(1e-10));
    ++compared;
  }
  CHECK(compared > 100);
}

}  // namespace refugia::formula
