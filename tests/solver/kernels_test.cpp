#include <cmath>
#include <numbers>

#include "model/structure.hpp"
#include "solver/trial.hpp"
#include "support/catch.hpp"

using namespace refugia::solver::test;

namespace {

// If the kernel's Laplace transform at 1/2 is `transform`, exp(t/2) solves the equation.
void check_growth(const std::string& integral, double transform) {
  INFO(integral);
  const Result found =
      solve(scalar("c*" + integral, "c = 1"), [](std::size_t, double t) { return std::exp(t / 2); },
            {6}, 1e-9, {0.5 / transform});
  CHECK(found.last() == Approx(std::exp(3.0)).epsilon(1e-7));
}

}  // namespace

TEST_CASE("Kernels over the whole past keep an exponential solution") {
  check_growth("integral(exp(-2*s)*u(t - s), s, 0, inf)", 1 / 2.5);
  check_growth("integral((t - s)^2*exp(s - t)*u(s), s, -inf, t)", 2 / std::pow(1.5, 3));
  check_growth("integral(((1 + s)*exp(-s) + exp(-3*s))*u(t - s), s, 0, inf)",
               1 / 1.5 + 1 / 2.25 + 1 / 3.5);
  check_growth("integral(exp(-s)*u(t - s), s, 1, inf)", std::exp(-1.5) / 1.5);
  check_growth("integral(exp(-s^2)*u(t - s), s, 0, inf)",
               std::sqrt(std::numbers::pi) / 2 * std::exp(0.0625) * std::erfc(0.25));
}

TEST_CASE("Only a polynomial times an exponential becomes extra states, also when it is cut off") {
  const auto states = [](const std::string& integral) {
    return refugia::model::parse_model("[states.x]\nrate = '" + integral + " - x'").dynamic_count;
  };
  CHECK(states("integral(s^2*exp(-s)*x(t - s), s, 0, inf)") == 4);
  CHECK(states("integral(s*exp(-s)*x(t - s), s, 0, 3)") == 3);
  CHECK(states("integral(exp(-s^2)*x(t - s), s, 0, inf)") == 1);

  const double transform = (1 - 5.5 * std::exp(-4.5)) / 2.25;
  const Result found =
      solve("[parameters]\nc = 1\n[states.x]\nrate = 'c*integral(s*exp(-s)*x(t - s), s, 0, 3)'",
            [](std::size_t, double t) { return std::exp(t / 2); }, {6}, 1e-9, {0.5 / transform});
  CHECK(found.last() == Approx(std::exp(3.0)).epsilon(1e-7));
}

TEST_CASE("A cut far out in a kernel's tail is dropped, unless a rare population would feel that") {
  const auto has_lag = [](const std::string& rate) {
    const auto model = refugia::model::parse_model("[states.x]\nrate = '" + rate + "'");
    return !model.structure->lags.constant.empty();
  };
  const std::string mean = "integral(s*exp(-s)*x(t - s), s, 0, 40)";
  CHECK_FALSE(has_lag("x*(1 - " + mean + ")"));
  CHECK_FALSE(has_lag("2*x/(1 + " + mean + ") - x"));
  CHECK(has_lag("x*(1 - integral(s*exp(-s)*x(t - s), s, 0, 20))"));
  CHECK(has_lag(mean + " - 3*x"));
  CHECK(has_lag("-x*log(" + mean + ")"));
  CHECK(has_lag("x*(1 - x/" + mean + ")"));

  // The history of y is read no further back than the cut, and y = exp(t/2) weighs 1/1.5^2.
  const Result found = solve(
      "[states.x]\nrate = '-x*integral(s*exp(-s)*y(t - s), s, 0, 40)'\n[states.y]\nrate = 'y/2'",
      [](std::size_t, double t) { return t < -40.001 ? std::nan("") : std::exp(t / 2); }, {3});
  CHECK(found.last() == Approx(std::exp(-2 * std::expm1(1.5) / 2.25)).epsilon(1e-7));
}

TEST_CASE("A renewal equation jumps to its value at the start, and follows the method of steps") {
  // From the history 1, B = 1 + exp(2t) until t = 1.
  const Result found =
      solve("[states.B]\nvalue = 'integral(2*B(s), s, t - 1, t)'", flat({1}), {0, 0.5, 1});
  CHECK(found.values[0][0] == Approx(2));
  CHECK(found.values[1][0] == Approx(1 + std::exp(1.0)).epsilon(1e-7));
  CHECK(found.values[2][0] == Approx(1 + std::exp(2.0)).epsilon(1e-7));
}
