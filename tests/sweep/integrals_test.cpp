// Conserved totals, kernels over the whole past, renewal equations and counters.
#include <array>
#include <cmath>
#include <complex>

#include "support/refusal.hpp"
#include "sweep/outcome.hpp"

using refugia::sweep::test::Outcome;
using refugia::sweep::test::run_model;

namespace {

const std::string sirs = R"(
[parameters]
beta = 2
[states.I]
rate = 'beta*S*I - I'
range = [0.01, 0.4]
[states.R]
rate = 'I - R/2'
range = [0.01, 0.4]
[states.S]
rate = 'R/2 - beta*S*I'
)";

}  // namespace

TEST_CASE("A closed epidemic has its equilibrium, root and invasion rate on the members' level") {
  const Outcome found = run_model(sirs + "initial = '1 - I - R'", "[parameters]\nbeta = [2, 0.5]");
  CHECK(found.word("verdict") == "permanent");
  CHECK(found("I_invasion_rate") == Approx(1));
  CHECK(found("I_equilibrium") == Approx(1.0 / 6));
  CHECK(found("root_real") == Approx(-5.0 / 12));
  CHECK(found.word("verdict", 1) == "extinction");
  CHECK(found("I_decay_rate", 1) == Approx(0.5));
}

TEST_CASE("Members on different levels are each judged on their own") {
  const Outcome found = run_model(sirs, R"(
[[history]]
S = 0.2
I = 0.1
R = 0.1
[[history]]
S = 0.8
I = 0.1
R = 0.1
)");
  CHECK(found.word("verdict") == "history_dependent");
  CHECK(std::isnan(found("I_equilibrium")));
}

TEST_CASE("A total that is partly in transit is kept on a cycle too") {
  // Immunity lasts for tau; I* = (1 - 1/beta)/(1 + tau).
  const Outcome found = run_model(R"(
[parameters]
tau = 1
[states.I]
rate = '3*S*I - I'
range = [0.01, 0.05]
[states.R]
value = 'integral(I(s), s, t - tau, t)'
[states.S]
rate = 'I(t - tau) - 3*S*I'
initial = '1 - I - tau*I'
[states.N]
value = 'S + I + R'
)",
                                  "[parameters]\ntau = [1, 12]\n[ensemble]\nmembers = 4");
  CHECK(found("I_equilibrium") == Approx(1.0 / 3));
  CHECK(found.word("attractor", 1) == "periodic");
  CHECK(found.word("verdict", 1) == "permanent");
  CHECK(found("N_liminf", 1) == Approx(1).epsilon(1e-4));
  CHECK(found("S_mean", 1) == Approx(1.0 / 3).epsilon(1e-4));
}

TEST_CASE("The logistic equation with the strong gamma kernel loses stability at r = 2a") {
  const Outcome found = run_model(R"(
[parameters]
r = 1
[states.x]
rate = 'r*x*(1 - integral(s*exp(-s)*x(t - s), s, 0, inf))'
)",
                                  "[parameters]\nr = [1.8, 2, 2.3]");
  CHECK(found.word("attractor") == "equilibrium");
  CHECK(found("root_real", 1) == Approx(0).margin(1e-9));
  CHECK(found("root_imag", 1) == Approx(1));
  CHECK(found.word("attractor", 2) == "periodic");
  CHECK(found("x_mean", 2) == Approx(1).epsilon(1e-4));
  CHECK(found("x_invasion_rate", 2) == Approx(2.3));
}

TEST_CASE("A kernel that does not decay is refused") {
  for (const std::string kernel : {"exp(-a*s)", "1/(1 + s)^(1 + a)"}) {
    check_refused(
        [&] {
          return run_model("[parameters]\na = 1\n[states.x]\nrate = 'x*(1 - integral(" + kernel +
                               "*x(t - s), s, 0, inf))'",
                           "[parameters]\na = 0");
        },
        "does not decay");
  }
}

TEST_CASE("A renewal equation and its derivative have the same threshold and equilibrium") {
  // An infection lasts 4, so R0 = 4 beta.
  const std::string head = "[parameters]\nbeta = 1\n[define]\nnew = 'beta*I*exp(-I)'\n[states.I]\n";
  for (const std::string form :
       {"rate = 'new - new(t - 4)'", "value = 'integral(new(s), s, t - 4, t)'"}) {
    INFO(form);
    const Outcome found = run_model(head + form, "[parameters]\nbeta = [0.2, 0.5]");
    CHECK(found.word("verdict") == "extinction");
    const double decay = found("I_decay_rate");
    CHECK(0.2 * std::expm1(4 * decay) / decay == Approx(1).epsilon(1e-6));
    CHECK(found.word("verdict", 1) == "permanent");
    CHECK(found("I_equilibrium", 1) == Approx(std::log(2.0)));
    CHECK(found("root_real", 1) < -0.01);
  }
}

TEST_CASE("Survival written as a state stays the exponential of its integral") {
  // At rest, 3 exp(-(0.1 + x)) = x + 1.
  const Outcome found = run_model(R"(
[states.x]
rate = '3*P*x(t - 1) - x - x^2'
[states.P]
rate = 'P*((0.1 + x(t - 1)) - (0.1 + x))'
)",
                                  "");
  const double x = found("x_liminf");
  CHECK(found("attractor_count") == 1);
  CHECK(3 * std::exp(-0.1 - x) == Approx(x + 1));
  CHECK(found("x_equilibrium") == Approx(x));
}

TEST_CASE("A counter leaves the verdict alone, and its differences are bounded") {
  const Outcome found = run_model(R"(
[states.x]
rate = 'x*(2 - x)'
[states.C]
kind = 'counter'
rate = '3*x'
[states.weekly]
value = 'C - C(t - 7)'
)",
                                  "");
  CHECK(found.word("verdict") == "permanent");
  CHECK(found.word("attractor") == "equilibrium");
  CHECK(found("root_real") == Approx(-2));
  CHECK(found("weekly_limsup") == Approx(42));
  CHECK(std::isinf(found("C_limsup")));
}

TEST_CASE("A conserved total's multiplier of 1 is passed over") {
  // Each period, half of S moves to R, and the share exp(-0.4) of R stays there.
  const Outcome found = run_model(R"(
[states.R]
rate = '-0.2*R'
range = [0.1, 0.9]
[states.S]
rate = '0.2*R'
initial = '1 - R'
[impulses.vaccination]
every = 2
set = { S = 'S/2', R = 'R + S/2' }
)",
                                  "");
  CHECK(found("floquet_real") == Approx(std::exp(-0.4) / 2).epsilon(1e-3));
}

TEST_CASE("A gamma kernel's shape may be a parameter") {
  // With the shape 4 and the mean 1, stability is lost at r = 16 tan(pi/8)/(1 + cos(pi/4))^2.
  const Outcome found = run_model(R"(
[parameters]
r = 1
k = 2
[states.x]
rate = 'r*x*(1 - integral(k^k*s^(k - 1)*exp(-k*s)/gamma(k)*x(t - s), s, 0, inf))'
)",
                                  "[parameters]\nk = 4\nr = [2.2, 2.4]");
  CHECK(found.word("attractor") == "equilibrium");
  CHECK(found.word("attractor", 1) == "periodic");
}

TEST_CASE("A gamma kernel of fractional shape has its root beside the Hopf point") {
  const Outcome found = run_model(
      "[states.x]\nrate = '3*x*(1 - integral(2.5^2.5*s^1.5*exp(-2.5*s)/gamma(2.5)*x(t - s), s, 0, "
      "inf))'",
      "[solver]\nt_end = 2\n[ensemble]\nmembers = 1\nprobes = false");
  const std::complex root(found("root_real"), found("root_imag"));
  CHECK(std::abs(root + 3.0 * std::pow(2.5 / (2.5 + root), 2.5)) < 1e-7);
  CHECK(root.real() == Approx(-0.01234).epsilon(1e-3));
}

TEST_CASE("A class that is empty between seasons dies with its adults, at their rate") {
  // Births in half of each year mature after a lag that follows the seasons, or is fixed.
  const Outcome found =
      run_model(R"toml(
[parameters]
b = 1.0
swing = 0.0
[define]
lag = '0.25 + swing*sin(2*pi*t)'
born = 'if(mod(t, 1) < 0.5, b, 0)*A/(1 + A)'
grown = 'born(t - lag)*exp(-lag)*(1 - 2*pi*swing*cos(2*pi*t))'
[states.J]
rate = 'born - grown - J'
[states.A]
rate = 'grown - A'
)toml",
                "[parameters]\nb = 1.5\nswing = [0, 0.05]\n[ensemble]\nmembers = 1");
  // From the linear equation, by the midpoint rule with 200,000 steps a year.
  constexpr std::array decay{0.400992, 0.409365};
  for (std::size_t point = 0; point < found.points(); ++point) {
    CHECK(found.word("verdict", point) == "extinction");
    CHECK(found("A_decay_rate", point) == Approx(decay[point]).epsilon(1e-4));
    CHECK(found("J_invasion_rate", point) == Approx(-decay[point]).epsilon(1e-4));
  }
}
