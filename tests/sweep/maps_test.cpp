#include <cmath>
#include <numbers>

#include "support/refusal.hpp"
#include "sweep/outcome.hpp"

using refugia::sweep::test::Outcome;
using refugia::sweep::test::run_model;

namespace {

const std::string ricker =
    "[parameters]\nr = 1\nk = 0\n[states.x]\nnext = 'x*exp(r*(1 - x(t - k)))'";

}  // namespace

TEST_CASE("Ricker's map dies out, rests and cycles where its eigenvalues say") {
  const Outcome found = run_model(ricker, "[parameters]\nr = [0.5, 1.5, 2.2, 3]");
  CHECK(found.word("attractor") == "equilibrium");
  CHECK(found("root_real") == Approx(std::log(0.5)));
  CHECK(found("root_imag", 1) == Approx(std::numbers::pi));
  CHECK(found("x_invasion_rate", 1) == Approx(1.5));
  CHECK(found("period", 2) == 2);
  const double low = found("x_liminf", 2), high = found("x_limsup", 2);
  CHECK(low + high == Approx(2));
  CHECK(found("floquet_real", 2) == Approx((1 - 2.2 * low) * (1 - 2.2 * high)).margin(1e-3));
  CHECK(found.word("attractor", 3) == "chaotic");
  CHECK(found("x_limsup", 3) == Approx(std::exp(2.0) / 3).epsilon(1e-3));
  for (std::size_t i = 0; i < 4; ++i) CHECK(found.word("verdict", i) == "permanent");
}

TEST_CASE("A lag of one generation gives a pair of eigenvalues, and then an invariant circle") {
  const Outcome found = run_model(ricker, "[parameters]\nk = 1\nr = [0.8, 1.05]");
  CHECK(found("root_real") == Approx(std::log(0.8) / 2));
  CHECK(found("root_imag") == Approx(std::acos(0.5 / std::sqrt(0.8))));
  CHECK(found.word("attractor", 1) == "quasiperiodic");
}

TEST_CASE("A lag of a map must be a whole number") {
  check_refused([] { return run_model(ricker, "[parameters]\nk = [1, 1.5]"); },
                "not a whole number of generations");
}

TEST_CASE("A competitor invades a map's cycle, or its chaos, at the mean of its log growth") {
  // Ricker's map has the mean 1 on any attractor.
  const Outcome found = run_model(R"(
[parameters]
r = 1
a = 1
[states.x]
next = 'x*exp(r*(1 - x))'
[states.y]
next = 'y*exp(a - x - y)'
)",
                                  "[parameters]\nr = [2.3, 2.9]\na = [0.8, 1.2]");
  for (std::size_t i = 0; i < 4; ++i) {
    const double rate = found("y_invasion_rate", i);
    CHECK(std::abs(rate) == Approx(0.2).margin(2e-3));
    CHECK(found.word("verdict", i) == (rate > 0 ? "permanent" : "extinction"));
  }
}

TEST_CASE("A seasonal Beverton-Holt map persists by the product of its growth factors") {
  const Outcome found = run_model(R"(
[parameters]
a = 1
[states.x]
next = 'if(mod(t, 2) == 0, a, 0.5)*x/(1 + x)'
)",
                                  "[parameters]\na = [1.8, 4]");
  CHECK(found.word("verdict") == "extinction");
  CHECK(found("x_decay_rate") == Approx(-std::log(0.9) / 2).epsilon(1e-4));
  CHECK(found("period", 1) == 2);
  CHECK(found("x_liminf", 1) == Approx(0.2));
  CHECK(found("x_limsup", 1) == Approx(2.0 / 3));
}

TEST_CASE("A biennial invader grows as the faster of its two year classes") {
  // x cycles between 9/14 and 9/10.
  const Outcome found = run_model(R"(
[states.x]
next = '2*x/(1 + x/(1 + 0.5*cos(pi*t)))'
[states.y]
next = '2*y(t - 1)/(1 + y(t - 1) + 1.5*x)'
)",
                                  "");
  CHECK(found("y_invasion_rate") == Approx(std::log(2 / (1 + 1.5 * 9 / 14)) / 2).epsilon(1e-3));
  CHECK(found.word("verdict") == "impermanent");
  CHECK(found("y_limsup") == Approx(1 - 1.5 * 9 / 14));
}

TEST_CASE("A biennial that keeps one year class is impermanent, and a probe finds that cycle") {
  // With strong competition between the classes, (J, A) tends to (0, 1), (1, 0).
  const std::string model =
      "[parameters]\nc = 2\n[states.J]\nnext = '2*A/(1 + A + c*J)'\n[states.A]\nnext = 'J'";
  const Outcome found = run_model(model, "[parameters]\nc = [2, 0.5]");
  CHECK(found.word("verdict") == "impermanent");
  CHECK(found("period") == 2);
  CHECK(found("A_liminf") == 0);
  CHECK(found("A_limsup") == Approx(1));
  CHECK(found("A_mean") == Approx(0.5));
  CHECK(found.word("verdict", 1) == "permanent");
  // A constant history gives both classes the same size, and they keep it.
  CHECK(run_model("[states.x]\nnext = '2*x(t - 1)/(1 + x(t - 1) + 2*x)'", "")("x_liminf") == 0);
}

TEST_CASE("A map that overshoots dies out, although its boundary repels") {
  const Outcome found = run_model("[states.x]\nnext = '4.2*x*(1 - x)'", "");
  CHECK(found.word("verdict") == "extinction");
  CHECK(found("horizon") < 1000);
}

TEST_CASE("A year class that is lost in chaos does not prolong the run") {
  // The class that is left follows Ricker's map with r = log 27, in steps of two generations.
  const Outcome found =
      run_model("[states.j]\nnext = '30*a*exp(-a - 2*j)'\n[states.a]\nnext = '0.9*j'",
                "[ensemble]\nmembers = 1");
  CHECK(found.word("verdict") == "impermanent");
  CHECK(found.word("reason") == "intermittent");
  CHECK(found("horizon") < 100000);
}

TEST_CASE("A year class that fades is seen, though the returns to the other repeat") {
  // Ricker's 2-cycle has its low at 0.497059.
  const Outcome found = run_model(R"(
[parameters]
a = 1
[states.x]
next = 'x*exp(2.2*(1 - x))'
[states.y]
next = '2*y(t - 1)/(1 + y(t - 1) + a*x)'
)",
                                  "[parameters]\na = [0.5, 1.2, 2.5]");
  CHECK(found.word("verdict") == "permanent");
  CHECK(found.word("verdict", 1) == "impermanent");
  CHECK(found("y_limsup", 1) == Approx(1 - 1.2 * 0.497059).epsilon(1e-4));
  CHECK(found.word("verdict", 2) == "extinction");
}

TEST_CASE("A parasitoid that is very rare in its troughs is not rounded to extinction") {
  // May's model, with negative binomial attacks. At N = 1 the rare parasitoid grows a-fold.
  const Outcome found = run_model(
      "[parameters]\na = 40\nk = 2\n[states.N]\nnext = 'N*exp(0.5*(1 - N))*(1 + a*P/k)^(-k)'\n"
      "[states.P]\nnext = 'N*(1 - (1 + a*P/k)^(-k))'",
      "[ensemble]\nmembers = 2");
  CHECK(found.word("verdict") == "permanent");
  CHECK(found("P_invasion_rate") == Approx(std::log(40.0)));
  CHECK(found("P_liminf") < 1e-17);
}
