// Invasion exponents and the verdicts that follow from them, against closed forms.
#include <array>
#include <cmath>

#include "sweep/outcome.hpp"

using namespace refugia::sweep::test;

namespace {

const std::string two_members = "[ensemble]\nmembers = 2\n";

std::string may_leonard(const std::string& more = "") {
  return "[parameters]\na = 0.5\nb = 2.0\n[states.x]\nrate = 'x*(1 - x - a*y - b*z)'\n"
         "[states.y]\nrate = 'y*(1 - y - a*z - b*x)'\n[states.z]\nrate = 'z*(1 - z - a*x - "
         "b*y)'\n" +
         more;
}

}  // namespace

TEST_CASE("On a cycle an invader grows at its mean rate, which decides the verdict") {
  // x has the mean 1 on Hutchinson's cycle.
  const Outcome found = run_model(
      "[parameters]\ne = 0.0\n[states.x]\nrate = '2.2*x*(1 - x(t - 1))'\n"
      "[states.y]\nrate = 'y*(e + 0.8*(x - 1) - y)'",
      "[parameters]\ne = [-0.05, -3e-5, 3e-5, 0.05]\n" + two_members);
  const std::array rates{-0.05, -3e-5, 3e-5, 0.05};
  for (std::size_t i = 0; i < rates.size(); ++i) {
    INFO("e = " << rates[i]);
    CHECK(std::abs(found("y_invasion_rate", i) - rates[i]) <= found("y_invasion_rate_error", i));
    CHECK(found("y_invasion_rate_error", i) < 3e-6);
    CHECK(found.word("verdict", i) == (rates[i] > 0 ? "permanent" : "extinction"));
    CHECK(found.word("permanence_evidence", i) == (rates[i] > 0 ? "invasion" : "none"));
    if (rates[i] < 0) CHECK(found("y_decay_rate", i) == Approx(-rates[i]).margin(3e-6));
  }
}

TEST_CASE("The exponent is that of the residents' cycle, and not of their equilibrium") {
  // u goes round the unit circle, where u^2 has the mean 1/2. At the centre it is 0.
  const Outcome found = run_model(
      "[states.u]\nkind = 'real'\nrate = 'u*(1 - u^2 - v^2) - v'\n"
      "[states.v]\nkind = 'real'\nrate = 'v*(1 - u^2 - v^2) + u'\n"
      "[states.y]\nrate = 'y*(u^2 - 0.3 - y)'\n[claims.rate]\nthen = 'invasion_rate(y) > 0.19'",
      two_members);
  CHECK(found("y_invasion_rate") == Approx(0.2).epsilon(1e-5));
  CHECK(found.word("verdict") == "permanent");
  CHECK(found.word("community_kind") == "periodic");
  CHECK(found.word("claim_rate") == "confirmed");
}

TEST_CASE("A delayed invader's exponent under seasons is its Floquet exponent") {
  // With the lag a whole period, y' = p(t) y(t - 1) - y has the exponent of its mean equation.
  // That is 0.25 if the mean of p is 1.25 exp(0.25), and -0.25 if it is 0.75 exp(-0.25).
  const Outcome found = run_model(
      "[parameters]\nk = 0.0\n[states.y]\n"
      "rate = '(1 + k)*exp(k)*(1 + 0.9*sin(2*pi*t))*y(t - 1) - y - y^2'",
      "[parameters]\nk = [-0.25, 0.25]\n" + two_members);
  CHECK(found("y_invasion_rate", 0) == Approx(-0.25).epsilon(1e-5));
  CHECK(found("y_decay_rate", 0) == Approx(0.25).epsilon(1e-5));
  CHECK(found("y_invasion_rate", 1) == Approx(0.25).epsilon(1e-5));
  CHECK(found.word("verdict", 0) == "extinction");
  CHECK(found.word("verdict", 1) == "permanent");
}

TEST_CASE("Both stages of an invader have one exponent, on a torus too") {
  // The forcing is common to both stages, so it only multiplies the solution of the rest.
  const Outcome found = run_model(
      "[define]\nf = 'sin(t) + cos(sqrt(2)*t)'\n[states.j]\nrate = '4*a - j + f*j'\n"
      "[states.a]\nrate = 'j - a + f*a - a^2'",
      two_members);
  CHECK(found("j_invasion_rate") == Approx(1).epsilon(1e-5));
  CHECK(found("a_invasion_rate") == Approx(1).epsilon(1e-5));
  CHECK(found.word("permanence_evidence") == "invasion");
}

TEST_CASE("On chaos a sign counts only beyond its error") {
  // Lorenz's u has the mean 0, by symmetry.
  const Outcome found = run_model(
      "[parameters]\ne = 0.0\n[states.u]\nkind = 'real'\nrate = '10*(v - u)'\n"
      "[states.v]\nkind = 'real'\nrate = 'u*(28 - w) - v'\n"
      "[states.w]\nkind = 'real'\nrate = 'u*v - 8/3*w'\n[states.y]\nrate = 'y*(e + 0.01*u - y)'",
      "[parameters]\ne = [-0.1, 0, 0.1]\n[ensemble]\nmembers = 1\n");
  for (std::size_t i = 0; i < 3; ++i)
    CHECK(std::abs(found("y_invasion_rate", i) - 0.1 * (i - 1.0)) <=
          found("y_invasion_rate_error", i));
  CHECK(found.word("verdict", 0) == "extinction");
  CHECK(found.word("verdict", 1) == "undecided");
  CHECK(found.word("reason", 1) == "weak_invasion");
  CHECK(found.word("verdict", 2) == "permanent");
}

TEST_CASE("May and Leonard's cycle attracts just if a + b > 2") {
  const Outcome found = run_model(may_leonard("[claims.persists]\nthen = 'liminf(x) > 0'\n"
                                              "[claims.dies]\nthen = 'limsup(x) == 0'"),
                                  "[parameters]\nb = [1.4, 1.6, 3]\n" + two_members);
  CHECK(found.word("verdict", 0) == "permanent");
  CHECK(found.word("permanence_evidence", 0) == "invasion");
  for (const std::size_t i : {1, 2}) {
    CHECK(found.word("verdict", i) == "impermanent");
    CHECK(found.word("attractor", i) == "heteroclinic");
    CHECK(found("x_liminf", i) == 0);
    CHECK(found("x_limsup", i) == Approx(1));
    CHECK(found("x_extinct", i) == 0);
    CHECK(found.word("claim_persists", i) == "violated");
    CHECK(found.word("claim_dies", i) == "violated");
  }
}

TEST_CASE("A population that cannot invade a heteroclinic cycle dies on it") {
  const Outcome found =
      run_model(may_leonard("[states.w]\nrate = 'w*(0.1 - x - y - z - w)'"), two_members);
  CHECK(found.word("verdict") == "extinction");
  CHECK(found.word("attractor") == "heteroclinic");
  CHECK(found("w_extinct") == 1);
  CHECK(found("x_extinct") == 0);
}

TEST_CASE("A population that falls below the solver's range is not extinct if it can invade") {
  // From the history 1e6, log x falls by 1e6 in the first lag.
  const Outcome found = run_model("[states.x]\nrate = 'x*(1 - x(t - 1))'", "[[history]]\nx = 1e6");
  CHECK(found.word("verdict") == "undecided");
  CHECK(found.word("reason") == "below_range");
  CHECK(std::isnan(found("x_liminf")));
}

TEST_CASE("A member that starts with a 0 and is positive at once counts for claims") {
  const Outcome found = run_model(
      "[states.I]\nrate = '2*I*(1 - I - R) - I'\n[states.R]\nrate = 'I - R'\n"
      "[claims.dies]\nthen = 'limsup(I) == 0'",
      "[[history]]\nI = 0.01\nR = 0");
  CHECK(found("I_liminf") == Approx(0.25));
  CHECK(found.word("claim_dies") == "violated");
}

TEST_CASE("A population that runs out in every season is impermanent") {
  const Outcome found =
      run_model("[states.x]\nrate = 'sin(t) - 0.5'", "[solver]\nt_end = 2000\n[[history]]\nx = 1");
  CHECK(found.word("verdict") == "impermanent");
  CHECK(found.word("reason") == "intermittent");
  CHECK(found("x_liminf") == 0);
  CHECK(found("x_limsup") == Approx(std::sqrt(3) - std::acos(-1) / 3).epsilon(1e-5));
}

TEST_CASE("The decay rate is the exponent, where the fall is still settling to it") {
  // The root of z = -1 + p exp(-40 z) is -0.02.
  const Outcome delayed =
      run_model("[states.x]\nrate = '0.98*exp(-0.8)*x(t - 40)*exp(-x(t - 40)) - x'", "");
  CHECK(delayed("x_decay_rate") == Approx(0.02).epsilon(1e-8));

  const Outcome seasonal = run_model(
      "[states.x]\nrate = 'x*(sin(t) - 0.01 - x)'\n[states.j]\nvalue = 'integral(x(s), s, t - 1, "
      "t)'",
      two_members);
  CHECK(seasonal("x_decay_rate") == Approx(0.01).epsilon(1e-4));
  CHECK(seasonal("j_decay_rate") == Approx(0.01).epsilon(1e-4));
}

TEST_CASE("No exponent is given where there is none") {
  const Outcome quota =
      run_model("[states.x]\nrate = 'x*(1 - x/4e5) - 100*(1 + 0.5*sin(2*pi*t))'", two_members);
  CHECK(quota.word("verdict") == "history_dependent");
  CHECK(std::isnan(quota("x_decay_rate")));
  const Outcome drifting =
      run_model("[states.x]\nrate = 'x*(sin(log(1 + t)) - 0.5 - x)'", two_members);
  CHECK(std::isnan(drifting("x_invasion_rate")));
}

TEST_CASE("On an invasion threshold a probe decides, if it has the time") {
  // At x = 3 the predator's rate is 0. It lowers x, which raises that rate: y' is about 0.024 y^2.
  const std::string model =
      "[states.x]\nrate = 'x*(1 - x/3) - x*y/(1 + x^2)'\n"
      "[states.y]\nrate = 'y*(x/(1 + x^2) - 0.3)'";
  const std::string study = "[ensemble]\nmembers = 2\n[solver]\nmax_steps = 1000000\n";
  CHECK(run_model(model, study).word("verdict") == "permanent");
  const Outcome found = run_model(model, study + "t_end = 3000");
  CHECK(found.word("verdict") == "undecided");
  CHECK(found.word("reason") == "weak_invasion");
}
