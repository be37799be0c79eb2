// The three ways to evaluate a formula: machine code, the interpreter and the scalar evaluator.
#include <fmt/format.h>

#include <random>

#include "solver/one_lane.hpp"
#include "solver/step/simd_routines.hpp"
#include "support/catch.hpp"

using namespace refugia::solver;
using namespace refugia::solver::test;

namespace {

std::string any_formula(std::mt19937_64& random, int depth) {
  const std::vector<std::string> leaves{"a", "b", "c", "a", "b", "c", "p", "0", "2"};
  if (depth == 0) return leaves[random() % leaves.size()];
  const std::vector<std::string> forms{"({0} + {1})",
                                       "({0} - {1})",
                                       "({0}*{1})",
                                       "({0}/(c + {1}))",
                                       "({0}/p)",
                                       "(-{0})",
                                       "min({0}, {1})",
                                       "max({0}, {1})",
                                       "max({0}, {1}, c)",
                                       "abs({0})",
                                       "sqrt(a*{0})",
                                       "log(b + {0})",
                                       "exp({0})",
                                       "((c + {0})^{1})",
                                       "sin({0})",
                                       "cos({0})",
                                       "tanh({0})",
                                       "({0} == {1})",
                                       "({0} and {1})",
                                       "({0} or {1})",
                                       "(not {0})",
                                       "if({0}, {1}, b)",
                                       "tan(min({0}, 1))",
                                       "asin(c*{0})",
                                       "acos(c*{0})",
                                       "atan({0})",
                                       "sinh(min({0}, 3))",
                                       "cosh(min({0}, 3))",
                                       "log10(b + {0})",
                                       "erf({0})",
                                       "gamma(0.1 + abs(min({0}, 3)))",
                                       "(1 - exp({0}))",
                                       "(exp({0}) - 1)",
                                       "log(1 + a*{0})",
                                       "log(1 - a*{0})"};
  const std::string first = any_formula(random, depth - 1), second = any_formula(random, depth - 1);
  return fmt::format(fmt::runtime(forms[random() % forms.size()]), first, second);
}

using Triple = std::array<double, 3>;

// The rates at the first stage of a null step, for one set of states in each lane.
std::vector<Triple> rates_in_lanes(const OneLane& source, const std::vector<Triple>& states,
                                   bool machine_code) {
  const CompiledSystem& system = source.system;
  const SimdRoutines routines = select_simd_routines();
  LaneRows rows(system.rows);
  Lanes lanes{&system, rows.column(0).reals, rows.column(0).integers};
  lanes.machine_stages = machine_code ? system.machine_stages(routines.vector_size) : nullptr;
  for (std::size_t lane = 0; lane < states.size(); ++lane) {
    lanes.busy |= bit(lane);
    source.member.constants().load(system, rows.column(lane));
    rows.column(lane)[row::wanted_step] = 0;
    for (std::size_t i = 0; i < 3; ++i) rows.column(lane).of(i, row::value) = states[lane][i];
  }
  routines.attempt(lanes);
  std::vector<Triple> rates(states.size());
  for (std::size_t lane = 0; lane < states.size(); ++lane) {
    for (std::size_t i = 0; i < 3; ++i) rates[lane][i] = rows.column(lane).of(i, row::rate + 1);
  }
  return rates;
}

bool is_same_number(double a, double b, double tolerance) {
  return a == b || (std::isnan(a) && std::isnan(b)) ||
         (std::isfinite(a - b) && std::abs(a - b) <= tolerance * (1 + std::abs(a)));
}

}  // namespace

TEST_CASE("Machine code, interpreter and evaluator agree, on NaN, infinity and 0 too") {
  const std::vector<double> values{0, 0, 1, -1, 0.375, -2.5, 3, infinity, -infinity, std::nan("")};
  std::mt19937_64 random(99);
  int not_numbers = 0, numbers = 0;
  for (int trial = 0; trial < 400; ++trial) {
    std::string model = "[parameters]\np = 0.5\n";
    for (const char* state : {"a", "b", "c"}) {
      model += fmt::format("[states.{}]\nkind = 'real'\nrate = '{}'\n", state,
                           any_formula(random, 1 + trial % 3));
    }
    const OneLane source(model, flat({0, 0, 0}));
    std::vector<Triple> states(lane_count), expected(lane_count);
    for (std::size_t lane = 0; lane < lane_count; ++lane) {
      for (double& value : states[lane]) value = values[random() % values.size()];
      source.system.rates({source.parameters, states[lane]}, expected[lane]);
      for (const double rate : expected[lane]) ++(std::isnan(rate) ? not_numbers : numbers);
    }
    for (const std::string& name : available_instruction_sets()) {
      const SimdChoice choice(name);
      const auto interpreted = rates_in_lanes(source, states, false);
      const auto compiled = rates_in_lanes(source, states, true);
      for (std::size_t k = 0; k < 3 * lane_count; ++k) {
        const std::size_t lane = k / 3, i = k % 3;
        // The sine of a large power magnifies the rounding of the power.
        if (is_same_number(compiled[lane][i], interpreted[lane][i], 0) &&
            is_same_number(expected[lane][i], interpreted[lane][i], 1e-7)) {
          continue;
        }
        FAIL_CHECK(fmt::format("{}{}, rate {} at {}, {}, {}: {}, {}, {}", model, name, i,
                               states[lane][0], states[lane][1], states[lane][2], compiled[lane][i],
                               interpreted[lane][i], expected[lane][i]));
      }
    }
  }
  CHECK(std::min(not_numbers, numbers) > 3000);
}

// In a rate these are switches, whose values the solver holds. In an integrand the lanes work them
// out.
TEST_CASE("Functions that jump have the evaluator's values as switches and within integrals") {
  std::mt19937_64 random(7);
  for (const std::string form : {"floor({0})", "ceil({0})", "mod({0}, 0.75)", "sign({0})",
                                 "heaviside({0})", "atan2({0}, -1)", "atan2(-1, {0})"}) {
    for (int trial = 0; trial < 12; ++trial) {
      const double value = trial == 0 ? 0 : static_cast<double>(random() % 33) / 4 - 4;
      const auto of = [&](const std::string& argument) {
        return fmt::format(fmt::runtime(form), argument);
      };
      const std::string model = fmt::format(
          "[states.c]\nkind = 'real'\nrate = '0'\n[states.u]\nkind = 'real'\nrate = '{0}'\n"
          "[states.v]\nkind = 'real'\nrate = 'integral({1}, s, t - 1, t)'\n[states.w]\nkind = "
          "'real'\nvalue = '{0}'",
          of("c"), of("c(s)"));
      INFO(form << " at " << value);
      const Result result = solve(model, flat({value, 0, 0}), {1});
      REQUIRE(result.outcome == Outcome::finished);
      CHECK(result.last(1) == Approx(result.last(3)).margin(1e-9));
      CHECK(result.last(2) == Approx(result.last(3)).margin(1e-9));
    }
  }
}

TEST_CASE("A NaN fails a member on either side of min and max") {
  for (const std::string term : {"max(0, sqrt(u - 2))", "max(sqrt(u - 2), 0)", "min(0, log(-u))"}) {
    CHECK(solve(scalar("1 - u - " + term), flat({0.5}), {1}).outcome == Outcome::not_finite);
  }
}

TEST_CASE("0/0 is 0 also where the divisor is a parameter") {
  const Result result = solve(scalar("1 + max(u - 5, 0)/p", "p = 0.0"), flat({0}), {2});
  REQUIRE(result.outcome == Outcome::finished);
  CHECK(result.last() == Approx(2));
}
