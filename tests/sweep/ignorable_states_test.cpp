// Tallies and drifting phases beside an attractor.
#include <cmath>

#include "sweep/outcome.hpp"

using refugia::sweep::test::Outcome;
using refugia::sweep::test::run_model;

namespace {

const std::string four_members = "[solver]\nt_end = 3000\n[ensemble]\nmembers = 4";

std::string real_state(const std::string& name, const std::string& rate) {
  return "\n[states." + name + "]\nkind = 'real'\nrate = '" + rate + "'";
}

}  // namespace

TEST_CASE("A tally leaves the attractor of the rest as it is") {
  for (const auto& [rate, kind] : {std::pair("x*(1 - x(t - 1))", "equilibrium"),
                                   {"2*x*(1 - x(t - 1))", "periodic"},
                                   {"2*x(t - 3)/(1 + x(t - 3)^10) - x", "chaotic"}}) {
    INFO(rate);
    const std::string model = std::string("[states.x]\nrate = '") + rate + "'";
    const Outcome alone = run_model(model, four_members);
    const Outcome found = run_model(model + real_state("up", "x") + real_state("down", "-x") +
                                        "\n[states.twice]\nvalue = '2*up'",
                                    four_members);
    CHECK(found.word("verdict") == "permanent");
    CHECK(found.word("attractor") == kind);
    CHECK(found("attractor_count") == 1);
    CHECK(found("x_limsup") == Approx(alone("x_limsup")).epsilon(0.02));
    CHECK(found("up_limsup") == HUGE_VAL);
    CHECK(found("down_liminf") == -HUGE_VAL);
    if (found.word("attractor") == "periodic")
      CHECK(found("floquet_real") == Approx(0.08877).margin(1e-3));
  }
}

TEST_CASE("A tally is bounded if its rate has the mean 0, or dies out") {
  // The first is -log(x)/2 a lag later, plus a constant; the second tends to 1/0.01.
  const Outcome found =
      run_model("[states.x]\nrate = '2*x*(1 - x(t - 1))'\n[states.y]\nrate = '-0.01*y'" +
                    real_state("excess", "x - 1") + real_state("total", "y"),
                "[[history]]\nx = 0.5\ny = 1\nexcess = 0\ntotal = 0");
  CHECK(found.word("attractor") == "periodic");
  CHECK(found("excess_amplitude") ==
        Approx(std::log(found("x_limsup") / found("x_liminf")) / 2).epsilon(1e-3));
  CHECK(found("total_limsup") == Approx(100).epsilon(1e-3));
}

TEST_CASE("A count of juveniles, which keeps its errors, does not spoil the cycle of the adults") {
  const std::string adults =
      "[states.x]\nrate = 'x*(1 - x) - x*y'\n[states.y]\nrate = '10*x(t - 1.8)*y(t - 1.8) - "
      "0.5*y'\n";
  const std::string history = "[[history]]\nx = 'if(t < 0, 0, 0.3)'\ny = 'if(t < 0, 0, 1)'\n";
  const Outcome found = run_model(adults + "[states.J]\nrate = '10*x*y - 10*x(t - 1.8)*y(t - 1.8)'",
                                  history + "J = 0");
  const Outcome integral =
      run_model(adults + "[states.J]\nvalue = 'integral(10*x(s)*y(s), s, t - 1.8, t)'", history);
  CHECK(found.word("verdict") == "permanent");
  CHECK(found.word("attractor") == "periodic");
  CHECK(found("period") == Approx(integral("period")).epsilon(1e-5));
  CHECK(found("J_limsup") == Approx(integral("J_limsup")).epsilon(1e-3));
}

TEST_CASE("A clock acts as the forcing that it stands for, once it has turned often enough") {
  const Outcome found =
      run_model("[parameters]\nT = 1.0\n[states.x]\nrate = 'x*(0.2 + sin(2*pi*clock/T) - x)'" +
                    real_state("clock", "1"),
                "[parameters]\nT = [5, 1e14]\n" + four_members);
  CHECK(found.word("attractor") == "periodic");
  CHECK(found("attractor_count") == 1);
  CHECK(found("period") == Approx(5).epsilon(1e-5));
  CHECK(found("x_mean") == Approx(0.2).epsilon(1e-4));
  CHECK(found("floquet_real") == Approx(std::exp(-0.2 * 5)).margin(1e-3));
  CHECK(found.word("attractor", 1) != "equilibrium");
}

TEST_CASE("Phases that are read only in differences may drift together") {
  // They lock at sin(b - a) = 1/4, and x rests at the cosine.
  const Outcome locked =
      run_model("[states.x]\nrate = 'x*(cos(b - a) - x)'" + real_state("a", "1 + sin(b - a)") +
                    real_state("b", "1.5 + sin(a - b)"),
                "[solver]\nt_end = 500\nrtol = 1e-9\n[[history]]\nx = 0.5\na = 0\nb = 0");
  CHECK(locked.word("attractor") == "equilibrium");
  CHECK(locked("x_mean") == Approx(std::sqrt(15) / 4).epsilon(1e-4));

  // The phase settles fast to its steady pace, so the multiplier is that of Hutchinson's cycle.
  const Outcome cycle =
      run_model("[states.x]\nrate = '1.7*x*(1 - x(t - 1) + 1e-9*(a - a(t - 1)))'" +
                    real_state("a", "x - 0.2*(a - a(t - 1))"),
                four_members);
  CHECK(cycle.word("attractor") == "periodic");
  CHECK(cycle("attractor_count") == 1);
  CHECK(cycle("floquet_real") == Approx(0.59165).margin(1e-3));
}

TEST_CASE("More exponents leave the label of chaos as it is") {
  // In the first, x falls for long at the start. In the second, J is 0 now and then.
  const std::string blood = "[states.x]\nrate = '2*x(t - 3)/(1 + x(t - 3)^10) - x'";
  for (const auto& [model, history] :
       {std::pair(blood, "x = 1e30"),
        {blood + "\n[states.J]\nrate = 'x - x(t - 1)'", "x = 0.5\nJ = 0"}}) {
    for (const std::string exponents : {"1", "3"}) {
      INFO(model << " with " << exponents);
      const Outcome found =
          run_model(model, "[solver]\nt_end = 3000\n[output]\nexponents = " + exponents +
                               "\n[[history]]\n" + history);
      CHECK(found.word("attractor") == "chaotic");
    }
  }
}
