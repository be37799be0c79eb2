#include "solver/trial.hpp"
#include "support/catch.hpp"

using namespace refugia::solver;
using namespace refugia::solver::test;

TEST_CASE("A population keeps its relative accuracy below the range of a double, and comes back") {
  // log x = t^2 - 100 t, which is -2500 at t = 50.
  const Result solution =
      solve("[states.x]\nrate = '(2*t - 100)*x'", flat({1}), {7, 50, 100}, 1e-10);
  CHECK(solution.values[0][0] == Approx(std::exp(-651)).epsilon(1e-6));
  CHECK(solution.values[1][0] == 0);
  CHECK(solution.last() == Approx(1).epsilon(1e-5));
}

TEST_CASE("A lagged population decays at its characteristic root however small it is") {
  const double root = -1 + std::log(2);  // of root = -a + b*exp(-root), with the numbers below
  const std::string model = "[states.x]\nrate = '(log(2) - 2)*x + 2*exp(-1)*x(t - 1)'";
  const auto history = [&](std::size_t, double t) { return std::exp(root * t); };
  CHECK(solve(model, history, {1e4}).final_coordinates[0] == Approx(root * 1e4).epsilon(1e-7));
}

TEST_CASE("A ratio-dependent response written naively stays right near the origin") {
  // Both fall at rate 1/2, so that the response stays at 1/2 too.
  const std::string model =
      "[states.x]\nrate = '-x*y/(x + y)'\n[states.y]\nrate = 'x*y/(x + y) - y'";
  const Result solution = solve(model, flat({1, 1}), {1300, 6000});
  CHECK(solution.values[0][1] == Approx(std::exp(-650)).epsilon(1e-5));
  CHECK(solution.final_coordinates[0] == Approx(-3000).epsilon(1e-8));
  CHECK(solve(model, flat({0, 0}), {10}).last() == 0);
}

TEST_CASE("A population that is harvested to nothing stays at 0") {
  const std::string model = "[states.x]\nrate = '-1'\n[states.total]\nkind = 'real'\nrate = 'x'";
  const Result solution = solve(model, flat({2, 0}), {1.5, 2.5, 50});
  CHECK(solution.values[0][0] == Approx(0.5));
  CHECK(solution.values[1][0] == 0);
  CHECK(solution.last(1) == Approx(2).epsilon(1e-8));
}

TEST_CASE("A population may start at 0 and be fed by another") {
  const std::string model = "[states.x]\nrate = '-x'\n[states.y]\nrate = 'x - y'";
  CHECK(solve(model, flat({1, 0}), {3}).last(1) == Approx(3 * std::exp(-3)).epsilon(1e-8));
}

TEST_CASE("Each way to go wrong has its own outcome") {
  CHECK(solve("[states.x]\nrate = 'x^2'", flat({1}), {2}).outcome == Outcome::unbounded);
  CHECK(solve("[states.x]\nrate = 'x'", flat({1}), {1e4}).outcome == Outcome::unbounded);
  CHECK(solve("[states.x]\nrate = 'x'", flat({-1}), {1}).outcome == Outcome::bad_history);
  CHECK(solve(scalar("sqrt(u) - 2"), flat({1}), {5}).outcome == Outcome::not_finite);
  CHECK(solve(scalar("-u(t - 1 + t/2)"), flat({1}), {5}).outcome == Outcome::future_lag);
  CHECK(solve(scalar("-u(t - tau)", "tau = 1.0"), flat({1}), {5}, 1e-6, {-1}).outcome ==
        Outcome::future_lag);
  const std::string late_look = scalar("cos(20*t) - u(if(t < 3000, t - 1, 5))");
  CHECK(solve(late_look, flat({1}), {3001}).outcome == Outcome::history_discarded);
}

TEST_CASE("A population that is held at 0 is released as soon as its rate is positive") {
  const Result ramp =
      solve("[states.x]\nrate = 'y - 1'\n[states.y]\nrate = '0.1'", flat({0.1, 0.5}), {8});
  CHECK(ramp.values[0][0] == Approx(0.05 * 3 * 3).epsilon(1e-6));

  // From each t = pi/6 on, x = cos(pi/6) - cos(t) - (t - pi/6)/2.
  const double pi = std::acos(-1.0), expected = std::cos(pi / 6) - std::cos(2) - (2 - pi / 6) / 2;
  for (const int season : {0, 1, 2, 7}) {
    const Result seasonal =
        solve("[states.x]\nrate = 'sin(t) - 0.5'", flat({0}), {2 + 2 * pi * season});
    CHECK(seasonal.last() == Approx(expected).epsilon(1e-6));
  }
}
