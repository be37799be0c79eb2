#include "analysis/classify/symmetries.hpp"

#include <numbers>
#include <string>

#include "support/catch.hpp"

namespace refugia::analysis::test {
namespace {

// The states are x, a and b.
Symmetries symmetries_of(const std::string& x, const std::string& a, const std::string& b) {
  return Symmetries(
      model::parse_model("name = 'trial'\n[parameters]\nk = 2.0\n[states.x]\nrate = '" + x +
                         "'\n[states.a]\nkind = 'real'\nrate = '" + a +
                         "'\n[states.b]\nkind = 'real'\nrate = '" + b + "'"));
}

}  // namespace

TEST_CASE("a state is a phase only if the rates read it in differences and sines alone") {
  using Shifts = std::vector<std::vector<std::size_t>>;
  const std::vector parameters{2.0};
  const Symmetries lagged = symmetries_of("x*exp(k*a - k*a(t - 1))", "x", "x");
  CHECK(lagged.is_phase(1));
  CHECK(lagged.turn(1, parameters) == 0);
  CHECK(lagged.shifts() == Shifts{{1}});
  CHECK(lagged.is_unread(2));

  const Symmetries coupled = symmetries_of("-x", "sin((b - a)/k)", "x*(a - b)");
  CHECK(coupled.turn(1, parameters) == Approx(4 * std::numbers::pi));
  CHECK(coupled.shifts() == Shifts{{1, 2}});

  const Symmetries clock = symmetries_of("x*(b + cos(k*a))", "1", "-b");
  CHECK(clock.is_phase(1));
  CHECK_FALSE(clock.is_phase(2));
  CHECK(clock.shifts().empty());

  for (const std::string felt : {"a - 2*a(t - 1)", "sin(a*x)", "x(t - a)", "a - b", "max(a, 0)"}) {
    CAPTURE(felt);
    CHECK_FALSE(symmetries_of(felt, "1", "-b").is_phase(1));
  }
}

}  // namespace refugia::analysis::test
