// Orbits that the solver cannot follow for ever.
#include <cmath>

#include "sweep/outcome.hpp"

using refugia::sweep::test::Outcome;
using refugia::sweep::test::run_model;

TEST_CASE("A prey that is harvested away is extinct, though its predator's rate is then singular") {
  // The prey's growth is at most 1/4, which is below the quota.
  for (const std::string ratio : {"y/x", "y(t - 1)/x(t - 1)"}) {
    const Outcome found = run_model(
        "[states.x]\nrate = 'x*(1 - x) - x*y/(0.5*y + x) - 0.3'\n"
        "[states.y]\nrate = '0.5*y*(0.5 - " +
            ratio + ")'",
        "");
    INFO(ratio);
    CHECK(found.word("verdict") == "extinction");
    CHECK(found("x_extinct") == 1);
  }
}

TEST_CASE("A singularity with no loss before it is a failure") {
  const Outcome found =
      run_model("[states.x]\nrate = '-0.1'\n[states.y]\nrate = 'y*(sqrt(x - 0.5) - y)'",
                "[[history]]\nx = 1\ny = 1\n[[history]]\nx = 0\ny = 1");
  CHECK(found.word("verdict") == "failed");
}

TEST_CASE("Swings that grow without bound are unbounded, unless a population limits itself",
          "[long]") {
  // With c = 0, a lag makes every orbit of Lotka and Volterra spiral out. Otherwise x stays below
  // 1/c.
  const Outcome found = run_model(
      "[parameters]\nc = 0.0\ntau = 0.2\n[states.x]\nrate = '0.5*x*(1 - c*x - y(t - tau))'\n"
      "[states.y]\nrate = '-0.5*y*(1 - x(t - tau))'",
      "[parameters]\nc = [0, 1e-9]\ntau = [0.01, 0.05, 0.2, 0.5]\n[solver]\nt_end = "
      "20000\n[[history]]\nx = 1\ny = 2");
  for (std::size_t i = 0; i < found.points(); ++i) {
    INFO("point " << i);
    CHECK((found.word("verdict", i) == "unbounded") == (i < 4));
  }
}

TEST_CASE("A linear oscillation that grows is unbounded both ways, at whatever phase it is left") {
  for (const std::string t_end : {"1000", "1001.5", "1003", "1004.5"}) {
    const Outcome found = run_model(
        "[parameters]\nc = 0.0\n[states.u]\nkind = 'real'\nrate = 'v'\n"
        "[states.v]\nkind = 'real'\nrate = '0.01*v*(1 - c*u^2) - u'",
        "[parameters]\nc = [0, 1e-20]\n[solver]\nt_end = " + t_end + "\n[[history]]\nu = 1\nv = 0");
    CHECK(found.word("verdict") == "unbounded");
    CHECK(found("u_liminf") == -HUGE_VAL);
    CHECK(found("u_limsup") == HUGE_VAL);
    CHECK(found.word("verdict", 1) == "undecided");
  }
}
