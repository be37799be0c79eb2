// Models of many patches, which take the sparse methods.
#include <fmt/format.h>

#include <cmath>
#include <string>

#include "sweep/outcome.hpp"

using refugia::sweep::test::Outcome;
using refugia::sweep::test::run_model;

namespace {

/// Each species' rate in a patch, with {0} for its number. All move between neighbours at 0.1.
std::string ring_of_patches(int patches, const std::vector<std::pair<char, std::string>>& species) {
  std::string text;
  for (int i = 0; i < patches; ++i) {
    for (const auto& [name, rate] : species) {
      text += fmt::format("[states.{0}{1}]\nrate = '{2} + 0.1*({0}{3} + {0}{4} - 2*{0}{1})'\n",
                          name, i, fmt::format(fmt::runtime(rate), i), (i + 1) % patches,
                          (i + patches - 1) % patches);
    }
  }
  return text;
}

const char* const one_short_member = "[ensemble]\nmembers = 1\n[solver]\nt_end = 200";

}  // namespace

TEST_CASE("A ring of like patches has the equilibrium and the roots of one") {
  const Outcome found =
      run_model(ring_of_patches(60, {{'x', "x{0}*(1 - x{0}(t - 1)/3)"}}), one_short_member);
  CHECK(found("x17_equilibrium") == Approx(3));
  // Lambert's W at -1.
  CHECK(found("root_real") == Approx(-0.3181315052047641).epsilon(1e-9));
  CHECK(found("root_imag") == Approx(1.3372357014306895).epsilon(1e-9));
  CHECK(found("x17_invasion_rate") == Approx(1).epsilon(1e-9));
  CHECK(found.word("verdict") == "permanent");
  CHECK(found.word("permanence_evidence") == "invasion");
}

TEST_CASE("A predator dies out in every patch at the rate that it does in one") {
  const Outcome found =
      run_model(ring_of_patches(50, {{'x', "x{0}*(1 - x{0} - y{0})"}, {'y', "y{0}*(x{0} - 1.5)"}}),
                one_short_member);
  CHECK(found.word("verdict") == "extinction");
  CHECK(found("x31_liminf") == Approx(1));
  CHECK(found("y31_decay_rate") == Approx(0.5));
}

TEST_CASE("Patches that only exchange their stock come to rest at its mean") {
  const Outcome found = run_model(ring_of_patches(50, {{'x', "0"}}), "[ensemble]\nmembers = 2");
  CHECK(found.word("verdict") == "permanent");
  CHECK(found.word("attractor") == "equilibrium");
  CHECK(found("x0_mean") == Approx(found("x25_mean")).epsilon(1e-3));
}
