#include "solver/one_lane.hpp"
#include "solver/step/rosenbrock.hpp"
#include "solver/step/stall.hpp"
#include "support/catch.hpp"

using namespace refugia::solver;
using namespace refugia::solver::test;

namespace {

// u' = -u^2, whose solution from 1 is 1/(1 + t).
class Quadratic final : public VectorField {
 public:
  std::span<const double> evaluate(double /*time*/, std::span<const double> states,
                                   bool /*at_step_end*/) override {
    rate_ = -states[0] * states[0];
    return {&rate_, 1};
  }
  bool jacobian(double /*time*/, std::span<const double> states,
                std::vector<JacobianEntry>& entries) override {
    entries = {{0, 0, -2 * states[0]}};
    return true;
  }

 private:
  double rate_ = 0;
};

// Pretends that the attempts up to the next check have each gained this much time.
void run_to_check(OneLane& lane, double pace) {
  lane.column[row::time] += pace * lane.column[row::countdown];
  lane.column[row::countdown] = 0;
}

}  // namespace

TEST_CASE("RODAS has a local error of order five on any vector field") {
  OneLane lane(scalar("0"), flat({1}));
  Quadratic field;
  const auto error = [&](double step) {
    lane.attempt(step, {});
    make_rosenbrock(lane.system)->attempt(field, lane.column);
    return std::abs(lane.column.of(0, row::stage_value) - 1 / (1 + step));
  };
  CHECK(std::log2(error(0.02) / error(0.01)) == Approx(5).margin(0.2));
}

TEST_CASE("The right-hand side gives the rates, and a lag counts in the Jacobian only if short") {
  OneLane lane(scalar("u^2 - 3*u(t - 1)"), ramp());
  RightHandSide& field = lane.member.right_hand_side;
  const auto slope = [&] {
    std::vector<JacobianEntry> entries;
    REQUIRE(field.jacobian(0, std::array{3.0}, entries));
    double sum = 0;
    for (const JacobianEntry& entry : entries) sum += entry.value;
    return sum;
  };
  lane.attempt(0.5, {});
  CHECK(field.evaluate(0.5, std::array{4.0}, false)[0] == Approx(16 - 3 * 2.5));
  CHECK(slope() == 6);
  lane.attempt(10, {});
  CHECK(slope() == 3);
}

TEST_CASE("A null step takes fresh rates, notices a jump, and keeps the step that was wanted") {
  OneLane lane(scalar("-u"), flat({2}));
  StepControl& control = lane.member.control;
  REQUIRE(control.needs_rates());
  lane.start({-6});
  CHECK(control.next_step() == Approx(0.01));
  control.request_rates();
  CHECK(lane.column[row::wanted_step] == 0);
  CHECK_FALSE(control.rates_have_jumped());
  lane.column.of(0, row::final_rate) = 1;
  CHECK(control.rates_have_jumped());
  CHECK(control.take_rates());
  CHECK(lane.column.of(0, row::rate) == 1);
  CHECK(lane.column[row::wanted_step] == Approx(0.01));
  CHECK_FALSE(control.has_stalled());
}

TEST_CASE("A step that reads itself is repeated until it agrees with its guess, or else halved") {
  OneLane lane(scalar("-u(t - 0.01)"), flat({1}));
  ShortLags& lags = lane.member.short_lags;
  lane.attempt(0.005, {{1, -0.5}});
  CHECK(lags.has_converged(false));
  lane.attempt(1, {{1}});
  CHECK(lags.has_converged(false));
  lane.attempt(1, {{1, -0.5}});
  int attempts = 1;
  while (!lags.has_converged(false)) ++attempts;
  CHECK(attempts == 8);
  CHECK(lane.column[row::error] > 1);
}

TEST_CASE("The stiff stepper is kept only while it gains much more time a step, resumed or not") {
  OneLane lane(scalar("-u"), flat({1}));
  StiffnessSwitch& stiffness = lane.member.stiffness;
  run_to_check(lane, 1e-4);
  REQUIRE(stiffness.is_check_due());
  CHECK(stiffness.steps() == 16384);
  stiffness.become_stiff(false, 0);
  if (GENERATE(false, true)) lane.member.resume(*lane.member.snapshot(), 100);
  for (const auto& [pace, stays] : {std::pair{1e-2, true}, {2e-4, true}, {2e-4, false}}) {
    run_to_check(lane, pace);
    stiffness.review_stiff_steps(false);
    stiffness.schedule_check();
    CHECK(stiffness.is_stiff() == stays);
  }
}

TEST_CASE("A stall is put down to a blow-up, to a population running out, or to an inflow") {
  OneLane lane("[states.x]\nrate = '-1'", flat({1}));
  const auto singularity = [&](double value, double rate) {
    lane.column[row::time] = 1;
    lane.column.of(0, row::value) = value;
    lane.column.of(0, row::rate) = lane.column.of(0, row::final_rate) = rate;
    return singularity_of(lane.system, lane.column, 0, 1);
  };
  CHECK(singularity(1e14, 1e28) == Singularity::blow_up);
  CHECK(singularity(1e-14, -1) == Singularity::run_out);
  CHECK(singularity(1e-30, 1e-12) == Singularity::inflow);
  CHECK(singularity(1, -1) == Singularity::none);
}
