// Implicit steps for a member that is said to be at rest.
#include <cmath>
#include <utility>

#include "solver/trial.hpp"
#include "support/catch.hpp"

using namespace refugia;
using namespace refugia::solver;
using namespace refugia::solver::test;

namespace {

class RestingMember final : public Client {
 public:
  RestingMember(const std::string& rate, const Curve& history, double rests_at, double t_end)
      : history_(history), rests_at_(rests_at), t_end_(t_end) {
    const model::Model model = model::parse_model("name = 'trial'\n" + scalar(rate));
    Integrator(System(model, {.t_end = t_end, .rtol = 1e-8, .atol = 1e-8})).run(*this);
  }

  bool fill(Lane& lane) override {
    if (std::exchange(has_begun_, true)) return false;
    lane.begin({}, history_);
    lane.set_alarm(rests_at_);
    return true;
  }
  bool observe(Lane& lane) override {
    lane.expect_rest(t_end_);
    lane.set_alarm(HUGE_VAL);
    return true;
  }
  void end(Lane& lane, Outcome outcome) override {
    REQUIRE(outcome == Outcome::finished);
    value = lane.solution().current(0);
    steps = lane.steps();
  }

  double value = 0;
  std::int64_t steps = 0;

 private:
  CurveHistory history_;
  double rests_at_, t_end_;
  bool has_begun_ = false;
};

}  // namespace

TEST_CASE("A member at rest crosses any time in a few steps, and ends on its equilibrium") {
  const RestingMember member("2 - 3*u + u(t - 2)", flat({1.5}), 80, 1e4);
  CHECK(member.value == Approx(1).epsilon(1e-8));
  CHECK(member.steps < 400);  // stability would ask for 9,000
}

TEST_CASE("A member that is wrongly said to be at rest keeps its accuracy") {
  const auto [rate, t_end] = GENERATE(std::pair{"-u(t - pi/2)", 400.0}, std::pair{"cos(t)", 300.0});
  const RestingMember member(
      rate, [](std::size_t /*state*/, double t) { return std::sin(t); }, 10, t_end);
  CHECK(member.value == Approx(std::sin(t_end)).margin(1e-5));
}
