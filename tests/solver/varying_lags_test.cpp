// Lags that vary, and integrals, in the lanes.
#include <fmt/format.h>

#include <random>

#include "solver/compile/compiled_system.hpp"
#include "solver/trial.hpp"
#include "support/catch.hpp"

using namespace refugia::solver;
using namespace refugia::solver::test;

namespace {

// Its lags pass through 0 and turn back, and z dies through hundreds of decades.
const std::string every_kind_of_read = R"toml(
[parameters]
tau = 1.0
swing = 0.5
loss = 0.0
[states.x]
rate = "x*(1.5 - x(t - tau*x/(1 + x)) - integral(s^1.5*exp(-2*s)*y(t - s), s, 0, 2*tau))"
[states.y]
rate = "x(t - tau*(1 + sin(3*t)))*exp(-integral(max(0, swing + cos(s)), s, t - tau*x, t)) - y"
[states.z]
rate = "z*(x(t/2) - loss)"
)toml";

std::vector<Start> assorted_members() {
  std::mt19937_64 random(21);
  std::uniform_real_distribution<double> unit;
  std::vector<Start> members;
  for (int i = 0; i < 11; ++i) {
    const double level = 0.2 + unit(random);
    const Curve wave = [=](std::size_t, double t) { return level * (1.5 + std::sin(2 * t)); };
    members.push_back({i % 2 == 0 ? flat({level, 1, i == 4 ? 1e-280 : 1}) : wave,
                       {i == 7 ? 0 : 0.1 + 1.5 * unit(random), i % 3 / 2.0, i == 4 ? 20.0 : 1}});
  }
  return members;
}

std::vector<Result> solve_assorted(const std::vector<Start>& members) {
  return Trial(every_kind_of_read, members, {1, 2.5}, 1e-5).solutions;
}

}  // namespace

TEST_CASE("Lags that vary and integrals give the same bits in any lane and instruction set",
          "[long]") {
  const std::vector<Start> members = assorted_members();
  const std::vector<Result> together = solve_assorted(members);
  for (const std::size_t i : {0, 4, 7, 9}) {
    INFO("member " << i);
    REQUIRE(together[i].outcome == Outcome::finished);
    CHECK(solve_assorted({members[i]})[0].values == together[i].values);
  }
  for (const std::string& name : available_instruction_sets()) {
    const SimdChoice choice(name, false);
    const std::vector<Result> other = solve_assorted(members);
    for (std::size_t i = 0; i < members.size(); ++i) {
      INFO(name << ", member " << i);
      if (name != "generic") CHECK(other[i].values == together[i].values);
      CHECK(other[i].last() == Approx(together[i].last()).epsilon(1e-3));
    }
  }
}

TEST_CASE("A lagged time that jumps about finds its piece") {
  // sin(t) solves it, whatever the time that is read.
  const std::string when = "t*mod(7*floor(t)/11, 1)";
  const Result found = solve(scalar(fmt::format("cos(t) + (sin({0}) - u({0}))/9", when)),
                             [](std::size_t, double t) { return std::sin(t); }, {30});
  REQUIRE(found.outcome == Outcome::finished);
  CHECK(found.last() == Approx(std::sin(30.0)).margin(1e-7));
}

TEST_CASE("Steps end where a switch comes back through the states that it has reached") {
  // The solutions are polynomials between those times, which a step follows exactly.
  const std::string model = R"toml(
[states]
a = { kind = "real", rate = "if(t > 1, 1, 0)" }
b = { kind = "real", rate = "a" }
c = { kind = "real", rate = "b(t/2)" }
d = { kind = "real", rate = "c(t/3)" }
)toml";
  const Result found = solve(model, flat({0, 0, 0, 0}), {9}, 1e-3);
  CHECK(found.last(2) == Approx(std::pow(3.5, 3) / 3).epsilon(1e-9));
  CHECK(found.last(3) == Approx(std::pow(0.5, 4) / 2).epsilon(1e-9));
}

TEST_CASE("Steps do not end on returns through states that the switch has left smooth") {
  // Three stages whose durations follow the temperature, and births in one season.
  const std::string model = R"toml(
[define]
cold = "exp(-1.5 - sin(2*pi*t/365))"
laid = "if(mod(t, 365) < 180, 0.3, 0.1)*adults/(1 + adults)"
hatched = "laid(t - 2 - 10*cold)"
pupated = "hatched(t - 5 - 40*cold)"
emerged = "pupated(t - 1 - 8*cold)"
[states]
eggs = { kind = "real", rate = "laid - hatched" }
larvae = { kind = "real", rate = "hatched - pupated" }
pupae = { kind = "real", rate = "pupated - emerged" }
adults = { rate = "emerged - 0.05*adults" }
)toml";
  const Result loose = solve(model, flat({1, 1, 1, 1}), {730}, 1e-6);
  const Result tight = solve(model, flat({1, 1, 1, 1}), {730}, 1e-10);
  CHECK(loose.steps < 1200);
  for (std::size_t i = 0; i < 4; ++i) CHECK(loose.last(i) == Approx(tight.last(i)).margin(2e-5));
}

TEST_CASE("The returns through many lags that vary are followed to a lower order") {
  const auto followed = [](int lags) {
    std::string rate = "-u";
    for (int i = 1; i <= lags; ++i) rate += fmt::format(" + u(t - {} - sin(t))", i);
    return CompiledSystem(refugia::model::parse_model(scalar(rate)), {}, 0).followed_order;
  };
  CHECK(followed(3) == 5);   // 3 + 9 + 27 + 81 returns
  CHECK(followed(4) == 4);   // 4 + 16 + 64
  CHECK(followed(11) == 2);  // 11 + 121 would be too many
}

TEST_CASE("Integrals of the seasons have their closed forms at every tolerance") {
  const std::string summers = "(0.3*floor({0}) + min(mod({0}, 1), 0.3))";
  const auto summers_until = [&](const char* time) {
    return fmt::format(fmt::runtime(summers), time);
  };
  const std::vector<std::pair<std::string, std::string>> integrals{
      {"integral(1 + cos(3*s), s, t - 7, t)", "7 + (sin(3*t) - sin(3*t - 21))/3"},
      {"integral(cos(2*(t - s)) + sin(3*(t - s)), s, 1, 2)",
       "(sin(2*t - 2) - sin(2*t - 4))/2 - (cos(3*t - 3) - cos(3*t - 6))/3"},
      {"integral(exp(sin(s))*cos(s), s, t - 1 - u^2, t)", "exp(sin(t)) - exp(sin(t - 1 - u^2))"},
      {"integral(cos(s), s, t, t - 2)", "sin(t - 2) - sin(t)"},
      {"1e9*integral(cos(s), s, t - 1e-9, t)", "cos(t - 0.5e-9)"},
      {"integral(cos(s) + cos(sqrt(2)*s), s, t - 1, t)",
       "sin(t) - sin(t - 1) + (sin(sqrt(2)*t) - sin(sqrt(2)*(t - 1)))/sqrt(2)"},
      {"integral(if(mod(s, 1) < 0.3, 1, 0), s, t - 1.5, t)",
       summers_until("t") + " - " + summers_until("t - 1.5")},
  };
  for (const auto& [integral, closed] : integrals) {
    const std::string model = scalar(fmt::format("cos(t) + {} - ({})", integral, closed));
    for (const double rtol : {1e-5, 1e-8, 1e-11}) {
      INFO(integral << " at rtol " << rtol);
      CHECK(solve(model, flat({0}), {5}, rtol).last() == Approx(std::sin(5.0)).margin(10 * rtol));
    }
  }
}

TEST_CASE("Out of season, an integral of the seasons is exactly 0") {
  const Result found =
      solve("[states.x]\nrate = 'integral(max(0, -sin(s) - 0.5), s, t - 0.4, t) - 100*x'",
            flat({1}), {3});
  CHECK(found.final_coordinates[0] == Approx(-300).epsilon(1e-7));
}

TEST_CASE("The error under a gamma kernel of any shape follows the tolerance") {
  // exp(t/4) solves it, as the kernel's transform there is (4/4.25)^shape.
  const std::string model = scalar(
      "(4.25/4)^k/4*integral(4^k/gamma(k)*s^(k - 1)*exp(-4*s)*u(t - s), s, 0, inf)", "k = 1");
  const Curve growth = [](std::size_t, double t) { return std::exp(t / 4); };
  for (const double rtol : {1e-4, 1e-6, 1e-9}) {
    const Trial trial(model, {{growth, {1.0}}, {growth, {1.5}}, {growth, {6.3}}}, {16}, rtol);
    for (const Result& found : trial.solutions)
      CHECK(found.last() == Approx(std::exp(4.0)).epsilon(5 * rtol));
  }
}

TEST_CASE("A panel does not span a kink of the past") {
  // v is the integral, by its rate.
  const std::string forcing = "if(mod(t, 3) < 1, 1, -0.5)";
  const Result exact = solve(scalar(forcing + " - v") +
                                 "[states.v]\nkind = 'real'\n"
                                 "rate = '(u - u(t - 5))/9'",
                             flat({0, 0}), {20}, 1e-12);
  for (const double rtol : {1e-5, 1e-8}) {
    const Result found =
        solve(scalar(forcing + " - integral(u(s), s, t - 5, t)/9"), flat({0}), {20}, rtol);
    CHECK(found.last() == Approx(exact.last()).margin(5 * rtol));
  }
}
