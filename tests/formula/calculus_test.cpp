#include <cmath>
#include <numbers>
#include <random>

#include "formula/parser.hpp"
#include "formula/transform.hpp"
#include "refugia/formula/evaluator.hpp"
#include "support/catch.hpp"

using namespace refugia::formula;

namespace {

Expr of(const std::string& text) { return parse(text, {"a", "b"}, {"x", "y"}); }

struct Exponential : Past {
  [[nodiscard]] double value(std::size_t /*state*/, double when) const override {
    return std::exp(when);
  }
  [[nodiscard]] double slope(std::size_t /*state*/, double when) const override {
    return std::exp(when);
  }
};

/// 1 on a stretch too short for any quadrature node to find, else 0.
struct Blip : Past {
  [[nodiscard]] double value(std::size_t /*state*/, double when) const override {
    return when > 0.3 && when < 0.3001 ? 1 : 0;
  }
  void corners(double from, double to, std::vector<double>& times) const override {
    for (const double corner : {0.3, 0.3001}) {
      if (corner > from && corner < to) times.push_back(corner);
    }
  }
};

double at(const Expr& e, double a, double x, double y = 1, double time = 1) {
  const Exponential past;
  return Evaluator(e)({std::vector{a, 0.7}, std::vector{x, y}, time, &past});
}

std::string random_formula(std::mt19937& engine, int depth) {
  static const std::vector<std::string> leaves{"a", "b",   "x",        "y",
                                               "t", "1.5", "x(t - a)", "y(t - x)"};
  static const std::vector<std::string> forms{"(# + #)",
                                              "(# - #)",
                                              "(#*#)",
                                              "(#/(1 + #^2))",
                                              "(2 + sin(#))^tanh(#)",
                                              "exp(cos(#))",
                                              "log(1 + #^2)",
                                              "sqrt(1 + #^4)",
                                              "abs(#)",
                                              "min(#, #)",
                                              "max(#, #)",
                                              "if(x < 1, #, #)",
                                              "(-#)",
                                              "cos(#)^5",
                                              "tan(sin(#))",
                                              "asin(sin(#)/2)",
                                              "acos(tanh(#)/2)",
                                              "atan(#)",
                                              "atan2(2 + sin(#), #)",
                                              "sinh(cos(#))",
                                              "cosh(sin(#))",
                                              "log10(2 + sin(#))",
                                              "erf(#)",
                                              "gamma(2 + sin(#))",
                                              "mod(#, 0.77)",
                                              "(1 - exp(sin(#)))",
                                              "integral(sin(s*a)*x(s)*y, s, t - a, tanh(#))"};
  if (depth == 0) return leaves[engine() % leaves.size()];
  std::string text;
  for (const char c : forms[engine() % forms.size()])
    text += c == '#' ? random_formula(engine, depth - 1) : std::string(1, c);
  return text;
}

}  // namespace

TEST_CASE("derivatives of random formulas match differences") {
  std::mt19937 engine(11);
  const auto draw = [&] { return 0.2 + 1.5 * static_cast<double>(engine()) * 0x1p-32; };
  for (int trial = 0; trial < 400; ++trial) {
    const std::string text = random_formula(engine, 1 + trial % 3);
    const Expr f = of(text);
    const double a = draw();
    const double x = draw();
    const double y = draw();
    const double t = draw();
    constexpr double h = 1e-6;
    const auto near = [](double rise) { return Approx(rise / (2 * h)).epsilon(1e-6).margin(1e-7); };
    INFO(text);
    CHECK(at(differentiate(f, parameter(0)), a, x, y, t) ==
          near(at(f, a + h, x, y, t) - at(f, a - h, x, y, t)));
    CHECK(at(differentiate(f, state(0)), a, x, y, t) ==
          near(at(f, a, x + h, y, t) - at(f, a, x - h, y, t)));
    CHECK(at(differentiate(f, now()), a, x, y, t) ==
          near(at(f, a, x, y, t + h) - at(f, a, x, y, t - h)));
  }
}

TEST_CASE("derivatives are right at and near zero") {
  const Expr power = differentiate(of("x^a"), state(0));
  CHECK(at(power, 2.5, 0) == 0);
  CHECK(at(power, 1, 0) == 1);
  CHECK(at(power, 0, 0) == 0);
  CHECK(std::isinf(at(power, 0.5, 0)));
  CHECK(at(power, 3, -2) == 12);
  CHECK(at(differentiate(of("x^a"), parameter(0)), 2, 0) == 0);
  CHECK(at(differentiate(of("max(x - 1, 0)^a"), state(0)), 0.5, 0.5) == 0);
  CHECK(at(differentiate(of("x*(y/(x + y))"), state(0)), 0, 1e-200, 1e-200) == Approx(0.25));
}

TEST_CASE("integrals match closed forms") {
  const auto exactly = [](double value) { return Approx(value).epsilon(1e-12); };
  CHECK(at(of("integral(x(s), s, t - a, t)"), 3, 0) == exactly(std::exp(1) - std::exp(-2)));
  CHECK(at(of("integral(s, s, 2, 0)"), 0, 0) == exactly(-2));
  CHECK(at(of("integral(sin(s), s, -a, a)"), 3, 0) == Approx(0).margin(1e-14));
  CHECK(at(of("integral(cos(s), s, 0, 200)"), 0, 0) == Approx(std::sin(200)).margin(1e-11));
  CHECK(at(of("integral(sqrt(s) + if(s < b, 1, 0), s, 0, 1)"), 0, 0) ==
        Approx(2.0 / 3 + 0.7).epsilon(1e-10));
  CHECK(at(of("integral(s*integral(s*u, u, 0, s), s, 0, a)"), 2, 0) == exactly(3.2));
  CHECK(at(of("integral(integral(s, s, 0, s), s, 0, a)"), 3, 0) == exactly(4.5));
}

TEST_CASE("integrals are split at the corners of the past") {
  const Blip blip;
  for (const char* text : {"integral(x(s), s, t - 1, t)", "integral(x(t - s), s, 0, 1)"}) {
    CHECK(Evaluator(of(text))({{}, {}, 1, &blip}) == Approx(1e-4).epsilon(1e-10));
  }
}

TEST_CASE("a named integral may be lagged within another") {
  const Scope scope{{{"total", of("integral(x(s), s, t - 1, t)")}}};
  const double factor = 1 - std::exp(-1);
  CHECK(at(parse("total(t - 1)", scope), 0, 0) == Approx(factor).epsilon(1e-12));
  CHECK(at(parse("integral(total(s), s, t - 1, t)", scope), 0, 0) ==
        Approx(std::exp(1) * factor * factor).epsilon(1e-12));
}

TEST_CASE("a constant lag is found however it is written") {
  for (const char* text : {"t - a", "-a + t", "t - a/2 - a/2", "-(a - t)", "(2*t - 2*a)/2",
                           "if(b > 0, t - a, t)", "min(t - a, t)"}) {
    INFO(text);
    const std::optional<Expr> lag = constant_lag(of(text));
    REQUIRE(lag);
    CHECK(lag->is_fixed());
    CHECK(at(*lag, 3, 0) == 3);
  }
  for (const char* text :
       {"t/2", "t - x", "a*t", "-a", "t - sin(t)", "if(t < 5, t - 1, t - 2)", "t - x(t - 1)"}) {
    INFO(text);
    CHECK_FALSE(constant_lag(of(text)));
  }
}

TEST_CASE("an evaluator takes many formulas at once") {
  std::vector<Expr> formulas;
  formulas.reserve(3000);
  for (int i = 0; i < 3000; ++i) formulas.push_back(input(0) * i + state(0));
  std::vector<double> results(formulas.size());
  const Evaluator all(formulas);
  all({{}, std::vector{0.5}, 0, nullptr, std::vector{2.0}}, results);
  CHECK(results.front() == 0.5);
  CHECK(results.back() == 5998.5);
}

TEST_CASE("the gamma function has the second derivative of the tables") {
  using std::numbers::egamma, std::numbers::pi;
  const Expr slope = differentiate(of("gamma(x)"), state(0));
  CHECK(at(slope, 0, 1) == Approx(-egamma).epsilon(1e-13));
  CHECK(at(differentiate(slope, state(0)), 0, 1) ==
        Approx(egamma * egamma + pi * pi / 6).epsilon(1e-13));
  CHECK(std::isnan(at(slope, 0, -2)));
}

TEST_CASE("A prepared workspace serves any states and time at its parameters") {
  const Evaluator evaluator(of("exp(-a*b)*x + integral(a*s, s, 0, b) + integral(b*x(s), s, 0, t)"));
  const Exponential past;
  std::vector<double> workspace;
  for (const double a : {2.0, -1.0}) {
    const std::vector parameters{a, 3.0};
    evaluator.prepare(parameters, workspace);
    for (const double x : {0.5, 4.0}) {
      double found = 0;
      evaluator({parameters, std::vector{x, 1.0}, x, &past}, {&found, 1}, workspace);
      CHECK(found == Approx(std::exp(-3 * a) * x + 4.5 * a + 3 * std::expm1(x)).epsilon(1e-9));
    }
  }
}

TEST_CASE("A difference from 1 keeps the digits of a rare population, and its value elsewhere") {
  struct Case {
    const char* formula;
    double slope_at_zero;
    double (*plain)(double x);
  };
  const Case tried = GENERATE(
      Case{"1 - (1 + x/a)^(-a)", 1, [](double x) { return 1 - std::pow(1 + x / 6, -6); }},
      Case{"1 - 1/(1 + x)", 1, [](double x) { return 1 - 1 / (1 + x); }},
      Case{"1 - (a/(a + x))^3", 0.5, [](double x) { return 1 - std::pow(6 / (6 + x), 3); }},
      Case{"1 - (1 - x)^a", 6, [](double x) { return 1 - std::pow(1 - x, 6); }},
      Case{"sqrt(1 + 4*x) - 1", 2, [](double x) { return std::sqrt(1 + 4 * x) - 1; }},
      Case{"a - a*exp(-x)", 6, [](double x) { return 6 - 6 * std::exp(-x); }},
      Case{"1 - exp(-x)*exp(-a*x)", 7, [](double x) { return 1 - std::exp(-7 * x); }});
  CAPTURE(tried.formula);
  CHECK(at(of(tried.formula), 6, 1e-40) / 1e-40 == Approx(tried.slope_at_zero).epsilon(1e-13));
  for (const double x : {0.01, 0.4, 0.7, 2.1, 1e20})
    CHECK(at(of(tried.formula), 6, x) == Approx(tried.plain(x)).epsilon(1e-12));
  CHECK(at(of("1 - 1/(1 + exp(x))"), 6, 1000) == 1);
}
