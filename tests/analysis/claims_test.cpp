#include "analysis/claims/claims.hpp"

#include <fmt/format.h>

#include <cmath>
#include <random>

#include "support/catch.hpp"

namespace refugia::analysis {
namespace {

constexpr auto holds = Conclusion::holds;
constexpr auto fails = Conclusion::fails;
constexpr auto unsure = Conclusion::undecided;

/// A member in which the population x stays between two bounds, and the real state u tends to 0.
Fate member_between(double low, double high, double error = 1e-8) {
  Fate fate;
  fate.states = {{low, high, (low + high) / 2, error, error, error, Survival::persists},
                 {-1e-13, 2e-13, 0, 1e-12, 1e-12, 1e-12}};
  return fate;
}

Fate member_that_dies() {
  Fate fate = member_between(0, 0, 0);
  fate.states[0].survival = Survival::dies;
  return fate;
}

/// With r > 0 the equilibrium is x = 1, and its rightmost root -r.
ClaimResult claim_result(const std::string& when, const std::string& then,
                         const std::vector<Fate>& members, double r = 0.3) {
  const model::Model model = model::parse_model(
      fmt::format("name = 'm'\n[parameters]\nr = 1\n[states.x]\nrate = 'x*(r - 0.3*x)'\n"
                  "[states.u]\nkind = 'real'\nrate = '-u'\n[claims.c]\nwhen = '{}'\nthen = '{}'\n",
                  when, then));
  const std::vector parameters{r};
  return ClaimChecker(model)
      .check(parameters, EquilibriumFinder(model).find(parameters), members)
      .at(0);
}

Conclusion conclusion_of(const std::string& then, const Fate& member = member_between(1, 1),
                         double r = 0.3) {
  return claim_result("r < 9", then, {member}, r).conclusion;
}

}  // namespace

TEST_CASE("a bound fails only beyond the error", "[claims]") {
  CHECK(conclusion_of("limsup(x) <= 2", member_between(1, 1.9, 0.05)) == holds);
  CHECK(conclusion_of("limsup(x) <= 2", member_between(1, 1.99, 0.05)) == unsure);
  CHECK(conclusion_of("limsup(x) <= 2", member_between(1, 2.01, 0.05)) == unsure);
  CHECK(conclusion_of("limsup(x) <= 2", member_between(1, 2.1, 0.05)) == fails);
  CHECK(conclusion_of("limsup(x) <= 2", member_between(1, 2 + 1e-6, 1e-9)) == holds);
  CHECK(conclusion_of("limsup(x) <= 2", member_between(1, 2 + 1e-5, 1e-9)) == fails);
  CHECK(conclusion_of("limsup(x) <= 2", member_between(1, 50, HUGE_VAL)) == unsure);
  CHECK(conclusion_of("limsup(x) <= 2", member_between(1, HUGE_VAL, HUGE_VAL)) == fails);
  CHECK(conclusion_of("limsup(x) <= 2", Fate{}) == unsure);
  Fate blow_up;
  blow_up.states = {{.limsup = HUGE_VAL}};
  CHECK(conclusion_of("limsup(x) < 10", blow_up) == fails);
}

TEST_CASE("a tie holds within the tolerance, and its negation is no counterexample", "[claims]") {
  const Fate noisy = member_between(1 - 5e-9, 1 + 5e-9);
  CHECK(conclusion_of("liminf(x) == 1 and limsup(x) <= 1", noisy) == holds);
  CHECK(conclusion_of("limsup(x) - liminf(x) == 0", noisy) == holds);
  CHECK(conclusion_of("mean(x) == equilibrium(x)", noisy) == holds);
  CHECK(conclusion_of("limsup(u) == 0", noisy) == holds);
  CHECK(conclusion_of("limsup(x) < 1", noisy) == unsure);
  CHECK(conclusion_of("not limsup(x) == 1", noisy) == unsure);
  CHECK(conclusion_of("liminf(x) == 1", member_between(1, 1, 1e-3)) == unsure);
  CHECK(conclusion_of("liminf(x) == 1.00001", noisy) == fails);
}

TEST_CASE("small is not extinct", "[claims]") {
  const Fate deep = member_between(1e-34, 40, 1e-30);
  CHECK(conclusion_of("liminf(x) > 0", deep) == holds);
  CHECK(conclusion_of("liminf(x) == 0", deep) == fails);
  CHECK(conclusion_of("limsup(x) == 0", member_that_dies()) == holds);
  CHECK(conclusion_of("liminf(x) > 0", member_that_dies()) == fails);
  Fate falling = member_between(1e-200, 1e-200, 1e-203);
  falling.states[0].survival = Survival::unknown;
  CHECK(conclusion_of("limsup(x) == 0", falling) == unsure);
}

TEST_CASE("logic has three values", "[claims]") {
  const Fate vague = member_between(1, 2, 0.1);
  CHECK(conclusion_of("limsup(x) < 2 or liminf(x) > 0.5", vague) == holds);
  CHECK(conclusion_of("limsup(x) < 2 or liminf(x) > 1.5", vague) == unsure);
  CHECK(conclusion_of("limsup(x) < 2 and liminf(x) > 1.5", vague) == fails);
  CHECK(conclusion_of("if(limsup(x) < 2, liminf(x) > 0.5, liminf(x) > 0.6)", vague) == holds);
  CHECK(conclusion_of("if(limsup(x) < 2, liminf(x) > 0.5, liminf(x) > 1.5)", vague) == unsure);
  CHECK(conclusion_of("r > 1 or limsup(x) > 3", vague) == fails);
}

TEST_CASE("the witness is the member that fails by most", "[claims]") {
  std::vector members{member_between(1, 1), member_between(1, 3), member_between(1, 9, HUGE_VAL),
                      member_between(1, 4), member_between(1, 4)};
  const ClaimResult result = claim_result("r > 0", "limsup(x) <= 2", members);
  CHECK(result.conclusion == fails);
  CHECK(result.witness == 3);
  CHECK(result.margin == Approx(-0.5));
  members = {members[0], members[2]};
  CHECK(claim_result("r > 0", "limsup(x) <= 2", members).conclusion == unsure);
}

TEST_CASE("a member that starts without a population is no witness", "[claims]") {
  Fate empty = member_that_dies();
  empty.starts_positive = false;
  CHECK(claim_result("r > 0", "liminf(x) > 0", {empty, member_between(1, 1)}).conclusion == holds);
  CHECK(claim_result("r > 0", "liminf(x) > 0", {empty}).conclusion == unsure);
}

TEST_CASE("claims on equilibria need no members, but do need the equilibrium", "[claims]") {
  CHECK(conclusion_of("root_real == -r and invasion_rate(x) == r", Fate{}) == holds);
  CHECK(conclusion_of("boundary_root_real < 0", Fate{}) == fails);
  CHECK(conclusion_of("boundary_root_real < 0", Fate{}, -1) == holds);
  CHECK(conclusion_of("boundary_root_real < 0", Fate{}, 0) == unsure);
  CHECK(conclusion_of("root_real < 0", member_that_dies(), -1) == unsure);
  CHECK(conclusion_of("limsup(x) == equilibrium(x)", member_that_dies(), -1) == unsure);
  CHECK_FALSE(claim_result("r > 0", "root_real > 0", {Fate{}}).witness);
}

TEST_CASE("a hypothesis on its boundary does not depend on rounding", "[claims]") {
  const auto applies = [](const std::string& when, double r) {
    return claim_result(when, "liminf(x) > 0", {}, r).applies;
  };
  for (const double r : {0.3, 0.1 + 0.2, std::nextafter(0.3, 0)}) {
    CHECK(applies("r >= 0.3 and r <= 0.3 and r == 0.3", r));
    CHECK_FALSE(applies("r > 0.3 or r < 0.3 or r - 0.3 > 0", r));
  }
  CHECK(applies("r > 0.3", 0.3 + 1e-11));
  CHECK(applies("r > 0", 1e-300));
  CHECK_FALSE(applies("sqrt(r) > 0", -1));
}

TEST_CASE("a true claim is never violated by values within their errors", "[claims]") {
  std::mt19937_64 random(6);
  std::uniform_real_distribution<double> uniform(-1, 1);
  std::vector<Fate> members;
  for (int j = 0; j < 2000; ++j) {
    const double error = std::pow(10, 6 * uniform(random) - 5);
    members.push_back(
        member_between(2 + error * uniform(random), 3 + error * uniform(random), error));
  }
  for (const char* then : {"limsup(x)*liminf(x) == 6",
                           "limsup(x)/liminf(x) <= 1.5",
                           "liminf(x)^limsup(x) == 8",
                           "(liminf(x) - limsup(x))^6 == 1",
                           "exp(-liminf(x)) == exp(-2)",
                           "log(limsup(x) - 2) == 0",
                           "sqrt(2*liminf(x)) >= 2",
                           "abs(liminf(x) - limsup(x)) == 1",
                           "sin(limsup(x)) == sin(3)",
                           "min(limsup(x), 2*liminf(x)) == max(3, liminf(x))",
                           "1/(limsup(x) - liminf(x)) == 1",
                           "tan(limsup(x)) == tan(3)",
                           "acos(1/liminf(x)) == pi/3",
                           "asin(1/liminf(x)) == pi/6",
                           "atan2(liminf(x), -limsup(x)) == pi - atan(2/3)",
                           "gamma(limsup(x)) == 2",
                           "cosh(liminf(x)) - sinh(liminf(x)) == exp(-2)",
                           "log10(5*liminf(x)) == 1",
                           "erf(1/liminf(x)) == erf(0.5)",
                           "mod(limsup(x), 1.3) == 0.4",
                           "sign(limsup(x) - 3.2) == -1"}) {
    CAPTURE(then);
    CHECK(claim_result("r > 0", then, members).conclusion != fails);
    CHECK(conclusion_of(then, member_between(2, 3)) == holds);
    CHECK(conclusion_of(then, member_between(1.7, 3.5)) == fails);
  }
}

}  // namespace refugia::analysis
