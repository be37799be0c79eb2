// Claims whose truth is known, on formulas of the states, of equilibria and of coefficients.
#include <fmt/format.h>

#include <cmath>

#include "sweep/outcome.hpp"

namespace refugia::sweep::test {
namespace {

struct Expected {
  std::string then;
  std::string outcome;  ///< those that are right, with | between them
  std::string when = "1";
};

Outcome check_claims(std::string model, const std::vector<Expected>& claims,
                     const std::string& study = "") {
  for (std::size_t i = 0; i < claims.size(); ++i)
    model +=
        fmt::format("\n[claims.c{}]\nwhen = '{}'\nthen = '{}'", i, claims[i].when, claims[i].then);
  Outcome found = run_model(model, study + "\n[ensemble]\nmembers = 4");
  for (std::size_t i = 0; i < claims.size(); ++i) {
    for (std::size_t point = 0; point < found.points(); ++point) {
      const std::string outcome = found.word(fmt::format("claim_c{}", i), point);
      CAPTURE(claims[i].when, claims[i].then, point, outcome);
      CHECK(claims[i].outcome.find(outcome) != std::string::npos);
    }
  }
  return found;
}

const std::string not_violated = "confirmed|undecided";

// (u, v) goes round the unit circle, and is drawn to it at the rate 2k.
const std::string unit_circle =
    "[parameters]\nk = 1\n[states.u]\nkind = 'real'\nrate = 'k*u*(1 - u^2 - v^2) - v'\n"
    "[states.v]\nkind = 'real'\nrate = 'k*v*(1 - u^2 - v^2) + u'\n";

}  // namespace

TEST_CASE("a distance from an equilibrium tends to 0, at any scale", "[claims]") {
  check_claims(
      "[parameters]\nK = 2\n[states.x]\nrate = 'x*(1 - x(t - 0.6)/K)'\nrange = ['K/9', "
      "'2*K']\n[states.y]\nrate = '-y*x/K'",
      {{"limsup(abs(x - K)) == 0", "confirmed"},
       {"limsup((x - K)^2) == 0", "confirmed"},
       {"limsup(sqrt((x - K)^2 + y^2)) == 0", "confirmed"},
       {"limsup(x/K - 1 - log(x/K)) == 0", not_violated},
       {"mean(x - x(t - 1)) == 0", "confirmed"},
       {"limsup(x*y) == 0", "confirmed"},
       {"limsup(abs(x - 1.0001*K)) == 0", "violated"},
       {"limsup((x - 1.0001*K)^2) == 0", "violated"},
       {"liminf(abs(x - K)) > 0", "undecided"},
       {"liminf(abs(x - K*(1 + sin(t)/2))) == 0", "confirmed"}},
      "[parameters]\nK = [1e-7, 2, 3e8]");
}

TEST_CASE("a solution that tracks its forcing is at distance 0 from it", "[claims]") {
  check_claims(
      "[parameters]\nK = 1\n[define]\nr = '2 + sin(2*pi*t)'\n[states.x]\nrate = 'x*(r + "
      "2*pi*cos(2*pi*t)/r - x/K)'\nrange = ['K/9', '2*K']",
      {{"limsup(abs(x - K*r)) == 0", "confirmed"},
       {"limsup((x - K*r)^2) == 0", "confirmed"},
       {"limsup(abs(log(x/(K*r)))) == 0", "confirmed"},
       {"limsup(abs(x - x(t - 1))) == 0", "confirmed"},
       {"liminf(x/r) == K and limsup(x/r) == K", "confirmed"},
       {"liminf(abs(x - 2.5*K)) == 0", "confirmed"},
       {"liminf((x - 2.5*K)^2) == 0", "confirmed"},
       {"liminf(sqrt(abs(x - 2.5*K))) == 0", "confirmed"},
       {"limsup(if(x < 2*K, x, 0)) == 2*K", not_violated},
       {"limsup(x*mod(t, 1)) <= 2*K", not_violated},
       {"limsup(integral(x(s), s, t - 1, t)) == 2*K", not_violated},
       {"limsup(abs(x - 1.001*K*r)) == 0", "violated"},
       {"limsup((x - 1.001*K*r)^2) == 0", "violated"},
       {"liminf(abs(x - 3.01*K)) == 0", "violated"}},
      "[parameters]\nK = [1e-6, 1, 1e6]");
}

TEST_CASE("what is left of a transient is no counterexample", "[claims][long]") {
  check_claims(unit_circle, {{"limsup(abs(u^2 + v^2 - 1)) == 0", "confirmed"},
                             {"liminf(abs(u)) == 0", "confirmed"},
                             {"limsup(abs(u^2 + v^2 - 1.01)) == 0", "violated"}});
  check_claims(
      unit_circle,
      {{"limsup(abs(u^2 + v^2 - 1)) == 0", not_violated}, {"mean(u^2 + v^2) == 1", not_violated}},
      "[parameters]\nk = [0.003, 0.01, 0.03, 0.1]\n[solver]\nt_end = 1000");
  // y is drawn to the chaotic x at the rate k.
  check_claims(
      "[parameters]\nk = 1\n[define]\nf = '0.2*x(t - 23)/(1 + x(t - 23)^10) - "
      "0.1*x'\n[states.x]\nrate = 'f'\n"
      "[states.y]\nkind = 'real'\nrate = 'f + k*(x - y)'",
      {{"limsup(abs(x - y)) == 0", not_violated},
       {"limsup(abs(x - 2*y)) == 0", "violated|undecided"}},
      "[parameters]\nk = [3e-4, 1e-3, 0.1]");
}

TEST_CASE("a formula on a cycle is resolved however fast it turns", "[claims]") {
  // On Hutchinson's cycle the means of x' and of (log x)' are 0, and x passes through 1.
  check_claims("[parameters]\nr = 2\n[states.x]\nrate = 'r*x*(1 - x(t - 1))'",
               {{"limsup(sin(50*log(x))) == 1", not_violated},
                {"limsup(exp(-1e4*(x - 1)^2)) == 1", not_violated},
                {"mean(x*x(t - 1)) == 1", not_violated},
                {"limsup(sign(x - 1)) == 1", "confirmed"},
                {"liminf(x*x(t - 1)) > 0", "confirmed"},
                {"mean(x*x(t - 1)) == 1.05", "violated"}},
               "[parameters]\nr = [1.7, 2.5, 3.5]");
  // The states have kinks where the season changes, and the mean of R' is 0.
  check_claims(
      "[parameters]\nb = 1\n[define]\ncases = 'b*(1 + 0.3*sign(sin(t)))*S*I'\n[states.S]\nrate = "
      "'0.1 - cases - 0.1*S'\n"
      "[states.I]\nrate = 'cases - 0.6*I'\n[states.R]\nrate = '0.5*I - 0.1*R'",
      {{"mean(R - 5*I) == 0", not_violated},
       {"limsup(2*I) == 2*limsup(I)", not_violated},
       {"mean(R - 5.01*I) == 0", "violated"}},
      "[parameters]\nb = [0.826, 2, 9]");
}

TEST_CASE("a population that is a distance is not taken to persist", "[claims]") {
  check_claims(unit_circle + "[states.d]\nvalue = 'abs(u^2 + v^2 - 1)'",
               {{"limsup(d) == 0", not_violated}},
               "[parameters]\nk = [0.003, 0.01, 1]\n[solver]\nt_end = 1000");
}

TEST_CASE("hypotheses and outputs may use the equilibrium", "[claims]") {
  // x = 2/3 and y = (1 - x/K)*(1 + x), if K > 2/3.
  const std::string model =
      "[parameters]\nK = 2\n[states.x]\nrate = 'x*(1 - x/K) - x*y/(1 + x)'\n[states.y]\nrate = "
      "'y*(x/(1 + x) - 0.4)'\n"
      "[outputs]\nx_star = 'equilibrium(x)'\ntotal = 'equilibrium(x + y)'\n";
  const Outcome found =
      check_claims(model, {{"root_real < 0", "confirmed", "x_star > (K - 1)/2"},
                           {"root_real > 0", "not_applicable", "x_star < (K - 1)/2"},
                           {"root_real > 0", "violated", "equilibrium(x*y) > 0"},
                           {"equilibrium(3*x - 2) == 0", "confirmed"},
                           {"equilibrium((3*x - 2)^2) == 0", "confirmed"},
                           {"equilibrium(3*x - 2.000001) == 0", "violated"},
                           {"limsup(x) <= x_star", "confirmed", "equilibrium(x) >= 2/3"},
                           {"root_real > 0", "undecided", "equilibrium(x) >= 2/3"},
                           {"root_real > 0", "undecided", "equilibrium(3*x - 2) > 0"},
                           {"root_real > 0", "not_applicable", "acos(3*x_star) > 0"}});
  CHECK(found("x_star") == Approx(2.0 / 3).epsilon(1e-10));
  CHECK(found("total") == Approx(16.0 / 9).epsilon(1e-10));
  const Outcome without = check_claims(model,
                                       {{"liminf(y) > 0", "not_applicable", "x_star > 0"},
                                        {"liminf(y) > 0", "undecided", "not x_star < 0"}},
                                       "[parameters]\nK = 0.5");
  CHECK(std::isnan(without("total")));
}

TEST_CASE("orbits with equal bounds and different phases are measured apart", "[claims]") {
  // Two uncoupled copies of the circle keep the angle between them.
  const std::string model = unit_circle +
                            "[states.a]\nkind = 'real'\nrate = 'a*(1 - a^2 - b^2) - b'\n"
                            "[states.b]\nkind = 'real'\nrate = 'b*(1 - a^2 - b^2) + a'\n"
                            "[claims.in_step]\nthen = 'liminf(u*a + v*b) > 0.5'";
  const std::string in_phase = "[[history]]\nu = 1\nv = 0\na = 1\nb = 0\n";
  CHECK(run_model(model, in_phase).word("claim_in_step") == "confirmed");
  const Outcome both = run_model(model, in_phase + "[[history]]\nu = 1\nv = 0\na = -1\nb = 0\n");
  CHECK(both.word("claim_in_step") == "violated");
  CHECK(both("claim_in_step_witness") == 1);
}

TEST_CASE("hypotheses and outputs may use the extremes and means of coefficients", "[claims]") {
  // The mean of d(log x)/dt is 0, so x has the mean of r.
  const Outcome found = check_claims(
      "[parameters]\nT = 4\n[define]\nr = 'if(mod(t, T) < T/4, 2, 0)'\n[states.x]\nrate = 'x*(r - "
      "x)'\n[outputs]\nr_mean = 'mean(r)'\n",
      {{"mean(x) == r_mean", "confirmed", "r_mean > 0"},
       {"limsup(x) <= limsup(r)", "confirmed"},
       {"limsup(x) == 0", "not_applicable", "liminf(r) > 0"},
       {"limsup(x) == 0", "violated", "liminf(r) >= 0"},
       {"limsup(x) == 0", "not_applicable", "r_mean > 1/2"},
       {"limsup(x) == 0", "undecided", "liminf(sin(log(t))) < 0"}},
      "[parameters]\nT = [0.7, 4]");
  CHECK(found("r_mean") == Approx(0.5).epsilon(1e-10));
  CHECK(found.word("attractor") == "periodic");
  CHECK(found("period") == Approx(0.7).epsilon(1e-12));
}

}  // namespace refugia::sweep::test
