#include <numbers>

#include "solver/trial.hpp"
#include "support/catch.hpp"

using namespace refugia::solver;
using namespace refugia::solver::test;

namespace {

struct Problem {
  std::string name, rate;
  std::function<double(double)> exact;  // the history too
  double t_end;
};

// u' = -u(t - 1) from the history 1.
double stepwise_polynomial(double t) {
  double sum = 1;
  for (int k = 1; k < t + 1; ++k) sum += std::pow(-(t - k + 1), k) / std::tgamma(k + 1);
  return sum;
}

// u' = u(u - 2), where u is 0.5 before t = 0 and starts at 1.
double pauls_solution(double t) {
  if (t < 0) return 0.5;
  if (t <= 2) return 1 + t / 2;
  if (t <= 2 + 2 * std::log(2)) return 2 * std::exp(t / 2 - 1);
  return 4 - 2 * std::log(3 + 2 * std::log(2) - t);
}

double switched_solution(double t) {
  if (t < 0) return 1;
  if (t <= 2 * std::log(2)) return 2 * std::exp(-t) - 1;
  return t <= 2 * std::log(6) ? 1 - 6 * std::exp(-t) : 66 * std::exp(-t) - 1;
}

double sine(double t) { return std::sin(t); }

const std::vector<Problem> problems{
    {"constant lag", "-u(t - pi/2)", sine, 20},
    {"travelling kinks", "-u(t - 1)", stepwise_polynomial, 8},
    {"jump at the start", "-u(t - 1)",
     [](double t) { return t < 0 ? 0 : stepwise_polynomial(t - 1); }, 8},
    {"short lag", "cos(t) + sin(t - 0.003) - u(t - 0.003)", sine, 20},
    {"time-dependent lag", "cos(t) + sin(t - 1 - cos(t)) - u(t - 1 - cos(t))", sine, 10},
    {"state-dependent lag", "u(u - 2)", pauls_solution, 3.5},
    {"vanishing lag with a switch", "-1 - u + if(u(t/2) < 0, 2, 0)", switched_solution, 8},
    {"distributed lag", "-integral(u(s), s, t - pi, t)/2", sine, 10},
    {"kink", "abs(t - 1.3)", [](double t) { return (t - 1.3) * std::abs(t - 1.3) / 2; }, 3},
    {"stiff", "cos(t) - 1e7*(u - sin(t)) + u(t - 1) - sin(t - 1)", sine, 10},
};

// The greatest error over the run, between the steps too, and the steps.
std::pair<double, double> error_and_work(const Problem& problem, double rtol) {
  std::vector<double> times;
  for (int i = 1; i <= 97; ++i) times.push_back(problem.t_end * i / 97);
  const auto history = [&](std::size_t, double t) { return problem.exact(t); };
  const Result solution = solve(scalar(problem.rate), history, times, rtol);
  REQUIRE(solution.outcome == Outcome::finished);
  double error = 0;
  for (std::size_t i = 0; i < times.size(); ++i) {
    error = std::max(error, std::abs(solution.values[i][0] - problem.exact(times[i])));
  }
  return {error, solution.steps};
}

}  // namespace

TEST_CASE("The error follows the tolerance from 1e-4 to 1e-11") {
  for (const Problem& problem : problems) {
    for (int digits = 4; digits <= 11; ++digits) {
      const double rtol = std::pow(10, -digits);
      INFO(problem.name << " at rtol " << rtol);
      CHECK(error_and_work(problem, rtol).first < 100 * rtol);
    }
  }
}

TEST_CASE("Every instruction set converges with order five or more") {
  for (const std::string& name : available_instruction_sets()) {
    const SimdChoice choice(name);
    REQUIRE(instruction_set() == name);
    const auto coarse = error_and_work(problems[0], 1e-6),
               fine = error_and_work(problems[0], 1e-11);
    INFO(name);
    CHECK(std::log(coarse.first / fine.first) / std::log(fine.second / coarse.second) > 4.8);
  }
}

TEST_CASE("A shrinking lag tends to the ODE, at a cost that does not grow") {
  const std::string model = scalar("-u(t - tau)", "tau = 0.0");
  const Result ode = solve(model, flat({1}), {5});
  CHECK(ode.last() == Approx(std::exp(-5)).margin(1e-8));
  for (const double tau : {1e-300, 1e-16, 1e-12, 1e-8, 1e-5, 1e-3}) {
    // After the start, the solution is a multiple of exp(root*t), where root = -exp(-root*tau).
    double root = -1;
    for (int i = 0; i < 20; ++i) root = -std::exp(-root * tau);
    const Result lagged = solve(model, flat({1}), {1, 5}, 1e-9, {tau});
    INFO("tau = " << tau);
    CHECK(lagged.last() == Approx(lagged.values[0][0] * std::exp(4 * root)).margin(1e-8));
    CHECK(lagged.last() == Approx(ode.last()).margin(1e-8 + tau));
    CHECK(lagged.steps < 4 * ode.steps);
  }
}

TEST_CASE("A jump within the history is found and stepped to") {
  const auto history = [](std::size_t, double t) { return t < -0.3 ? 2.0 : 1.0; };
  const Result solution = solve(scalar("u(t - 1)"), history, {0.7, 1}, 1e-6);
  CHECK(solution.values[0][0] == Approx(2.4).epsilon(1e-12));
  CHECK(solution.last() == Approx(2.7).epsilon(1e-12));
}

TEST_CASE("Short pulses are not stepped over") {
  const double width = std::acos(0.999) / std::numbers::pi;
  CHECK(solve(scalar("if(sin(2*pi*t) > 0.999, 1, 0)"), flat({0}), {50}).last() ==
        Approx(50 * width).epsilon(1e-6));
  CHECK(solve(scalar("if(abs(t - 700) < 0.01, 1, 0)"), flat({0}), {1000}).last() ==
        Approx(0.02).epsilon(1e-6));
}

TEST_CASE("A branch may be undefined beyond its switch") {
  const Result solution = solve(scalar("if(t < 1, sqrt(1 - t), 0)"), flat({0}), {2});
  REQUIRE(solution.outcome == Outcome::finished);
  CHECK(solution.last() == Approx(2.0 / 3).epsilon(1e-7));
}

TEST_CASE("A solution slides along a threshold that holds it from both sides") {
  // It reaches 0 at t = 1/3 or so, and is held there until the push passes 1, at t = 3.
  const Result solution = solve(scalar("t - 2 + if(u > 0, -1, 3)"), flat({1}), {2, 5});
  REQUIRE(solution.outcome == Outcome::finished);
  CHECK(solution.values[0][0] == Approx(0).margin(1e-7));
  CHECK(solution.last() == Approx(2).epsilon(1e-7));
}
