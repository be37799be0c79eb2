#include "formula/parser.hpp"

#include <cmath>
#include <numbers>
#include <random>
#include <thread>

#include "refugia/formula/evaluator.hpp"
#include "support/refusal.hpp"

using namespace refugia::formula;

namespace {

Expr read(const std::string& text) { return parse(text, {"a", "tau", "k1"}, {"x", "x_m"}); }

double value_of(const std::string& text) {
  return Evaluator(read(text))({std::vector{2.0, 0.5, 7.0}, std::vector{3.0, 0.0}, 10});
}

std::string repeated(const std::string& text, int count) {
  std::string result;
  for (int i = 0; i < count; ++i) result += text;
  return result;
}

}  // namespace

TEST_CASE("operators bind as in mathematics") {
  const std::vector<std::pair<std::string, double>> cases{{"1 + a*x", 7},
                                                          {"-x^2", -9},
                                                          {"a^x^2", 512},
                                                          {"a**-1", 0.5},
                                                          {"x - a - 1", 0},
                                                          {"12/a/x", 2},
                                                          {"[a + {x - 1}]*t", 40},
                                                          {"pi", std::numbers::pi},
                                                          {".5e1 + 5.", 10},
                                                          {"min(x, a, 5) + max(x, a)", 5},
                                                          {"pow(a, 5)", 32},
                                                          {"1 < a < x", 1},
                                                          {"1 < x < a", 0},
                                                          {"x > a > 1", 1},
                                                          {"a != x", 1},
                                                          {"a >= 2 and a <= 2 and a == 2", 1},
                                                          {"not a > x", 1},
                                                          {"a < x or a > x and a > x", 1},
                                                          {"if(a > x, 1, abs(-x))", 3},
                                                          {"ln(a) - log(a)", 0},
                                                          {"1 +\n a", 3}};
  for (const auto& [text, expected] : cases) {
    INFO(text);
    CHECK(value_of(text) == expected);
  }
}

TEST_CASE("simplifying keeps the order of operations") {
  CHECK(value_of("(a + 1e16) + 1 - 1e16") == (2 + 1e16) + 1 - 1e16);
  CHECK(read("a + x") != read("x + a"));
  CHECK(read("x^3") == read("x*x*x"));
  CHECK(read("x^-2") == read("1/(x*x)"));
  CHECK(read("x^0.5") == read("sqrt(x)"));
  CHECK(read("x(t) + x(t - 0)") == state(0) + state(0));
  CHECK(read("1*x + 0*a + if(1 < 2, 0, a)") == state(0));
  CHECK(read("integral(x(s), s, 0, t)") == read("integral(x(u), u, 0, t)"));
}

TEST_CASE("undefined values go where they should") {
  CHECK(value_of("x_m*x_m/(x_m + x_m)") == 0);
  CHECK(value_of("if(x_m > 0, log(-x), 4)") == 4);
  CHECK(std::isnan(value_of("max(log(-x), 1)")));
  CHECK(std::isnan(value_of("min(1, log(-x))")));
}

TEST_CASE("a formula pasted from a paper is the same formula") {
  CHECK(read("a·x(t − τ) – x²") == read("a*x(t - tau) - x^2"));
  CHECK(read("k₁\u00a0×\u2009xₘ⁻¹ ≥ √(π)") == read("k1*x_m^-1 >= sqrt(pi)"));
  CHECK(read("𝑎⋅𝑥÷𝜏") == read("a*x/tau"));
  CHECK(plain_name("α₁") == "alpha1");
  CHECK_FALSE(plain_name("a b"));
}

TEST_CASE("a faulty formula gets its remedy") {
  const std::vector<std::pair<std::string, std::string>> cases{
      {"2x", "write 2*x"},
      {"a x", "write a*x"},
      {"ax", "write a*x"},
      {"a(1 - x)", "write a*(...)"},
      {"(a)(x)", "write )*("},
      {"tua", "did you mean 'tau'"},
      {"X", "did you mean 'x'"},
      {"epx(x)", "did you mean 'exp'"},
      {"e^x", "exp(...)"},
      {"0,5*x", "point"},
      {"x = 1", "'=='"},
      {"x'", "neutral"},
      {"(x", "needs ')'"},
      {"x)", "not ')'"},
      {"x +", "needs a value"},
      {" ", "empty"},
      {"exp(a, x)", "takes 1 argument"},
      {"1e999", "1e308"},
      {"liminf(x)", "claim"},
      {"integral(x(s), 0, 1)", "integral(FORMULA, s, FROM, TO)"},
      {"integral(x, t, 0, 1)", "another name"},
      {"integral(1, s, 0, s)", "unknown name 's'"},
      {"τ + $", "\n    τ + $\n        ^"}};
  for (const auto& item : cases) check_refused([&] { read(item.first); }, item.second);
}

TEST_CASE("a formula past the limits is refused") {
  CHECK(value_of(repeated("(", 100) + "x" + repeated(")", 100)) == 3);
  CHECK(value_of("x" + repeated(" + x", 1999)) == 6000);
  check_refused([] { read(repeated("(", 100000)); }, "nested more than 100");
  check_refused([] { read(repeated("-", 100000) + "x"); }, "nested more than 100");
  check_refused([] { read(repeated("x^", 100000) + "x"); }, "nested more than 100");
  check_refused([] { read("x" + repeated("+x", 100000)); }, "more than 2000 operations");
  check_refused([] { read(repeated("integral(", 4) + "x(s)" + repeated(", s, 0, 1)", 4)); },
                "at most 3");
}

TEST_CASE("any string of tokens is parsed or refused") {
  const std::vector<std::string> words{"x",   "a",  "t",         "s", "2",   "(", ")",
                                       ",",   "+",  "-",         "*", "^",   "<", " and ",
                                       "if(", "x(", "integral(", "²", "\xe2"};
  std::mt19937 engine(5);
  int parsed = 0;
  for (int trial = 0; trial < 20000; ++trial) {
    std::string text;
    for (auto length = 1 + engine() % 8; length > 0; --length)
      text += words[engine() % words.size()];
    try {
      value_of(text);
      ++parsed;
    } catch (const FormulaError&) {
      continue;
    }
  }
  CHECK(parsed > 500);
}

TEST_CASE("threads that build the same formula get the same node", "[threads]") {
  const auto build = [](Expr& result) {
    for (int i = 0; i < 2000; ++i) {
      result = 0;
      result = read("a*x(t - tau) - x^2");
    }
  };
  Expr first;
  Expr second;
  std::thread other(build, std::ref(first));
  build(second);
  other.join();
  CHECK(first == second);
}

TEST_CASE("the less common functions have their usual values") {
  using std::numbers::pi;
  const std::vector<std::pair<std::string, double>> cases{{"tan(pi/x)", std::sqrt(3)},
                                                          {"asin(tau)", pi / 6},
                                                          {"acos(-tau)", 2 * pi / 3},
                                                          {"atan(x - a)", pi / 4},
                                                          {"atan2(-a, -a)", -0.75 * pi},
                                                          {"atan2(-x_m, -a)", pi},
                                                          {"sinh(log(a))", 0.75},
                                                          {"cosh(log(a))", 1.25},
                                                          {"floor(log10(100*t))", 3},
                                                          {"floor(-tau)", -1},
                                                          {"ceil(tau) + ceil(a)", 3},
                                                          {"mod(-t, x)", 2},
                                                          {"mod(t, -x)", -2},
                                                          {"sign(-a) + 3*sign(x_m)", -1},
                                                          {"heaviside(x_m) + 3*heaviside(-a)", 1},
                                                          {"erf(tau)", 0.5204998778130465},
                                                          {"gamma(tau)^2", pi},
                                                          {"gamma(k1)", 720}};
  for (const auto& [text, value] : cases) {
    INFO(text);
    CHECK(value_of(text) == Approx(value).epsilon(1e-14));
  }
}
