// With no t_end given, labels do not depend on the units of time and size.
#include <array>

#include "sweep/outcome.hpp"

using namespace refugia::sweep::test;

TEST_CASE("A delayed cycle has the same labels in any units") {
  const Outcome found =
      run_model("[parameters]\nT = 1.0\nK = 1.0\n[states.x]\nrate = '1.8/T*x*(1 - x(t - T)/K)'",
                "[parameters]\nT = [1e-6, 1, 3e7]\nK = [1, 1e9]\n[ensemble]\nmembers = 2");
  const std::array units{1e-6, 1.0, 3e7};
  for (std::size_t i = 0; i < found.points(); ++i) {
    CHECK(found.word("verdict", i) == "permanent");
    CHECK(found.word("attractor", i) == "periodic");
    CHECK(found("period", i) / units[i / 2] == Approx(found("period", 2)).epsilon(1e-5));
    CHECK(found("x_mean", i) == Approx(i % 2 == 0 ? 1 : 1e9).epsilon(1e-5));
  }
}

TEST_CASE("An epidemic in days is followed over lifetimes") {
  const std::string model =
      "[states.S]\nrate = '4e-5 - 1.5*S*I - 4e-5*S'\n[states.I]\nrate = '1.5*S*I - (0.1 + 4e-5)*I'";
  const Outcome found = run_model(model, "[ensemble]\nmembers = 2");
  CHECK(found.word("attractor") == "equilibrium");
  CHECK(found("S_liminf") == Approx((0.1 + 4e-5) / 1.5));
  CHECK(found("horizon") > 20000);
  CHECK(run_model(model, "[solver]\nt_end = 500\n[ensemble]\nmembers = 2")("horizon") == 500);
}

TEST_CASE("Forcing that is not periodic is decided only once it has reached a limit") {
  const auto with_rate = [](const std::string& rate, const std::string& study = "") {
    return run_model("[states.x]\nrate = 'x*(" + rate + " - x)'",
                     study + "[ensemble]\nmembers = 2");
  };
  // Each is favourable for far longer than any time scale of the start.
  const Outcome switched = with_rate("if(t < 1e5, 1, -1)");
  CHECK(switched.word("verdict") == "extinction");
  const Outcome too_short = with_rate("if(t < 1e5, 1, -1)", "[solver]\nt_end = 1000\n");
  CHECK(too_short.word("verdict") == "undecided");
  CHECK(too_short.word("reason") == "changing_forcing");
  CHECK(with_rate("1 - 1e-9*t").word("verdict") != "permanent");
  CHECK(with_rate("0.5 + sin(log(1 + t))").word("reason") == "changing_forcing");

  const Outcome fading = with_rate("1 + 0.5*sin(t) - 3*exp(-t/10)");
  CHECK(fading.word("verdict") == "permanent");
  CHECK(fading("x_mean") == Approx(1).epsilon(1e-3));
  CHECK(with_rate("1 + 0.3*sin(t) + 0.3*sin(sqrt(2)*t) + exp(-t)").word("attractor") ==
        "quasiperiodic");
  const Outcome in_season = with_rate("if(mod(t, 2) < 0.5, 4 + 9*exp(-t/5), 0)");
  CHECK(in_season.word("verdict") == "permanent");
  CHECK(in_season("x_mean") == Approx(1).epsilon(1e-3));
  CHECK(with_rate("if(mod(t, 2) < 0.5, 4 - 1e-9*t, 0)").word("verdict") != "permanent");
}

TEST_CASE("No longer run is advised for a fall as 1/t") {
  const Outcome found = run_model("[states.x]\nrate = '-x^2'", "[ensemble]\nmembers = 2");
  CHECK(found.word("verdict") == "undecided");
  CHECK(found.word("reason") == "weak_invasion");
}

TEST_CASE("A cycle too costly to classify is still permanent, if the boundary repels") {
  const Outcome found =
      run_builtin("hutchinson", "[parameters]\nr = 8.6\ntau = 1\n[[history]]\nx = 0.5");
  CHECK(found.word("verdict") == "permanent");
  CHECK(found.word("permanence_evidence") == "invasion");
}

TEST_CASE("Without early stopping, only a member at a stable equilibrium takes long steps") {
  // Hutchinson's equilibrium is stable below r tau = pi/2. The history lies almost on it.
  const Outcome found =
      run_builtin("hutchinson",
                  "[parameters]\nr = [1, 1.6]\ntau = 1\n[[history]]\nx = 1.0000001\n"
                  "[solver]\nt_end = 5000\nearly_stop = false");
  CHECK(found.word("attractor", 0) == "equilibrium");
  CHECK(found("x_liminf", 0) == Approx(1));
  CHECK(found("steps", 0) < 1000);  // one for each lag would be 5,000
  CHECK(found.word("attractor", 1) == "periodic");
}
