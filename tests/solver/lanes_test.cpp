#include <fmt/format.h>

#include <random>

#include "solver/trial.hpp"
#include "support/catch.hpp"

using namespace refugia::solver;
using namespace refugia::solver::test;

namespace {

const std::string mixed_model = R"(
[parameters]
tau = 1.0
speed = 1.0
harm = 0.0
[states.x]
rate = "x*(1.2 - x(t - tau)) - max(x - 0.5, 0)*y/(y^0.7 + x) + harm*x^3"
[states.y]
rate = "y*(x/(1 + x) - 0.4) + speed*(x - y)/10"
)";

// Some with no lag, some stiff, and some that blow up.
std::vector<Start> mixed_members() {
  std::mt19937_64 random(7);
  std::uniform_real_distribution<double> unit;
  std::vector<Start> members;
  for (int i = 0; i < 90; ++i) {
    const double tau = i % 9 == 0 ? 0 : std::pow(10, -3 * unit(random));
    members.push_back({flat({0.1 + unit(random), unit(random)}),
                       {tau, i % 31 == 5 ? 1e6 : 1, 5.0 * (i % 13 == 3)}});
  }
  return members;
}

std::vector<Result> solve_mixed(const std::vector<Start>& members,
                                std::vector<double> times = {3, 30}) {
  return Trial(mixed_model, members, std::move(times), 1e-7).solutions;
}

std::string random_formula(std::mt19937_64& random, int depth) {
  const std::vector<std::string> leaves{"a", "b", "c", "a(t - 1)", "p", "q", "0.7", "t"};
  if (depth == 0) return leaves[random() % leaves.size()];
  const std::vector<std::string> forms{"({0} + {1})",
                                       "({0} - {1})",
                                       "({0}*{1})",
                                       "({0}*{1}*{0})",
                                       "({0}*{1} - p)",
                                       "({0}/(2 + {1}^2))",
                                       "({0}*{1}/(1 + b^2))",
                                       "(-{0})",
                                       "abs({0})",
                                       "min({0}, {1})",
                                       "max({0}, {1})",
                                       "sqrt(1 + {0}^2)",
                                       "exp(-{0}^2)",
                                       "log(2 + {0}^2)",
                                       "sin({0})",
                                       "cos({0})",
                                       "tanh({0})",
                                       "((1 + {0}^2)^q)",
                                       "({0}/p)",
                                       "if(p < q or not p == 1, {0}, {1})"};
  const std::string first = random_formula(random, depth - 1),
                    second = random_formula(random, depth - 1);
  return fmt::format(fmt::runtime(forms[random() % forms.size()]), first, second);
}

}  // namespace

TEST_CASE("A member's bits do not depend on its neighbours or on the output times") {
  const std::vector<Start> members = mixed_members();
  const std::vector<Result> together = solve_mixed(members);
  for (std::size_t i = 0; i < members.size(); ++i) {
    const Result alone = solve_mixed({members[i]}, {0.001, 1, 3, 7.7, 30})[0];
    INFO("member " << i);
    const bool blows_up = members[i].parameters[2] > 0;  // x' exceeds a multiple of x^3
    CHECK(together[i].outcome == (blows_up ? Outcome::unbounded : Outcome::finished));
    CHECK(alone.outcome == together[i].outcome);
    CHECK(alone.steps == together[i].steps);
    CHECK(alone.final_coordinates == together[i].final_coordinates);
  }
}

TEST_CASE("AVX2 and AVX-512 give the same bits, and the generic routines the same values") {
  const std::vector<Start> members = mixed_members();
  const std::vector<Result> best = solve_mixed(members);
  for (const std::string& name : available_instruction_sets()) {
    const SimdChoice choice(name);
    const std::vector<Result> other = solve_mixed(members);
    for (std::size_t i = 0; i < members.size(); ++i) {
      INFO(name << ", member " << i);
      REQUIRE(other[i].outcome == best[i].outcome);
      if (name != "generic") CHECK(other[i].values == best[i].values);
      if (best[i].outcome == Outcome::finished)
        CHECK(other[i].last() == Approx(best[i].last()).epsilon(1e-4));
    }
  }
}

TEST_CASE("Machine code and the interpreter agree with the scalar evaluator on random formulas") {
  std::mt19937_64 random(2024);
  for (int trial = 0; trial < 40; ++trial) {
    std::string model = "[parameters]\np = 1.3\nq = -0.4\n";
    for (const char* state : {"a", "b", "c"}) {
      const std::string rate = "tanh(" + random_formula(random, 2 + trial % 5) + ")";
      model += fmt::format(
          "[states.{0}]\nkind = 'real'\nrate = '{1}'\n"
          "[states.rate_{0}]\nkind = 'real'\nvalue = '{1}'\n",
          state, rate);
    }
    INFO(model);
    constexpr double nudge = 1e-5;
    const auto run = [&] {
      return solve(model, flat({0.3, -0.8, 1.1}), {1.5 - nudge, 1.5, 1.5 + nudge, 2}, 1e-11);
    };
    for (const std::string& name : available_instruction_sets()) {
      const SimdChoice choice(name);
      const Result fast = run();
      allow_machine_code(false);
      REQUIRE(fast.outcome == Outcome::finished);
      CHECK(run().values == fast.values);
      for (std::size_t i = 0; i < 3; ++i) {
        CHECK((fast.values[2][i] - fast.values[0][i]) / (2 * nudge) ==
              Approx(fast.values[1][3 + i]).margin(1e-5));
      }
    }
  }
}

TEST_CASE("A community too large for the registers is computed the same way") {
  std::string model;
  for (int i = 0; i < 50; ++i) {
    std::string crowding = "0";
    for (int j = 0; j < 50; ++j)
      crowding += fmt::format(" + {}*x{}(t - 1)*x{}", 0.001 * (1 + (i * j) % 7), j, j);
    model += fmt::format("[states.x{0}]\nrate = 'x{0}*(1 - x{0} - ({1}))'\n", i, crowding);
  }
  const auto run = [&] { return solve(model, flat(std::vector(50, 0.2)), {10}); };
  for (const std::string& name : available_instruction_sets()) {
    const SimdChoice choice(name);
    const Result fast = run();
    allow_machine_code(false);
    CHECK(run().values == fast.values);
    CHECK(fast.steps < 500);
  }
}
