// Populations far below the range of a double, against closed forms for their logarithms.
#include <numbers>
#include <random>

#include "solver/trial.hpp"
#include "support/catch.hpp"

using namespace refugia::solver;
using namespace refugia::solver::test;

namespace {

double final_logarithm(const std::string& model, const std::vector<double>& history, double t_end,
                       std::size_t state = 0, const std::vector<double>& parameters = {}) {
  const Result result = solve(model, flat(history), {t_end}, 1e-10, parameters);
  REQUIRE(result.outcome == Outcome::finished);
  return result.final_coordinates[state];
}

auto near_logarithm(double expected) { return Approx(expected).epsilon(2e-9).margin(1e-6); }

}  // namespace

TEST_CASE("A crash is right to its depth while the lagged value is still at its peak", "[long]") {
  // From the history 1, log x = (1 - a) t up to t = 1. The next lag takes a/(a - 1) more.
  std::mt19937_64 random(12);
  for (const std::string lagged : {"x(t - 1)", "x(t - 1 - u)", "max(x(t - 1), 0)",
                                   "x(min(t - 1, t/2))", "(x(t - 1) + x(t - 1 - u))/2"}) {
    const std::string model = "[parameters]\na = 1.0\n[states.x]\nrate = 'x*(1 - a*" + lagged +
                              ")'\n[states.u]\nkind = 'real'\nrate = '0'";
    const double drawn = 100 + static_cast<double>(random() % 3000);
    for (const double a : {drawn, lagged == "x(t - 1)" ? 44000.0 : 400.0}) {
      INFO(lagged << " with a = " << a);
      CHECK(final_logarithm(model, {1, 0}, 2, 0, {a}) == near_logarithm(2 - a - a / (a - 1)));
    }
  }
}

TEST_CASE("A population comes back from a crash at the right time, in every instruction set") {
  const std::string model = "[states.x]\nrate = 'x*(1 - 2000*x(t - 1))'";
  for (const std::string& name : available_instruction_sets()) {
    const SimdChoice choice(name);
    CHECK(final_logarithm(model, {1}, 1900) == near_logarithm(1900 - 2000 - 2000.0 / 1999));
  }
}

TEST_CASE("A crash under a distributed lag is right too") {
  const std::string model = "[states.x]\nrate = '-400*x*integral(x(s), s, t - 2, t - 1)'";
  const Result result = solve(model, flat({1}), {3}, 1e-6);
  CHECK(result.final_coordinates.at(0) == Approx(-1.5 * 400 - 1).margin(2e-3).epsilon(0));
}

TEST_CASE("So is a crash of a stiff member") {
  const std::string model =
      "[states.x]\nrate = '-600*x*y'\n[states.y]\nrate = '1e9*(x(t - 1) + 1e-3 - y)'";
  // y follows its source within 1e-9.
  const Result result = solve(model, flat({1, 1.001}), {2}, 1e-8);
  CHECK(result.final_coordinates.at(0) == Approx(-601.2 - 600 / 600.6).margin(1e-4).epsilon(0));
}

TEST_CASE("A rare lagged value is right while the present one is not rare") {
  // log x = t^2 - 100 t, and u is its integral up to t - 45.
  const std::string model =
      "[states.x]\nrate = '(2*t - 100)*x'\n[states.u]\nkind = 'real'\nrate = 'log(x(t - 45))'";
  CHECK(final_logarithm(model, {1, 0}, 100, 1) ==
        Approx(55.0 * 55 * 55 / 3 - 50 * 55 * 55).epsilon(1e-8));
}

TEST_CASE("Rates that depend on how rare a population is stay right") {
  const std::string decay = "[states.x]\nrate = '-x'\n";
  CHECK(final_logarithm(decay + "[states.u]\nkind = 'real'\nrate = 'x^0.001'", {1, 0}, 3000, 1) ==
        Approx(1000 * (1 - std::exp(-3))).epsilon(1e-8));
  CHECK(final_logarithm(decay + "[states.y]\nrate = 'x^2 - 3*y'", {1, 1}, 3000, 1) ==
        near_logarithm(-6000));
  // Gompertz's law: log x = -5000 (1 - exp(-t)).
  CHECK(final_logarithm("[states.x]\nrate = '-x*(5000 + log(x))'", {1}, 2) ==
        near_logarithm(-5000 * (1 - std::exp(-2))));
}

TEST_CASE("Every operation is right on populations that are far too rare for a double") {
  // y = 2x, and the root keeps the rates in extended range.
  const std::string decay = "[states.x]\nrate = '-x'\n[states.y]\nrate = '-y'\n";
  const std::vector<std::pair<std::string, double>> rates{
      {"(x*y + y*y)/(x*x*y/x)", 3},
      {"(x*y - x*x)/(y*y - 2*x*x)", 0.5},
      {"(x - x) + -x/y + (x + 1)/(1 - y*y) - x*(1 + y*y + y*y/x)/(1 - y*y)", 0.5},
      {"max(x, y)/min(x, abs(-y)) + sqrt(x*x)/x(t - 1)*exp(1)", 3},
      {"if(x < y, y, 1)/x + if(x == 0, 7, 0) + log(x/y)", 2 - std::numbers::ln2},
  };
  for (const auto& [rate, value] : rates) {
    INFO(rate);
    std::string model = decay + "[states.u]\nkind = 'real'\nrate = '";
    model += rate;
    model += "'\n[states.w]\nkind = 'real'\nrate = 'x^0.001'";
    const Curve history = [](std::size_t state, double t) {
      return state < 2 ? (state + 1) * 1e-300 * std::exp(-t) : 0;
    };
    CHECK(solve(model, history, {200}, 1e-8).last(2) == Approx(200 * value).epsilon(1e-6));
  }
}

TEST_CASE("An inflow that starts while a population is rare arrives in full") {
  const auto after = [](const std::string& inflow) {
    return final_logarithm("[states.x]\nrate = '" + inflow + " - 10*x'", {1}, 300.1);
  };
  CHECK(after("if(t > 300, 1, 0)") == near_logarithm(std::log((1 - std::exp(-1)) / 10)));
  CHECK(after("max(t - 300, 0)") == near_logarithm(std::log(std::exp(-1) / 100)));
  CHECK(after("max(t - 300, 0) + 1e-50") == near_logarithm(std::log(std::exp(-1) / 100)));
  CHECK(after("exp(-(t - 300)^2)") ==
        near_logarithm(24 + std::log(std::sqrt(std::numbers::pi) / 2 * std::erfc(4.9))));
}

TEST_CASE("A switch on the ratio of two rare populations is found, and their ratio reported") {
  const std::string model =
      "[states.x]\nrate = '-2*x'\n[states.y]\nrate = '-1.975*y'\n"
      "[states.u]\nkind = 'real'\nrate = 'if(y > x*exp(50), 1, 0)'\n[states.ratio]\nvalue = 'y/x'";
  const Result result = solve(model, flat({1, 1, 0}), {3000}, 1e-10);
  CHECK(result.last(2) == Approx(1000).epsilon(1e-7));
  CHECK(result.last(3) == Approx(std::exp(75)).epsilon(1e-5));
}

TEST_CASE("Members in extended range have the same bits beside any others") {
  const std::string model = "[parameters]\na = 1.0\n[states.x]\nrate = 'x*(1 - a*x(t - 1)^1.1)'";
  std::vector<Start> members;
  members.reserve(40);
  for (int i = 0; i < 40; ++i) members.push_back({flat({1}), {i % 3 == 0 ? 30.0 * i : 1.0 + i}});
  const std::vector<Result> together = Trial(model, members, {20}, 1e-7).solutions;
  const SimdChoice interpreted("auto", false);
  for (std::size_t i = 0; i < members.size(); ++i) {
    CHECK(Trial(model, {members[i]}, {20}, 1e-7).solutions[0].final_coordinates ==
          together[i].final_coordinates);
  }
}

TEST_CASE("Ivlev's response and log(1 + x) keep a rare population's growth rate") {
  for (const std::string gain : {"(1 - exp(-2*x))", "log(1 + 2*x)", "sinh(2*x)"}) {
    INFO(gain);
    CHECK(final_logarithm("[states.x]\nrate = '" + gain + " - 3*x'", {1e-12}, 2000) ==
          near_logarithm(std::log(1e-12) - 2000));
  }
}
