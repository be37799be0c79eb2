#include "solver/one_lane.hpp"
#include "support/catch.hpp"

using namespace refugia::solver;
using namespace refugia::solver::test;

TEST_CASE("A Poincare section gives the time of an upward crossing, and of no other") {
  OneLane lane("[states.x]\nrate = 'x'", flat({1}));
  PoincareSection& section = lane.member.section;
  section.set(0, std::log(3));
  lane.attempt(2, {{1, 0, 4}});  // x = 1 + t^2
  lane.accept();
  section.find_crossing(true);
  CHECK(section.crossing().value() == Approx(std::sqrt(2)).epsilon(1e-12));
  lane.attempt(1, {{5, -4}});
  lane.accept();
  section.find_crossing(true);
  CHECK_FALSE(section.crossing());
}

TEST_CASE("Extrema and areas are carried across a change of shift") {
  OneLane lane("[states.x]\nrate = 'x'", flat({1}));
  Extrema& extrema = lane.member.extrema;
  extrema.start();
  lane.column.of(0, row::greatest) = 7;
  lane.column.of(0, row::area) = 2;
  extrema.across([&] { lane.member.trajectory.set_shift(0, 10); });
  lane.column.of(0, row::least) = 512;
  lane.column.of(0, row::area) = 1024;
  std::array<Extent, 1> extents{};
  extrema.take(extents);
  CHECK(extents[0].low == Approx(std::log(0.5)));
  CHECK(extents[0].high == Approx(std::log(7)));
  CHECK(extents[0].area == 3);
}

TEST_CASE("A solution gives per-capita rates at trial sizes, with the past scaled too") {
  OneLane lane("[states.x]\nrate = 'x*(5 - x(t - 1))'\n[states.w]\nvalue = 'x + x(t - 1)'", ramp());
  const Solution& solution = lane.member.solution;
  std::array<double, 2> values{};
  solution.all_states(0, values);
  CHECK(values == std::array{3.0, 5.0});
  solution.growth_rates_at(std::array{std::log(0.3)}, std::span(values).first(1));
  CHECK(values[0] == Approx(4.8));
  CHECK(solution.recent_range(0).first == Approx(2));
}

TEST_CASE("Tangents start independent, and combine with their pasts") {
  OneLane lane("[states.x]\nrate = '-x(t - 2)'", ramp(), {}, 2);
  Tangents& tangents = lane.member.tangents;
  std::vector<double> first, second, mixed;
  tangents.sample(0, 0, {true}, first);
  tangents.sample(1, 0, {true}, second);
  CHECK(std::abs(first[0] * second[5] - first[5] * second[0]) > 0.1);
  tangents.combine(1, std::array{2.0, -3.0});
  tangents.sample(1, 0, {true}, mixed);
  for (std::size_t i = 0; i < mixed.size(); ++i) {
    CHECK(mixed[i] == Approx(2 * first[i] - 3 * second[i]).margin(1e-12));
  }
}
