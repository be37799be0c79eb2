#include <fmt/format.h>

#include <cmath>
#include <numbers>
#include <random>

#include "sweep/outcome.hpp"

namespace refugia::sweep::test {
namespace {

constexpr double endless = std::numeric_limits<double>::infinity();

// x rests at 1.
const std::string resting_resident = "[states.x]\nrate = 'x*(1 - x)'\n";
// x tends to exp(cos(t + phase)), with u its quadrature.
const std::string cycling_resident =
    "[states.x]\nrate = 'x*(log(x)*(1 - log(x)^2 - u^2) - u)'\n"
    "[states.u]\nkind = 'real'\ninitial = '0.5'\nrate = 'u*(1 - log(x)^2 - u^2) + log(x)'\n";
const std::string chaotic_resident =
    "[states.x]\nrate = '0.2*x(t - 23)/(1 + x(t - 23)^10) - 0.1*x'\n";
const std::string two_dying = "[states.y]\nrate = '-0.1*y'\n[states.z]\nrate = '-0.3*z'\n";

/// The formulas become the states v0, v1 and so on.
Outcome run_values(std::string model, const std::vector<std::string>& formulas,
                   const std::string& study = "") {
  for (std::size_t i = 0; i < formulas.size(); ++i)
    model += fmt::format("[states.v{}]\nvalue = '{}'\n", i, formulas[i]);
  return run_model(model, study + "\n[output]\nmembers = true\n");
}

void check_bounds(const Outcome& found, int i, double low, double high, double accuracy = 1e-5) {
  CAPTURE(i);
  CHECK(found(fmt::format("v{}_liminf", i)) == Approx(low).epsilon(accuracy));
  CHECK(found(fmt::format("v{}_limsup", i)) == Approx(high).epsilon(accuracy));
  // It is missing where the limit is not established, or comes down to 0 now and then.
  if (low > 0) CHECK(found(fmt::format("member_v{}_extinct", i)) == 0);
}

void check_dies(const Outcome& found, int i, double rate = std::nan("")) {
  CAPTURE(i);
  CHECK(found(fmt::format("v{}_limsup", i)) == 0);
  CHECK(found(fmt::format("v{}_extinct", i)) == 1);
  const double measured = found(fmt::format("v{}_decay_rate", i));
  CHECK((std::isnan(rate) ? std::isnan(measured) : measured == Approx(rate).epsilon(1e-4)));
}

}  // namespace

TEST_CASE("a value has the limit of its formula as its sources die, on every kind of attractor",
          "[long]") {
  const auto resident = GENERATE(as<std::string>{}, resting_resident, cycling_resident,
                                 chaotic_resident, "[states.x]\nrate = '-x'\n");
  // Run to the end, y and z lie far below the range of a double.
  const std::string solver = GENERATE("true", "false");
  CAPTURE(resident, solver);
  const Outcome found =
      run_values(resident + two_dying,
                 {"1/(1 + y)", "y^2", "z/y", "1 - exp(-y)", "y/(y + z)", "y(t - 2)/y", "1/y", "y/z",
                  "-y*log(y/100)", "min(y, z)", "integral(y(s), s, t - 2, t)/y", "y*exp(-t/2)",
                  "if(y > z, 3, 4)", "integral(z(s), s, t - 1, t)"},
                 "[[history]]\nx = 0.5\ny = 0.2\nz = 0.7\n[solver]\nearly_stop = " + solver);
  check_bounds(found, 0, 1, 1);
  check_dies(found, 1, 0.2);
  check_dies(found, 2, 0.2);
  check_dies(found, 3, 0.1);
  check_bounds(found, 4, 1, 1);
  check_bounds(found, 5, std::exp(0.2), std::exp(0.2));
  CHECK(found("v6_liminf") == endless);
  CHECK(found("v7_limsup") == endless);
  CHECK(found("v7_extinct") == 0);
  check_dies(found, 8, 0.1);
  check_dies(found, 9, 0.3);
  check_bounds(found, 10, std::expm1(0.2) / 0.1, std::expm1(0.2) / 0.1);
  check_dies(found, 11, 0.6);
  check_bounds(found, 12, 3, 3);
  check_dies(found, 13, 0.3);
}

TEST_CASE("a product of powers decays at the sum of their rates") {
  std::mt19937 random(5);
  std::uniform_int_distribution tenths(-30, 30);
  for (int trial = 0; trial < 12; ++trial) {
    const int a = tenths(random), b = tenths(random);
    CAPTURE(a, b);
    const Outcome found =
        run_values(resting_resident + two_dying, {fmt::format("x*y^({}/10)*z^({}/10)", a, b)});
    const double rate = 0.01 * (a + 3 * b);
    if (rate > 0) check_dies(found, 0, rate);
    if (rate < 0) CHECK(found("v0_liminf") == endless);
  }
}

TEST_CASE("on a cycle, a value keeps the part that does not die") {
  constexpr double e = std::numbers::e;
  const Outcome found =
      run_values(cycling_resident + two_dying,
                 {"x + y", "x*y", "max(0, x - 10)", "if(x > 1, 2, y)", "x*(2 + sin(t/100))",
                  "integral(log(x(s))^2 + y(s), s, t - 2*pi, t)"});
  REQUIRE(found.word("attractor") == "periodic");
  check_bounds(found, 0, 1 / e, e, 1e-4);
  CHECK(found("v0_mean") == Approx(std::cyl_bessel_i(0.0, 1.0)).epsilon(1e-4));
  check_dies(found, 1, 0.1);
  check_dies(found, 2);
  check_bounds(found, 3, 0, 2);
  check_bounds(found, 4, 1 / e, 3 * e, 0.01);
  check_bounds(found, 5, std::numbers::pi, std::numbers::pi, 1e-4);
}

TEST_CASE("on a torus, a value keeps the part that does not die") {
  // A second circle of radius 1, which turns sqrt(2) times as fast.
  const std::string circle =
      "[states.p]\nkind = 'real'\nrate = 'p*(1 - p^2 - q^2) - sqrt(2)*q'\n"
      "[states.q]\nkind = 'real'\nrate = 'q*(1 - p^2 - q^2) + sqrt(2)*p'\n";
  const Outcome found =
      run_values(cycling_resident + circle + two_dying, {"x*exp(p)/(1 + y)", "x*y"},
                 "[[history]]\nx = 2\np = 1\nq = 0\ny = 1\nz = 1");
  REQUIRE(found.word("attractor") == "quasiperiodic");
  check_bounds(found, 0, std::exp(-2), std::exp(2), 0.01);
  check_dies(found, 1, 0.1);
}

TEST_CASE("at rest, a value may vanish or move though no source does") {
  const Outcome found = run_values(resting_resident,
                                   {"abs(x - 1)", "x*exp(-t/4)", "x*(2 + sin(t))", "x*t/(1 + t)",
                                    "x*t", "2 - x", "3 + sin(t) + x*cos(t/sqrt(200))", "x/x(0)"},
                                   "[[history]]\nx = 0.25");
  check_dies(found, 0);
  check_dies(found, 1, 0.25);
  check_bounds(found, 2, 1, 3);
  CHECK(found("v2_mean") == Approx(2).epsilon(1e-4));
  check_bounds(found, 3, 1, 1);
  CHECK(found("v4_limsup") == endless);
  check_bounds(found, 5, 1, 1);
  check_bounds(found, 6, 1, 5, 0.01);
  check_bounds(found, 7, 4, 4);
  CHECK(found.word("verdict") == "permanent");
}

TEST_CASE("the ratio of two equal decays is each member's own") {
  const auto resident = GENERATE(as<std::string>{}, resting_resident, cycling_resident);
  const Outcome found =
      run_values(resident + "[states.y]\nrate = '-0.1*y'\n[states.z]\nrate = '-0.1*z'\n", {"y/z"},
                 "history = [{ x = 0.5, y = 1, z = 2 }, { x = 0.5, y = 3, z = 1 }]");
  check_bounds(found, 0, 0.5, 3);
}

TEST_CASE("a limit that the rates do not settle is not established") {
  // In the first, z/y grows like t. In the second the rates differ by too little to be sure.
  const std::string z = GENERATE("y - 0.1*z", "-0.1003*z");
  const Outcome found =
      run_values(resting_resident + "[states.y]\nrate = '-0.1*y'\n[states.z]\nrate = '" + z + "'\n",
                 {"z/y", "y + z"}, "history = [{ x = 0.5, y = 1, z = 2 }]");
  const bool is_open = std::isnan(found("member_v0_extinct"));
  CHECK((is_open || (z == "y - 0.1*z" && found("v0_liminf") == endless)));
  CHECK(found("v1_extinct") == 1);
}

TEST_CASE("an undecided member's values follow from what is known of their sources") {
  // A centre that is damped too weakly to tell.
  const Outcome found = run_values(
      "[states.x]\nrate = 'x*(-u - 1e-5*log(x))'\n[states.u]\nkind = 'real'\nrate = 'log(x)'\n" +
          two_dying,
      {"1/(1 + y)", "x*y", "max(0, x - 10)"},
      "[[history]]\nx = 2\nu = 0\ny = 1\nz = 1\n[solver]\nt_end = 1000");
  REQUIRE(found.word("reason") == "slow_convergence");
  check_bounds(found, 0, 1, 1);
  check_dies(found, 1, 0.1);
  CHECK(std::isnan(found("member_v2_extinct")));
}

TEST_CASE("a claim measures the limit of its formula") {
  const auto resident = GENERATE(as<std::string>{}, resting_resident, cycling_resident);
  const Outcome found =
      run_model(resident + two_dying +
                    "[claims.right]\nwhen = '1 < 2'\n"
                    "then = 'limsup(x*y) == 0 and liminf(y/(y + z)) == 1 and liminf(y/z) > 1e9'\n"
                    "[claims.wrong]\nwhen = '1 < 2'\nthen = 'limsup(y/z) < 1'\n",
                "");
  CHECK(found.word("claim_right_conclusion") == "holds");
  CHECK(found.word("claim_wrong") == "violated");
}

}  // namespace refugia::sweep::test
