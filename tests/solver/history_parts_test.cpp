#include <numbers>
#include <random>

#include "solver/one_lane.hpp"
#include "support/catch.hpp"

using namespace refugia::solver;
using namespace refugia::solver::test;

TEST_CASE("A ring keeps every piece while it grows, and finds each by its time") {
  std::mt19937_64 random(3);
  History history;
  history.reset(2);
  std::vector<double> ends{0};
  for (int i = 0; i < 300; ++i) {
    ends.push_back(ends.back() + 0.01 + static_cast<double>(random() % 100));
    history.at(1, history.append(ends[i], ends[i + 1])).a[0] = i;
  }
  for (int trial = 0; trial < 1000; ++trial) {
    const std::size_t i = random() % 300;
    CHECK(history.at(1, history.find((ends[i] + ends[i + 1]) / 2)).a[0] == i);
  }
}

TEST_CASE("A breakpoint comes back after each sum of lags, one order smoother each time") {
  Breakpoints breakpoints;
  breakpoints.reset(std::array{1.0, 2.5}, false);
  breakpoints.add({0, 1}, 0);
  for (const auto& [time, order] : {std::pair{1.0, 2}, {2.0, 3}, {2.5, 2}, {3.0, 4}, {3.5, 3}}) {
    REQUIRE(breakpoints.next() == time);
    CHECK(breakpoints.arrive(time) == order);
  }
}

TEST_CASE("A point's constants hold its lags and the slowest beat of its forcing") {
  OneLane lane(scalar("sin(2*t) + sin(2.1*t) - u(t - a) - u(t - 2*a)", "a = 0.5"), flat({1}));
  const PointConstants& point = lane.member.constants();
  CHECK(point.shortest_lag == 0.5);
  CHECK(point.longest_lag == 1);
  CHECK(point.forcing_period == Approx(2 * std::numbers::pi / 0.1));
  CHECK(point.longest_step == Approx(2 * std::numbers::pi / 2.1 / 8));
  CHECK(lane.cache.at(lane.parameters).get() == &point);
  CHECK(lane.cache.at(std::array{-1.0})->fault == Outcome::future_lag);
}

TEST_CASE("A trajectory reads its initial history, its past steps and its last attempt") {
  OneLane lane("[states.x]\nrate = '-x(t - 2)'", ramp());
  lane.attempt(1, {{3, 2}});
  lane.accept();
  lane.attempt(0.5, {{5, 0, -1}});
  const Trajectory& trajectory = lane.member.trajectory;
  CHECK(trajectory.stored(0, -1.5) == 1.5);
  CHECK(trajectory.stored(0, 0.25) == 3.5);
  CHECK(trajectory.stored(0, 1.25) == 4.75);
  CHECK(trajectory.slope(0, 1.25).stored == -2);
  CHECK(trajectory.delayed(0, 1.5, 0).stored == Approx(2.5));
  CHECK_FALSE(trajectory.overlaps(0));
}

TEST_CASE("A change of shift changes no true value") {
  OneLane lane("[states.x]\nrate = '-x(t - 2)'", ramp());
  lane.attempt(1, {{3, 2}});
  lane.accept();
  lane.member.trajectory.set_shift(0, 40);
  CHECK(lane.column.of(0, row::value) == std::ldexp(5, 40));
  for (const auto& [time, value] : {std::pair{-1.0, 2.0}, {0.5, 4.0}, {1.0, 5.0}}) {
    CHECK(lane.member.solution.value(0, time) == value);
    CHECK(lane.member.solution.coordinate(0, time) == Approx(std::log(value)));
  }
}

TEST_CASE("A snapshot restores a member in a system with tangents") {
  const std::string model = "[states.x]\nrate = '-x(t - 2)'";
  OneLane first(model, ramp()), second(model, flat({9}), {}, 1);
  first.start({-1});
  first.attempt(1, {{3, 2}});
  first.accept();
  second.member.resume(*first.member.snapshot(), 10);
  CHECK(second.column.time() == 1);
  CHECK(second.member.solution.value(0, 0.5) == 4);
  CHECK(second.member.solution.value(0, -0.5) == 2.5);
  CHECK(second.member.control.next_step() == 1);
  CHECK(second.column[row::stop] == 2);
}

TEST_CASE("A member that is resumed at the instant of a crash keeps the past before it") {
  const std::string model = "[states.x]\nrate = '-x(t - 2)'";
  OneLane first(model, ramp()), second(model, flat({9}));
  first.start({-1});
  first.attempt(1, {{3, 2}});
  first.accept();
  first.member.trajectory.set_shift_from_now(0, 2000);
  first.column.of(0, row::value) = 0x1p-256;
  second.member.resume(*first.member.snapshot(), 10);
  CHECK(second.member.trajectory.is_extended());
  CHECK(second.member.solution.value(0, 0.5) == 4);
}

TEST_CASE("Lags that vary lengthen the longest lag, and may not read the future") {
  OneLane lane(scalar("-u(t - 1 - u^2)"), flat({0.5}));
  CHECK(lane.member.trajectory.longest_lag() == 1.25);
  lane.attempt(0.1, {{0.5}});
  VariableLags& lags = lane.member.variable_lags;
  CHECK(lags.read(0, -2, false).stored == 0.5);
  CHECK(lane.member.trajectory.longest_lag() == 2);
  CHECK(lags.own_step_weight() == 0);
  lags.read(0, 0.05, false);
  lags.note_read_at_step_end(0.1);
  CHECK(lags.own_step_weight() == 1);
  CHECK_FALSE(lags.fault());
  lags.note_read_at_step_end(0.11);
  CHECK(lags.fault() == Outcome::future_lag);
  lags.reset();
  CHECK_FALSE(lags.fault());
}

TEST_CASE("Only rare populations are shifted, and they keep their ratio") {
  OneLane lane("[states.x]\nrate = '-x'\n[states.y]\nrate = '-y'\n[states.z]\nrate = '-z'",
               flat({1, 1e-280, 3e-282}));
  const Trajectory& trajectory = lane.member.trajectory;
  CHECK(trajectory.shift(0) == 0);
  CHECK(trajectory.shift(1) > 0);
  CHECK(trajectory.shift(2) == trajectory.shift(1));
  CHECK(lane.member.solution.current(2) == 3e-282);
  CHECK_FALSE(lane.member.rescaler.is_due());
  lane.column.of(1, row::value) *= 1e-50;
  CHECK(lane.member.rescaler.is_due());
}

TEST_CASE("Older pieces keep the shifts that they were stored with") {
  PastShifts past;
  past.keep_before(10, 0, std::array<std::int64_t, 2>{0, 1});
  past.keep_before(20, 0, std::array<std::int64_t, 2>{0, 2});
  CHECK(past.of(9)[1] == 1);
  CHECK(past.of(10)[1] == 2);
  CHECK(past.of(20) == nullptr);
  past.keep_before(15, 12, std::array<std::int64_t, 2>{0, 3});
  CHECK(past.of(14)[1] == 2);
  CHECK(past.of(15) == nullptr);
}

TEST_CASE("Narrowed gaps keep the order of all values, and leave large ones alone") {
  std::mt19937_64 random(8);
  const Scaling scaling(2);
  int narrowed = 0;
  for (int trial = 0; trial < 2000; ++trial) {
    std::vector<Scaling::Entry> entries;
    for (std::size_t i = 0; i < 3; ++i) {
      const auto draw = [&](int most) { return static_cast<std::int64_t>(random() % most); };
      const std::int64_t present = -draw(trial % 2 == 0 ? 600 : 60000);
      entries.push_back({i, present, present - draw(30), present + draw(40)});
    }
    if (!scaling.narrow_gaps(entries, 1)) continue;
    ++narrowed;
    for (const Scaling::Entry& a : entries) {
      REQUIRE(2 * (a.low + a.shift) > -1022);
      REQUIRE((a.shift == 0 || a.high + a.shift < -200));
      for (const Scaling::Entry& b : entries) {
        if (a.low > b.high) REQUIRE(a.low + a.shift > b.high + b.shift);
        if (a.low <= b.high && b.low <= a.high) REQUIRE(a.shift == b.shift);
      }
    }
  }
  CHECK(narrowed > 500);
  std::array crash{Scaling::Entry{0, -1000, -1000, 5}};
  CHECK_FALSE(scaling.narrow_gaps(crash, 1));
}

TEST_CASE("A snapshot holds a few lags of history, however much is kept for a lag that varies") {
  OneLane lane(scalar("-u(t - 1 - u^2)"), flat({0}));
  lane.start({0}, {-1});
  for (int i = 0; i < 10000; ++i) {
    lane.attempt(0.125, {{1.0 * i, 1}});
    lane.accept();
  }
  const auto snapshot = lane.member.snapshot();
  CHECK(snapshot->trajectory.history.capacity() == 64);
  lane.member.resume(*snapshot, 2000);
  CHECK(lane.member.solution.value(0, 1250 - 3.5) == Approx(10000 - 28));
}
