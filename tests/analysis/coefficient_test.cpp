#include "analysis/claims/coefficient.hpp"

#include <fmt/format.h>

#include <cmath>
#include <numbers>
#include <random>

#include "formula/parser.hpp"
#include "support/catch.hpp"

namespace refugia::analysis {
namespace {

CoefficientSummary summary_of(const std::string& text) {
  return summarise_coefficient(ValueFormula(model::Model{}, formula::parse(text, {}, {}), false),
                               {});
}

/// Each interval must hold the true value, and be no wider than `width`.
void check_summary(const std::string& text, double liminf, double limsup, double mean,
                   double width = 1e-8) {
  const CoefficientSummary found = summary_of(text);
  for (const auto& [interval, truth] :
       {std::pair{found.liminf, liminf}, {found.limsup, limsup}, {found.mean, mean}}) {
    CAPTURE(text, truth, interval.value - truth, interval.high - interval.low);
    CHECK((interval.low <= truth && truth <= interval.high));
    CHECK(interval.high - interval.low <= width * std::max(std::abs(liminf), std::abs(limsup)));
  }
}

}  // namespace

TEST_CASE("a periodic coefficient has its exact extremes and mean", "[claims]") {
  using std::numbers::pi;
  check_summary("2 + sin(2*pi*t)", 1, 3, 2);
  check_summary("abs(sin(t))", 0, 1, 2 / pi);
  check_summary("1/(2 + cos(t))", 1.0 / 3, 1, 1 / std::sqrt(3));
  check_summary("cos(t) + cos(2*t)", -1.125, 2, 0);
  check_summary("mod(t, 7)", 0, 7, 3.5);
  check_summary("floor(12*mod(t, 1))", 0, 11, 5.5);
  check_summary("if(abs(mod(t, 365) - 100) < 0.05, 9, 1)", 1, 9, 1 + 0.8 / 365);
  check_summary("sin(t) > 0.999999", 0, 1, std::acos(0.999999) / pi);
  check_summary("if(sin(t) > 0, sin(40*t), 0)", -1, 1, 0);
  check_summary("cos(2*pi*t) + cos(2*pi*t/365)", -2, 2, 0);
  check_summary("integral(2 + sin(s), s, t - pi, t)", 2 * pi - 2, 2 * pi + 2, 2 * pi);
  CHECK(summary_of("exp(-100*sin(t)^2)").liminf.low > 0);
}

TEST_CASE("terms that fade are no part of a coefficient's long run", "[claims]") {
  check_summary("t/(1 + t)", 1, 1, 1);
  check_summary("if(t < 1e6, 5, 2) + sin(t)*tanh(t) + 9*exp(-t/1e4)", 1, 3, 2);
  CHECK(summary_of("1 + t").liminf.value == infinite);
}

TEST_CASE("a quasiperiodic coefficient has the extremes and mean of its torus", "[claims]") {
  check_summary("3 + sin(t) + cos(sqrt(2)*t)", 1, 5, 3, 1e-4);
  check_summary("(2 + sin(t))*(2 + sin(pi*t))", 1, 9, 4, 1e-4);
  check_summary("sin(2*pi*t) + sin(2*pi*t/365.2422)", -2, 2, 0, 1e-4);
  check_summary("sin(t) + sin(sqrt(2)*t) + sin(sqrt(3)*t)", -3, 3, 0, 1e-2);
  // The third phase is the sum of the others, so the three cannot all be at their least.
  check_summary("cos(t) + cos(sqrt(2)*t) + cos((1 + sqrt(2))*t)", -1.5, 3, 0, 1e-4);
  std::mt19937_64 random(3);
  std::uniform_real_distribution<double> uniform(0.1, 3);
  for (int trial = 0; trial < 30; ++trial) {
    const double size = uniform(random), frequency = uniform(random);
    check_summary(fmt::format("sin(t) + {}*cos({}*t)^2", size, frequency), -1, 1 + size, size / 2,
                  1e-2);
  }
}

TEST_CASE("what cannot be established of a coefficient is unknown", "[claims]") {
  for (const char* text :
       {"sin(log(t))", "sin(t^2)", "t*(1 + sin(t))", "tan(t)", "1/sin(t)", "sqrt(sin(t))"}) {
    CAPTURE(text);
    CHECK(std::isnan(summary_of(text).liminf.value));
    CHECK(std::isnan(summary_of(text).mean.value));
  }
}

}  // namespace refugia::analysis
