#include "formula/extended.hpp"

#include <numbers>
#include <random>

#include "formula/arithmetic.hpp"
#include "formula/extended_arguments.hpp"
#include "formula/parser.hpp"
#include "support/catch.hpp"

using namespace refugia::formula;

TEST_CASE("within a double's range, extended numbers compute as doubles do") {
  std::mt19937_64 random(5);
  std::vector<double> values{0, 1, -1, 2, 0.5, HUGE_VAL, -HUGE_VAL, std::nan("")};
  for (int i = 0; i < 40; ++i) {
    const double size = std::ldexp(1 + static_cast<double>(random() % 1000) / 1000,
                                   static_cast<int>(random() % 900) / (i % 2 == 0 ? 1 : 100));
    values.push_back((i % 3 == 0 ? -1 : 1) * (i % 4 < 2 ? size : 1 / size));
  }
  for (int code = static_cast<int>(Op::add); code <= static_cast<int>(Op::log1p); ++code) {
    const auto op = static_cast<Op>(code);
    if (!is_arithmetic(op)) continue;
    for (const double a : values) {
      for (const double b : values) {
        const double plain = apply(op, a, b), got = apply(op, Extended(a), Extended(b)).to_double();
        INFO("operation " << code << " on " << a << " and " << b);
        if (std::isnormal(plain) && op != Op::exp) {
          REQUIRE(got == plain);
        } else {
          REQUIRE((std::isnan(plain) ? std::isnan(got) : got == Approx(plain).margin(1e-307)));
        }
      }
    }
  }
}

TEST_CASE("beyond that range, formulas keep their logarithms") {
  const auto logarithm = [](const char* text) {
    const std::array<Extended, 2> states{Extended::exp(-40000), Extended::exp(-40001)};
    Extended result = 0;
    Evaluator(parse(text, {}, {"x", "y"})).extended({.states = states}, {&result, 1});
    return result.log();
  };
  const auto exactly = [](double value) { return Approx(value).epsilon(1e-14).margin(1e-10); };
  CHECK(logarithm("x*y/(x + y)") == exactly(-40001 - std::log(1 + 1 / std::numbers::e)));
  CHECK(logarithm("x^0.02") == exactly(-800));
  CHECK(logarithm("sqrt(x) + sqrt(2*x)") == exactly(-20000 + std::log(1 + std::sqrt(2))));
  CHECK(logarithm("(-x)^5/-y") == exactly(-200000 + 40001));
  CHECK(logarithm("1 + x") == 0);
  for (const char* text :
       {"1 - exp(-x)", "exp(x) - 1", "log(1 + x)", "-log(1 - x)", "tan(x)", "asin(x)", "atan(x)",
        "atan2(x, 1)", "sinh(x)", "erf(x)*sqrt(pi)/2", "1/gamma(x)", "mod(x, 1)",
        "x*ceil(y)*sign(y)", "10^log10(x)", "1/cosh(log(x))/2", "x*tan(atan2(x, y))/exp(1)"}) {
    INFO(text);
    CHECK(logarithm(text) == exactly(-40000));
  }
  CHECK(logarithm("if(y < x, min(x, tanh(y)), 1)") == exactly(-40001));
  CHECK(logarithm("exp(log(x)/2)") == exactly(-20000));
  CHECK(logarithm("integral(x*exp(-3000*(s - 0.5)^2*4), s, 0, 1)") ==
        exactly(-40000 + std::log(std::numbers::pi / 12000) / 2));
}
