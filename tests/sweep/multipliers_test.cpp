#include <fmt/format.h>

#include <cmath>
#include <complex>
#include <numbers>
#include <random>

#include "sweep/outcome.hpp"

using refugia::sweep::test::Outcome;
using refugia::sweep::test::run_builtin;
using refugia::sweep::test::run_model;

namespace {

// The rightmost root of z = -gain*exp(-z*lag), by Newton's method.
std::complex<double> delayed_root(double gain, double lag) {
  std::complex<double> z(-gain, gain * lag > 1 / std::numbers::e ? 1 / lag : 0);
  for (int i = 0; i < 100; ++i) {
    const std::complex<double> term = gain * std::exp(-z * lag);
    z -= (z + term) / (1.0 - lag * term);
  }
  return z;
}

void check_multiplier(const Outcome& found, std::complex<double> expected, std::size_t point = 0) {
  CHECK(found("floquet_real", point) == Approx(expected.real()).margin(1e-3));
  CHECK(found("floquet_imag", point) == Approx(std::abs(expected.imag())).margin(1e-3));
}

}  // namespace

TEST_CASE("A centre has the multiplier 1, however much its period changes from orbit to orbit") {
  const Outcome found = run_model(
      "[parameters]\nd = 1.0\n[states.x]\nrate = 'x*(0.5 - y)'\n[states.y]\nrate = "
      "'y*(x - d)'",
      "[parameters]\nd = [0.2, 1, 2.2, 5]\n[solver]\nrtol = 1e-9\n[[history]]\nx = "
      "0.05\ny = 1.5");
  for (std::size_t i = 0; i < found.points(); ++i) check_multiplier(found, 1, i);
}

TEST_CASE("The leading multiplier is that of the slowest mode, with and without a lag") {
  // A circle of period 2 pi, whose radius has the lag, beside a logistic species.
  std::mt19937_64 random(31);
  const auto draw = [&](double low, double high) {
    return low * std::pow(high / low, static_cast<double>(random() % 1000) / 1000);
  };
  for (int trial = 0; trial < 36; ++trial) {
    const double m = draw(0.004, 0.2), k = draw(0.003, 0.5), lag = draw(0.01, 0.6 / m);
    const std::string then = trial % 3 == 0 ? "t" : fmt::format("t - {}", lag);
    const std::string model = fmt::format(
        "[define]\ng = '{0}*(1 - u({2})^2 - v({2})^2)'\n[states.x]\nrate = '{1}*x*(1 - x)'\n"
        "[states.u]\nkind = 'real'\nrate = 'g*u - v'\n[states.v]\nkind = 'real'\nrate = 'g*v + u'",
        m, k, then);
    INFO(model);
    const std::complex<double> radial = delayed_root(2 * m, trial % 3 == 0 ? 0 : lag);
    check_multiplier(run_model(model, "[[history]]\nx = 0.9\nu = 0.9\nv = 0"),
                     std::exp(2 * std::numbers::pi * (radial.real() > -k ? radial : -k)));
  }
}

TEST_CASE("A forced cycle has no trivial multiplier, also where the lag varies") {
  for (const std::string then : {"t - 3", "t - 3 - w"}) {
    const Outcome found = run_model(
        "[states.w]\nkind = 'real'\nrate = '-w'\n[states.u]\nkind = "
        "'real'\nrate = 'sin(t) - 0.4*u(" +
            then + ")'",
        "[[history]]\nu = 0.5\nw = 0");
    check_multiplier(found, std::exp(2 * std::numbers::pi * delayed_root(0.4, 3)));
  }
}

// The values are eigenvalues of the monodromy operator on 30 Chebyshev polynomials, integrated by
// the method of steps with the trapezoidal rule at 2,000 points a lag.
TEST_CASE("The multipliers of Mackey-Glass and of Hutchinson are those of an independent method") {
  const Outcome blood =
      run_builtin("mackey-glass", "[parameters]\ntau = [5, 7, 9, 11, 13]\n[[history]]\nx = 0.5");
  const Outcome logistic = run_builtin(
      "hutchinson", "[parameters]\ntau = 1\nr = [1.6, 1.7, 1.8, 2, 3]\n[[history]]\nx = 0.5");
  for (std::size_t i = 0; i < 5; ++i) {
    INFO("point " << i);
    check_multiplier(blood, std::array{0.76961, -0.03888, -0.39416, -0.67041, -0.96108}[i], i);
    check_multiplier(logistic, std::array{0.89720, 0.59165, 0.35784, 0.08877, 0.0}[i], i);
  }
}

TEST_CASE("A cycle through a trough of 1e-170 has its period, its peak and a slow neighbour") {
  // The period and peak are from the method of steps in log x.
  const Outcome found =
      run_model("[states.x]\nrate = '6*x*(1 - x(t - 1))'\n[states.y]\nrate = '0.01*y*(1 - y)'",
                "[[history]]\nx = 0.5\ny = 1");
  CHECK(found.word("attractor") == "periodic");
  CHECK(found("period") == Approx(67.40563).epsilon(1e-5));
  CHECK(found("x_limsup") == Approx(148.5975).epsilon(1e-5));
  check_multiplier(found, std::exp(-0.6740563));
}
