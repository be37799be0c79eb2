// The histories that the program adds, and the gate that they feed.
#include <cmath>

#include "sweep/outcome.hpp"

using namespace refugia::sweep::test;

namespace {

const std::string allee =
    "[parameters]\nA = 0.001\nK = 1.0\n[states.x]\nrate = 'x*(x/A - 1)*(1 - x/K)'\n"
    "[claims.persists]\nthen = 'liminf(x) > 0'\n";

}  // namespace

TEST_CASE("A probe counts in the verdict, the bounds and the claims, and in no fraction") {
  const Outcome found = run_model(allee, "[output]\nmembers = true");
  CHECK(found.word("verdict") == "history_dependent");
  CHECK(found("x_liminf") == 0);
  CHECK(found.word("claim_persists") == "violated");
  CHECK(found("claim_persists_witness") >= 16);
  CHECK(found("attractor_count") == 2);
  CHECK(found("x_extinct") == 0);
  CHECK(found("x_mean") == Approx(1));
  CHECK(found("basin_fraction", 0, 0) == 1);
  CHECK(found("basin_fraction", 0, 1) == 0);
  CHECK(found.word("probe_verdict") == "extinction");
  CHECK(found("probe_x_start") < 0.001);
  CHECK(found("missed_attractors") == 0);
}

TEST_CASE("A stable state far above the drawn histories is found, under seasons too") {
  for (const std::string factor : {"1", "(1 + 0.5*sin(t))"}) {
    const Outcome found = run_model("[states.x]\nrate = 'x*(x/1e4 - 1)*(1 - x/1e6)*" + factor + "'",
                                    "[ensemble]\nmembers = 2");
    CHECK(found.word("verdict") == "history_dependent");
    CHECK(found("x_limsup") == Approx(1e6).epsilon(1e-5));
    CHECK(found("x_extinct") == 1);
    CHECK(found("missed_attractors") == 1);
  }
}

TEST_CASE("Given histories alone decide the verdict, unless probes are asked for") {
  const Outcome alone = run_model(allee, "[[history]]\nx = 0.5");
  CHECK(alone.word("verdict") == "permanent");
  CHECK(alone.word("permanence_evidence") == "sampled");
  CHECK(alone("probe_count") == 0);
  CHECK(run_model(allee, "[ensemble]\nprobes = false").word("verdict") == "permanent");

  const Outcome probed = run_model(allee, "[ensemble]\nprobes = true\n[[history]]\nx = 0.5");
  CHECK(probed.word("verdict") == "history_dependent");
  CHECK(probed("basin_high", 0, 1) > 0.5);  // from the one given history, and no drawn ones
}

TEST_CASE("The ratio-dependent origin attracts some histories just if c > 1 + d f") {
  // Kuang and Beretta (1998). The interior equilibrium is stable at both points.
  const Outcome found = run_model(
      "[parameters]\nc = 1.0\n[states.x]\nrate = 'x*(1 - x) - c*x*y/(x + y)'\n"
      "range = [0.5, 1]\n[states.y]\nrate = 'y*(x/(x + y) - 0.7)'\nrange = [0.1, 0.5]",
      "[parameters]\nc = [1.68, 1.72]");
  CHECK(found.word("verdict", 0) == "permanent");
  CHECK(found.word("permanence_evidence", 0) == "sampled");
  CHECK(found.word("verdict", 1) == "history_dependent");
}

TEST_CASE("A constant harvest breaks permanence, however small") {
  const Outcome found = run_model("[states.x]\nrate = 'x*(1 - x) - 1e-9'", "");
  CHECK(found.word("verdict") == "history_dependent");
}

TEST_CASE("Probes keep a conserved total, on which the verdict may depend") {
  // The infection is endemic just if S + I > 1.
  const Outcome found = run_model(
      "[states.S]\nrate = 'I - S*I'\nrange = [2, 3]\n[states.I]\nrate = 'S*I - I'\nrange = [0.1, "
      "1]",
      "[ensemble]\nmembers = 2");
  CHECK(found("probe_count") > 0);
  CHECK(found.word("verdict") == "permanent");
  CHECK(found("I_liminf") > 1.1);
  CHECK(found("I_limsup") < 3);
}

TEST_CASE("No record says permanent beside an attracting boundary state, or the reverse") {
  const Outcome found = run_model(
      "[parameters]\na = 1.0\nb = 1.0\n[states.x]\nrate = 'x*(1 - x - a*y)'\n"
      "[states.y]\nrate = 'y*(1 - y - b*x(t - 0.5))'",
      "[parameters]\na = { from = 0.05, to = 30, count = 9, scale = 'log' }\n"
      "b = { from = 0.05, to = 30, count = 9, scale = 'log' }\n[ensemble]\nmembers = 1");
  for (std::size_t i = 0; i < found.points(); ++i) {
    const auto value = [](std::size_t k) { return 0.05 * std::pow(600, k / 8.0); };
    const int excluders = (value(i / 9) > 1 ? 1 : 0) + (value(i % 9) > 1 ? 1 : 0);
    CHECK(found.word("verdict", i) == (excluders == 0 ? "permanent" : "extinction"));
    CHECK(found("attractor_count", i) == (excluders == 2 ? 2 : 1));
    CHECK((found("boundary_root_real", i) < 0) == (excluders > 0));
  }
}

TEST_CASE("A model keeps a name that a later variable would have had") {
  const Outcome found = run_model(allee + "[outputs]\nhorizon = '2*K'", "");
  CHECK(found("horizon") == 2);
  CHECK(found("horizon_") > 0);
}

TEST_CASE("A counterexample that comes only from the solver's error is not reported") {
  // Predators and prey on a closed orbit, whose H = x - log(x) + y - log(y) is constant. A loose
  // tolerance lets H drift over many periods, far beyond the error of the last one.
  const Outcome found = run_model(
      "[states.x]\nrate = 'x*(1 - y)'\n[states.y]\nrate = 'y*(x - 1)'\n"
      "[claims.peak]\nthen = 'abs(limsup(x) - 3) < 0.002'\n[claims.low]\nthen = 'limsup(x) < 2'",
      "[solver]\nrtol = 1e-6\nt_end = 20000\nearly_stop = false\n[[history]]\nx = 3\ny = 1");
  REQUIRE(std::abs(found("x_limsup") - 3) > 0.004);
  CHECK(found.word("claim_peak") == "undecided");
  CHECK(found.word("claim_low") == "violated");
}

TEST_CASE("A lagged ratio does not make a probe lose a population") {
  // The predators follow their prey down, and the prey then recover.
  const Outcome found = run_model(
      "[states.x]\nrate = 'x*(1 - x) - 0.5*x*y'\n[states.y]\nrate = 'y*(1 - y(t - 0.5)/x(t - "
      "0.5))'",
      "[ensemble]\nmembers = 2");
  CHECK(found.word("verdict") == "permanent");
  CHECK(found("probe_count") > 0);
}

TEST_CASE("Prey under a square-root response can run out, whatever the origin's roots say") {
  // With u = sqrt(x), u' = (u - u^3 - y)/2, so from u near 0 the prey are gone in finite time.
  const Outcome found = run_model(
      "[states.x]\nrate = 'x*(1 - x) - sqrt(x)*y'\nrange = [0.6, 0.7]\n"
      "[states.y]\nrate = 'y*(sqrt(x) - 0.8)'\nrange = [0.25, 0.3]",
      "[ensemble]\nmembers = 2");
  CHECK(found("x_extinct") == 0);
  CHECK(found.word("verdict") == "history_dependent");
}
