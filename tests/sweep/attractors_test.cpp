#include <cmath>
#include <numbers>

#include "sweep/outcome.hpp"

using refugia::sweep::test::Outcome;
using refugia::sweep::test::run_builtin;
using refugia::sweep::test::run_model;
using std::numbers::pi;

namespace {

// r' = r*(a - r^2) and a turn of 2 radians a time unit.
const std::string circle = R"(
[parameters]
a = 0.1
[states.u]
kind = "real"
rate = "u*(a - u^2 - v^2) - 2*v"
[states.v]
kind = "real"
rate = "v*(a - u^2 - v^2) + 2*u"
)";

}  // namespace

TEST_CASE("A cycle has its closed-form period, amplitude and multiplier, and one count") {
  const Outcome found =
      run_model(circle + "[states.w]\nkind = 'real'\nvalue = 'u + v'", "[output]\nmaxima = 'u'");
  CHECK(found.word("attractor") == "periodic");
  CHECK(found("attractor_count") == 1);
  CHECK(found("period") == Approx(pi).epsilon(1e-6));
  CHECK(found("u_amplitude") == Approx(2 * std::sqrt(0.1)).epsilon(1e-5));
  CHECK(found("w_limsup") == Approx(std::sqrt(0.2)).epsilon(1e-4));
  CHECK(found("u_mean") == Approx(0).margin(1e-6));
  CHECK(found("floquet_real") == Approx(std::exp(-0.2 * pi)).epsilon(1e-3));
  CHECK(found("lyapunov") == 0);
  CHECK(found("u_maxima") == Approx(std::sqrt(0.1)).epsilon(1e-4));
  CHECK(std::isnan(found("u_maxima", 0, 1)));
}

TEST_CASE("A forced cycle has the period of its forcing, and its exponent from its multiplier") {
  // Over a period the mean of x is that of the growth rate, 0.2, and the exponent is minus that.
  const Outcome found = run_model("[states.x]\nrate = 'x*(0.2 + sin(t) - x)'", "");
  CHECK(found.word("attractor") == "periodic");
  CHECK(found("period") == Approx(2 * pi).epsilon(1e-6));
  CHECK(found("x_mean") == Approx(0.2).epsilon(1e-5));
  CHECK(found("lyapunov") == Approx(-0.2).epsilon(1e-3));
}

TEST_CASE("A doubled loop has the whole period and both maxima") {
  const Outcome found = run_builtin(
      "mackey-glass", "[parameters]\ntau = 14\n[output]\nmaxima = 'x'\n[[history]]\nx = 0.5");
  CHECK(found("period") == Approx(83.3492691825).epsilon(1e-5));
  CHECK(found("x_limsup") == Approx(1.265532459).epsilon(1e-5));
  CHECK(std::abs(found("x_maxima", 0, 0) - found("x_maxima", 0, 1)) > 1e-3);
}

TEST_CASE("Two frequencies make a torus, whether they are imposed or not") {
  const std::string forced = "[states.x]\nrate = 'x*(1 + 0.3*sin(t) + 0.3*sin(sqrt(2)*t) - x)'";
  const Outcome imposed = run_model(forced, "[ensemble]\nmembers = 3");
  CHECK(imposed.word("attractor") == "quasiperiodic");
  CHECK(imposed("attractor_count") == 1);
  CHECK(imposed("lyapunov") == Approx(-1).epsilon(0.01));

  const std::string second =
      "[states.p]\nkind = 'real'\nrate = 'p*(1 - p^2 - q^2) - sqrt(3)*q'\n"
      "[states.q]\nkind = 'real'\nrate = 'q*(1 - p^2 - q^2) + sqrt(3)*p'";
  const Outcome free = run_model(circle + second, "[ensemble]\nmembers = 3");
  CHECK(free.word("attractor") == "quasiperiodic");
  CHECK(free("lyapunov") == 0);
}

TEST_CASE("The Lorenz attractor has its known spectrum and dimension") {
  const std::string lorenz =
      "[states.x]\nkind = 'real'\nrate = '10*(y - x)'\n"
      "[states.y]\nkind = 'real'\nrate = 'x*(28 - z) - y'\n"
      "[states.z]\nkind = 'real'\nrate = 'x*y - 8/3*z'";
  const Outcome found =
      run_model(lorenz, "[ensemble]\nmembers = 4\n[solver]\nt_end = 1000\n[output]\nexponents = 3");
  CHECK(found.word("attractor") == "chaotic");
  CHECK(found("attractor_count") == 1);
  CHECK(found("lyapunov") == Approx(0.906).margin(0.02));
  CHECK(found("lyapunov_error") < 0.02);
  const auto exponent = [&](std::size_t n) { return found("lyapunov_spectrum", 0, n); };
  CHECK(exponent(1) == Approx(0).margin(0.01));
  CHECK(exponent(0) + exponent(1) + exponent(2) == Approx(-41.0 / 3).epsilon(1e-3));
  CHECK(found("kaplan_yorke") == Approx(2.062).margin(0.003));
}

TEST_CASE("At rest, the spectrum of a delay equation is the real parts of its roots") {
  // The roots of z = -exp(-z) are branches of Lambert's W at -1.
  const Outcome found = run_builtin("hutchinson",
                                    "[parameters]\nr = 1\ntau = 1\n[solver]\nt_end = "
                                    "400\n[output]\nexponents = 3\n[[history]]\nx = 0.5");
  CHECK(found("lyapunov") == Approx(-0.3181315052));
  CHECK(found("lyapunov_spectrum", 0, 1) == Approx(-0.3181315).epsilon(0.01));
  CHECK(found("lyapunov_spectrum", 0, 2) == Approx(-2.0622777).epsilon(0.02));
}

TEST_CASE("Hutchinson's equation changes its kind at r*tau = pi/2, with only undecided between") {
  for (const std::string start : {"0.1", "0.999"}) {
    const Outcome found = run_builtin(
        "hutchinson",
        "[parameters]\ntau = 1\nr = { from = 1.56, to = 1.58, count = 101 }\n[[history]]\nx = " +
            start);
    for (std::size_t i = 0; i < found.points(); ++i) {
      const double excess = 1.56 + 0.0002 * i - pi / 2;
      INFO("r - pi/2 = " << excess << " from " << start);
      // As docs/methods.md states. From beside the equilibrium, the swing takes longer to show.
      const bool too_near =
          start == "0.1" ? excess > 0 && excess < 5e-5 : excess > -3e-4 && excess < 7e-4;
      if (too_near && found.word("attractor", i) == "undecided") continue;
      CHECK(found.word("attractor", i) == (excess < 0 ? "equilibrium" : "periodic"));
    }
  }
}

TEST_CASE("Basins are counted, with an interval, and each member's own record is kept") {
  const Outcome found =
      run_model("[states.x]\nrate = '-x*(x - 1)*(x - 2)*(x - 3)'\nrange = [0.5, 2.5]",
                "[ensemble]\nmembers = 200\nscale = 'linear'\n[output]\nmembers = true");
  CHECK(found("attractor_count") == 2);
  CHECK(found("attractor_x_limsup", 0, 1) == Approx(3));
  CHECK(found("basin_low") < 0.75);
  CHECK(found("basin_high") > 0.75);
  CHECK(found("basin_high") - found("basin_low") == Approx(0.12).margin(0.02));
  for (std::size_t j = 0; j < 200; ++j) {
    CHECK(found("member_attractor", 0, j) == (found("member_x_start", 0, j) > 2));
  }
}

TEST_CASE("A torus is found whatever its second frequency, but not where the two are in tune") {
  const Outcome found = run_model(
      "[parameters]\nw = 2.0\n[states.x]\nrate = 'x*(1 + 0.3*sin(t) + 0.3*sin(sqrt(w)*t) - x(t - "
      "0.5))'",
      "[parameters]\nw = [0.38, 2, 2.25, 3, 5, 7]\n[solver]\nt_end = 2000\n[[history]]\nx = 0.5");
  for (std::size_t i = 0; i < found.points(); ++i)
    CHECK(found.word("attractor", i) == (i == 2 ? "periodic" : "quasiperiodic"));
  CHECK(found("period", 2) == Approx(4 * pi).epsilon(1e-12));
}

TEST_CASE("A population that dies beside a forced torus does not spoil the exponent") {
  const Outcome found = run_model(
      "[states.u]\nkind = 'real'\nrate = 'cos(t) + cos(sqrt(2)*t) - u'\n"
      "[states.y]\nrate = '-0.1*y'",
      "[ensemble]\nmembers = 2");
  CHECK(found.word("verdict") == "extinction");
  CHECK(found.word("attractor") == "quasiperiodic");
  CHECK(found("lyapunov") == Approx(-1).epsilon(0.01));
}

TEST_CASE("the attractor on which all persist is given though most members die") {
  // x dies below 1, and above it follows a cycle that is locked to the seasons.
  const std::string model = "[states.x]\nrate = 'x*(x - 1)*(3 + 0.5*sin(t) - x)'";
  const std::string dying = "[[history]]\nx = 0.2\n[[history]]\nx = 0.4\n";
  const Outcome found = run_model(model, dying + "[[history]]\nx = 2");
  CHECK(found.word("attractor") == "equilibrium");
  CHECK(found.word("coexisting_attractor") == "periodic");
  CHECK(found("coexisting_period") == Approx(6.283185307179586));
  CHECK(run_model(model, dying).word("coexisting_attractor") == "not_computed");
}

TEST_CASE("A rotation that nearly closes is no cycle, but one that closes is") {
  // The map turns by the angle w, and draws its orbit to the unit circle.
  const Outcome found = run_model(
      "[parameters]\nw = 1.0\n[define]\nr = '(1 + 1/sqrt(p^2 + q^2))/2'\n"
      "[states.p]\nkind = 'real'\nnext = 'r*(p*cos(2*pi*w/73) - q*sin(2*pi*w/73))'\n"
      "[states.q]\nkind = 'real'\nnext = 'r*(p*sin(2*pi*w/73) + q*cos(2*pi*w/73))'",
      "[parameters]\nw = [30, 30.0000002]\n[solver]\nt_end = 4000\n[[history]]\np = 1\nq = 0");
  CHECK(found.word("attractor", 0) == "periodic");
  CHECK(found("period", 0) == 73);
  CHECK(found.word("attractor", 1) != "periodic");
}
