// floor, ceil, mod, sign, heaviside and atan2 in rates, against closed forms.
#include <numbers>

#include "solver/trial.hpp"
#include "support/catch.hpp"

using namespace refugia::solver;
using namespace refugia::solver::test;

TEST_CASE("Steps end on the jumps of a function of the time") {
  using std::numbers::pi;
  struct Case {
    std::string rate;
    double t_end, integral;
  };
  for (const auto& [rate, t_end, integral] :
       std::vector<Case>{{"floor(t)", 3.5, 4.5},
                         {"ceil(t)", 3.5, 8},
                         {"floor(-t)", 3.5, -8},
                         {"mod(t, 1)", 3.5, 1.625},
                         {"sign(t - 1)", 3.5, 1.5},
                         {"heaviside(t - 1)", 3.5, 2.5},
                         {"sign(floor(t) - 1)", 3.5, 0.5},
                         {"floor(365*mod(t, 1))", 3, 3 * 182},
                         {"mod(floor(t), 49)", 147, 3 * 49 * 24},
                         {"if(mod(t, 365) < 0.01, 100, 0)", 3000, 9},
                         {"if(abs(mod(t, 365) - 100) < 0.5, 1, 0)", 3000, 8},
                         {"atan2(sin(t), cos(t))", 2 * pi + 1, 0.5}}) {
    INFO(rate);
    const Result result = solve(scalar(rate), flat({0}), {t_end});
    REQUIRE(result.outcome == Outcome::finished);
    CHECK(result.last() == Approx(integral).epsilon(1e-7));
  }
}

TEST_CASE("A solution slides along a jump of sign or floor, and leaves it again") {
  // u reaches 0 at t = 1, and the drive overcomes the friction from t = 3 on.
  const Result friction = solve(scalar("2*heaviside(t - 3) - sign(u)"), flat({1}), {2.5, 5});
  REQUIRE(friction.outcome == Outcome::finished);
  CHECK(friction.values[0][0] == Approx(0).margin(1e-7));
  CHECK(friction.last() == Approx(2).epsilon(1e-6));
  // The rates are 2.5, 1.5 and 0.5 up to u = 3. From t = 10 they are -1.25 and -0.25 down to 1.
  const Result stairs =
      solve(scalar("if(t < 10, 2.5, 0.75) - floor(u)"), flat({0}), {2, 9, 12, 20});
  REQUIRE(stairs.outcome == Outcome::finished);
  CHECK(stairs.values[0][0] == Approx(2 + (2 - 0.4 - 2.0 / 3) / 2).epsilon(1e-7));
  CHECK(stairs.values[1][0] == Approx(3).epsilon(1e-6));
  CHECK(stairs.values[2][0] == Approx(1.7).epsilon(1e-6));
  CHECK(stairs.last() == Approx(1).epsilon(1e-6));
}

TEST_CASE("A piecewise constant argument gives Ricker's map") {
  double x = 0.3;
  for (int generation = 0; generation < 20; ++generation) x *= std::exp(2.2 * (1 - x));
  const Result result = solve("[states.x]\nrate = '2.2*x*(1 - x(floor(t)))'", flat({0.3}), {20});
  REQUIRE(result.outcome == Outcome::finished);
  CHECK(result.last() == Approx(x).epsilon(1e-6));
}
