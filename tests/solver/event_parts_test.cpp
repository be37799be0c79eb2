#include "solver/events/sliding.hpp"
#include "solver/one_lane.hpp"
#include "support/catch.hpp"

using namespace refugia::solver;
using namespace refugia::solver::test;

namespace {

struct Transitions final : EventListener {
  void on_event(const Transition& transition) override { seen.push_back(transition); }
  std::vector<Transition> seen;
};

}  // namespace

TEST_CASE("An event is located on the dense output, and never before it happens") {
  OneLane lane(scalar("if(u > 2, 0, 1)"), flat({0}));
  lane.attempt(2, {{0, 0, 4}});  // u = t^2
  EventLocator locator(lane.system, lane.column, lane.member.trajectory);
  CHECK(locator.value_at(0, 1) == -1);
  const double time = locator.locate(0, 0, true, 1e-10);
  CHECK(time == Approx(std::sqrt(2)).margin(1e-10).epsilon(0));
  CHECK(locator.value_at(0, time) >= 0);
}

TEST_CASE("A crossing within a step has it retried to end there, and then fires once") {
  for (const auto& [rate, order] : {std::pair{"if(u > 2, 0, 1)", 1}, {"max(u, 2)", 2}}) {
    OneLane lane(scalar(rate), flat({0}));
    Transitions listener;
    Events events(lane.system, lane.column, lane.member.trajectory, lane.member.breakpoints,
                  listener);
    events.reset();
    events.set_longest_step(100);
    lane.set_event_functions({-2});
    CHECK(events.align() == (order == 1));

    lane.attempt(4, {{0, 4}});
    lane.set_event_functions({2});
    REQUIRE(events.review_attempt() == Events::Finding::retry);
    CHECK(events.stop() == Approx(2));

    lane.attempt(2 + 1e-9, {{0, 2 + 1e-9}});
    lane.set_event_functions({1e-9});
    REQUIRE(events.review_attempt() == Events::Finding::at_end);
    CHECK(listener.seen.empty());
    lane.accept();
    events.fire_pending(true);
    events.fire_pending(true);
    REQUIRE(listener.seen.size() == 1);
    CHECK(listener.seen[0].order == order);
    CHECK(listener.seen[0].reads_states);
  }
}

TEST_CASE("Filippov's rates keep to the threshold until one side lets go") {
  OneLane lane(
      scalar("t + if(u > 0, -3, 1)") + "[states.v]\nkind = 'real'\nrate = 'if(u > 0, 8, 0)'",
      flat({0, 0}));
  SlidingField field(lane.member.right_hand_side, 0);
  const std::array origin{0.0, 0.0};
  const auto rates = field.evaluate(0, origin, false);
  CHECK(rates[0] == Approx(0).margin(1e-12));
  CHECK(rates[1] == Approx(2));
  CHECK_FALSE(field.departure(2.9, origin));
  CHECK(field.departure(3.1, origin) == true);
  CHECK(field.departure(-1.1, origin) == false);
}
