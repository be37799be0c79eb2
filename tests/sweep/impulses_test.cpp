#include <cmath>

#include "support/refusal.hpp"
#include "sweep/outcome.hpp"

using refugia::sweep::test::Outcome;
using refugia::sweep::test::run_model;

namespace {

const std::string harvested = R"(
[parameters]
T = 1
p = 0.3
[states.x]
rate = 'x*(1 - x)'
[impulses.harvest]
every = 'T'
set = { x = '(1 - p)*x' }
)";

}  // namespace

TEST_CASE("A periodic harvest has its closed-form threshold, bounds and multiplier") {
  const Outcome found = run_model(harvested, "[parameters]\np = [0.3, 0.7]");
  const double gain = 0.7 * std::exp(1.0), after = (gain - 1) / std::expm1(1.0);
  CHECK(found.word("verdict") == "permanent");
  CHECK(found.word("permanence_evidence") == "invasion");
  CHECK(found("period") == Approx(1));
  CHECK(found("x_liminf") == Approx(after).epsilon(1e-5));
  CHECK(found("x_limsup") == Approx(after / 0.7).epsilon(1e-5));
  CHECK(found("x_mean") == Approx(std::log(gain)).epsilon(1e-5));
  CHECK(found("floquet_real") == Approx(1 / gain).epsilon(1e-3));
  CHECK(found("x_invasion_rate") == Approx(std::log(gain)).epsilon(1e-4));
  CHECK(found.word("verdict", 1) == "extinction");
  CHECK(found("x_decay_rate", 1) == Approx(-1 - std::log(0.3)).epsilon(1e-4));
}

TEST_CASE("A cycle keeps its least period where a dip through the section is seen only at times") {
  // 1/x obeys a linear equation, so there is one cycle, and it has the period of the season.
  const Outcome found = run_model(R"(
parameters = { r = 1, p = 0.5 }
states.x.rate = 'x*(r*(1 + 0.8*sin(pi*t)) - x)'
impulses.cull = { every = 2, set = { x = '(1 - p)*x' } }
)",
                                  "ensemble.members = 2\n[parameters]\nr = 0.5477225575051661\n"
                                  "p = { from = 0.1525, to = 0.1725, count = 21 }");
  for (std::size_t point = 0; point < found.points(); ++point) {
    CHECK(found("attractor_count", point) == 1);
    CHECK(found("period", point) == 2);
  }
}

TEST_CASE("A period that is not positive is refused with its line") {
  check_refused([] { return run_model(harvested, "[parameters]\nT = [1, 0]"); },
                "the period is not above 0");
}

TEST_CASE("A pest invades the cycle of its released enemies at the mean of its growth rate") {
  // The enemies' mean is q/(d T) = 0.5.
  const Outcome found = run_model(R"(
[parameters]
r = 1
[states.x]
rate = 'x*(r - x - y)'
[states.y]
rate = 'y*(0.2*x - 1)'
[impulses.control]
every = 2
set = { x = '0.5*x', y = 'y + 1' }
)",
                                  "[parameters]\nr = [0.8, 0.9]");
  for (const std::size_t i : {0U, 1U}) {
    const double r = i == 0 ? 0.8 : 0.9;
    CHECK(found("x_invasion_rate", i) == Approx(r - 0.5 + std::log(0.5) / 2).margin(1e-5));
    CHECK(found.word("verdict", i) == (i == 0 ? "extinction" : "permanent"));
  }
}

TEST_CASE("Tangents cross a threshold impulse by the saltation matrix") {
  // x takes log 2 to double. The impulse is what shifts in time, so y's multiplier is untouched by
  // it, and the flow's own stays 1.
  const Outcome found = run_model(R"(
[states.x]
rate = 'x'
range = [1, 1.9]
[states.y]
rate = 'x - y'
[impulses.cut]
when = 'x > 2'
set = { x = 'x/2', y = '1.5*y' }
)",
                                  "[ensemble]\nprobes = false");
  CHECK(found.word("attractor") == "periodic");
  CHECK(found("period") == Approx(std::log(2.0)).epsilon(1e-5));
  CHECK(found("x_limsup") == Approx(2).epsilon(1e-6));
  CHECK(found("y_limsup") == Approx(4.5).epsilon(1e-4));
  CHECK(found("floquet_real") == Approx(0.75).epsilon(2e-3));
}

TEST_CASE("A switched oscillator has the multiplier of its return map") {
  // Half a turn takes the amplitude A to q (A + 1) + 1, with q = exp(-0.1 pi).
  const Outcome found = run_model(R"(
[states.u]
kind = 'real'
rate = 'v'
[states.v]
kind = 'real'
rate = '1.01*(sign(v) - u) - 0.2*v'
)",
                                  "");
  const double q = std::exp(-0.1 * std::acos(-1.0));
  CHECK(found.word("attractor") == "periodic");
  CHECK(found("u_limsup") == Approx((1 + q) / (1 - q)).epsilon(1e-4));
  CHECK(found("floquet_real") == Approx(q * q).epsilon(2e-3));
}

TEST_CASE("Births in pulses give the Lyapunov exponent of their map") {
  // From pulse to pulse it is the logistic map with r = 3.9.
  const Outcome found = run_model(R"(
[states.x]
rate = '-log(2)*x'
range = [0.1, 0.9]
[impulses.births]
every = 1
set = { x = '7.8*x*(1 - 2*x)' }
)",
                                  "[ensemble]\nmembers = 4\nprobes = false");
  CHECK(found.word("attractor") == "chaotic");
  CHECK(found("lyapunov") == Approx(0.496).epsilon(0.04));
}

TEST_CASE("After the last listed impulse, the verdict is that of what it left") {
  const Outcome found = run_model(R"(
[parameters]
p = 0.1
[states.x]
rate = 'x*(1 - x)*(x - 0.3)'
[impulses.cull]
at = [500]
set = { x = '(1 - p)*x' }
)",
                                  "[parameters]\np = [0.6, 0.8]\n[[history]]\nx = 0.9");
  CHECK(found.word("verdict") == "permanent");
  CHECK(found.word("verdict", 1) == "extinction");
}

TEST_CASE("A centre beyond a threshold is probed") {
  const Outcome found = run_model(R"(
[states.x]
rate = 'x*(1 - y)'
range = [0.1, 0.4]
[states.y]
rate = 'y*(x - 1.2)'
range = [0.1, 0.5]
[impulses.cull]
when = 'x > 0.5'
set = { x = 'x/2' }
)",
                                  "");
  CHECK(found.word("verdict") == "history_dependent");
}

TEST_CASE("Year classes that impulses keep apart are not permanent just as the species invades") {
  // Competition is stronger between the classes than within them, so one is lost.
  const Outcome found = run_model(R"(
[states.J]
rate = '-0.1*J'
[states.A]
rate = '-0.1*A'
[impulses.year]
every = 1
set = { J = '3*A/(1 + A + 1.2*J)', A = 'J' }
)",
                                  "[ensemble]\nmembers = 1\n[solver]\nt_end = 4000");
  CHECK(found("A_invasion_rate") == Approx(std::log(3.0) / 2 - 0.1).epsilon(1e-4));
  CHECK(found.word("verdict") == "undecided");
}
