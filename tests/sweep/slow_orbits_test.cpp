// Orbits that change so slowly that they pass for something else.
#include <fmt/format.h>

#include <cmath>
#include <random>

#include "sweep/outcome.hpp"

using refugia::sweep::test::Outcome;
using refugia::sweep::test::run_model;

namespace {

const std::string fixed_horizon = "[solver]\nt_end = 20000\n";

}  // namespace

TEST_CASE(
    "Competitors that are nearly neutral are not at rest, and those that are exactly so are") {
  // y/x grows as exp(m t).
  const Outcome found = run_model(
      "[parameters]\nm = 0.0\n[states.x]\nrate = 'x*(1 - x - y)'\n[states.y]\nrate = 'y*(1 + m - x "
      "- y)'",
      "[parameters]\nm = [0, 1e-12, 1e-10, 1e-9]\n" + fixed_horizon +
          "[[history]]\nx = 0.1\ny = 0.3");
  CHECK(found.word("attractor") == "equilibrium");
  CHECK(found("y_mean") == Approx(0.75).epsilon(1e-5));
  for (std::size_t i = 1; i < found.points(); ++i) CHECK(found.word("verdict", i) != "permanent");
}

TEST_CASE("Nor are such competitors on a cycle, though they drift less than the solver does") {
  for (const std::string limit : {"0.5*sin(t) - x - y", "1 - x(t - 1) - y(t - 1)"}) {
    INFO(limit);
    const Outcome found = run_model(
        fmt::format("[parameters]\nm = 0.0\n[states.x]\nrate = 'x*(1 + {0})'\n[states.y]\nrate = "
                    "'y*(1 + m + {0})'",
                    limit),
        "[parameters]\nm = [0, 1e-10, 1e-8]\n[solver]\nt_end = 3000\n[ensemble]\nmembers = 4");
    CHECK(found.word("attractor") == "periodic");
    CHECK(found("attractor_count", 1) == 0);
    CHECK(found("attractor_count", 2) == 0);
    CHECK(found.word("verdict", 1) != "permanent");
    CHECK(found.word("verdict", 2) != "permanent");
  }
}

TEST_CASE("The ghost of a fold is no equilibrium") {
  // The passage takes pi/sqrt(-m).
  const Outcome found = run_model(
      "[parameters]\nm = 0.0\n[states.x]\nrate = 'x*(m - (x - 1)^2)'",
      "[parameters]\nm = [-1e-12, -1e-11, -1e-10]\n" + fixed_horizon + "[[history]]\nx = 1.00001");
  for (std::size_t i = 0; i < found.points(); ++i) CHECK(found.word("verdict", i) == "undecided");
}

TEST_CASE("A slow state keeps a rest, a cycle, a death and a growth from being final") {
  const std::string slow = "\n[states.u]\nkind = 'real'\nrate = '-1e-11*u'";
  for (const std::string rate :
       {"x*(u - x)", "u*x*(1 - x(t - 1))", "0.01*x*(1 - u - x)", "0.001*x*(u - 1)"}) {
    INFO(rate);
    const Outcome found = run_model(fmt::format("[states.x]\nrate = '{}'{}", rate, slow),
                                    fixed_horizon + "[[history]]\nx = 0.5\nu = 2");
    CHECK(found.word("attractor") == "undecided");
  }
}

TEST_CASE("A conserved total and a threshold still allow rest") {
  const Outcome closed = run_model(
      "[states.S]\nrate = '0.2*R - 2*S*I'\n[states.I]\nrate = '2*S*I - I'\n[states.R]\nrate = 'I - "
      "0.2*R'",
      fixed_horizon + "[[history]]\nS = 0.8\nI = 0.1\nR = 0.1");
  CHECK(closed.word("attractor") == "equilibrium");
  CHECK(closed("I_mean") == Approx(1.0 / 12).epsilon(1e-5));
  const Outcome sliding = run_model("[states.x]\nrate = 'x*(1 - x) - if(x > 0.5, 1, 0)'",
                                    fixed_horizon + "[[history]]\nx = 0.1");
  CHECK(sliding.word("attractor") == "equilibrium");
  CHECK(sliding("x_mean") == Approx(0.5).epsilon(1e-5));
}

TEST_CASE("The jitter of long steps around a weakly damped rest is no motion") {
  // S = 1/R0, and I = m R/g of the rest.
  const Outcome found = run_model(
      "[define]\nnew = '3.74*0.355*S*I/(S + I + R)'\n[states.S]\nrate = '3e-5*R - new'\n"
      "[states.I]\nrate = 'new - 0.355*I'\n[states.R]\nrate = '0.355*I - 3e-5*R'",
      "[solver]\nt_end = 3e6\n[[history]]\nS = 0.3\nI = 0.001\nR = 0.699");
  CHECK(found.word("attractor") == "equilibrium");
  CHECK(found("S_mean") == Approx(1 / 3.74).epsilon(1e-5));
}

TEST_CASE("The errors that a root at 0 keeps are no endemic state, and a true remainder is") {
  // I - b*integral(I, t - 4, t) keeps its value at the start, so I tends to that over 1 - 4 b.
  const std::string model =
      "[parameters]\nb = 0.2\n[define]\nnew = 'b*I + if(0 <= t < 1, 1, 0)'\n"
      "[states.I]\nrate = 'new - new(t - 4)'";
  const std::string study = "[parameters]\nb = [0.06, 0.14, 0.2]\n" + fixed_horizon;
  const Outcome none = run_model(model, study + "[[history]]\nI = 0");
  const Outcome some = run_model(model, study + "[[history]]\nI = 0.1");
  for (std::size_t i = 0; i < none.points(); ++i) {
    CHECK((none.word("verdict", i) == "extinction" || none.word("reason", i) == "residue"));
    CHECK(some("I_mean", i) == Approx(0.1).epsilon(1e-4));
  }
}

TEST_CASE("A weakly damped centre has no cycle, and a true one has") {
  // With c > 0, Volterra's function makes (1, 0.5) attract all.
  const Outcome found = run_model(
      "[parameters]\nc = 0.0\n[states.x]\nrate = 'x*(0.5*(1 - c*x) - y)'\n[states.y]\nrate = 'y*(x "
      "- 1)'",
      "[parameters]\nc = [-1e-8, 0, 1e-10, 1e-7, 1e-5]\n" + fixed_horizon +
          "[[history]]\nx = 2\ny = 1");
  for (std::size_t i = 0; i < found.points(); ++i)
    CHECK((found.word("attractor", i) == "periodic") == (i == 1));
  CHECK(found("x_mean", 1) == Approx(1).epsilon(1e-5));
  CHECK(found.word("reason", 2) == "weak_damping");
}

TEST_CASE("A cycle that attracts is one, however weak the focus within it") {
  // r' = r (m + r^2 - r^4) has a stable cycle at r = 1 for a tiny m.
  const Outcome found = run_model(
      "[define]\ng = '-1e-8 + u^2 + v^2 - (u^2 + v^2)^2'\n[states.u]\nkind = 'real'\nrate = 'g*u - "
      "v'\n"
      "[states.v]\nkind = 'real'\nrate = 'g*v + u'",
      "[[history]]\nu = 0.8\nv = 0");
  CHECK(found.word("attractor") == "periodic");
  CHECK(found("u_limsup") == Approx(1).epsilon(1e-5));
}

TEST_CASE("A weakly attracting cycle is one attractor, and violates no true claim") {
  // Over a period the mean of x is r, and the multiplier is exp(-r T).
  std::mt19937_64 random(5);
  const auto draw = [&](double low, double high) {
    return low * std::pow(high / low, static_cast<double>(random() % 1000) / 1000);
  };
  for (int trial = 0; trial < 8; ++trial) {
    const double r = draw(5e-4, 5e-3), period = draw(1, 5);
    const std::string model = fmt::format(
        "[states.x]\nrate = 'x*({0} + {1}*sin(2*pi*t/{2}) - x)'\n[claims.average]\nthen = 'mean(x) "
        "== {0}'",
        r, draw(0.3, 3), period);
    INFO(model);
    const Outcome found =
        run_model(model, fixed_horizon + "[[history]]\nx = 1\n[[history]]\nx = 1e-4");
    CHECK(found.word("attractor") == "periodic");
    CHECK(found("attractor_count") == 1);
    CHECK(found.word("claim_average") != "violated");
    CHECK(found("floquet_real") == Approx(std::exp(-r * period)).margin(2e-5));
  }
}

TEST_CASE("The errors of long steps do not multiply the period of a weak cycle") {
  const Outcome found = run_model(
      "[states.x]\nrate = 'x*(0.0006074320869070487 + "
      "0.3381886979230334*sin(2*pi*t/0.7877942261165457) - x)'",
      "[solver]\nt_end = 14000");
  CHECK(found("attractor_count") == 1);
  CHECK(found("undecided_members") == 0);
  CHECK(found("period") == Approx(0.7877942261165457));
}

TEST_CASE("A cycle is found at whatever phase the run ends") {
  for (int part = 0; part < 24; ++part) {
    const Outcome found =
        run_model("[states.x]\nrate = 'x*(0.2 + sin(2*pi*t) - x)'",
                  fmt::format("[solver]\nearly_stop = false\nt_end = {}\n[[history]]\nx = 1",
                              200 + part / 24.0));
    CHECK(found("period") == Approx(1));
  }
}

TEST_CASE("Growth that is slowing is not unbounded, unless its rate has a positive limit") {
  const auto verdict_with = [](const std::string& rate, const std::string& of_u) {
    return run_model("[states.x]\nrate = '" + rate + "'\n[states.u]\nkind = 'real'\nrate = '" +
                         of_u + "'",
                     fixed_horizon + "[[history]]\nx = 1\nu = 1")
        .word("verdict");
  };
  CHECK(verdict_with("0.001*u*x", "-2e-5*u") == "undecided");  // x tends to exp(50)
  CHECK(verdict_with("0.1*u*x", "-1e-5") != "unbounded");      // it overflows, and would turn
  CHECK(verdict_with("0.001*x*(1 + u)", "-0.001*u") == "unbounded");
  CHECK(verdict_with("1e-4 + 0*u", "-u") == "unbounded");
  CHECK(verdict_with("sqrt(x)", "-u") == "unbounded");
}
