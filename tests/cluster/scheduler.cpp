#include "cluster/scheduler.hpp"

#include <algorithm>
#include <cmath>
#include <functional>
#include <limits>
#include <map>
#include <utility>

#include "support/catch.hpp"

using namespace refugia;
using cluster::Answer;
using cluster::Order;
using store::Range;

namespace {

using CostOfPoint = std::function<double(double place)>;  // seconds on one thread; place in [0, 1)

/// How many points have been chosen when so many from the start are done.
using Growth = std::function<std::uint64_t(std::uint64_t done)>;

/// Ranks in simulated time, each of which works through its chunks in turn.
class Simulation {
 public:
  Simulation(std::uint64_t points, std::vector<int> threads, cluster::Sizing sizing,
             CostOfPoint cost, Growth growth = {})
      : points_(points),
        threads_(std::move(threads)),
        cost_(std::move(cost)),
        growth_(std::move(growth)),
        chosen_(growth_ ? growth_(0) : points),
        scheduler_(store::points_of(chosen_, {}), threads_, sizing),
        queues_(threads_.size()) {
    do {
      for (const auto& next : scheduler_.dispatch(std::numeric_limits<double>::infinity())) {
        submit(next.rank, next.order);
      }
      deliver_next_answer();
    } while (!scheduler_.finished());
    REQUIRE(done_.ranges() == std::vector<Range>{{0, points}});
    REQUIRE(done_.size() == points);
  }

  [[nodiscard]] double efficiency() const {
    double threads = 0;
    for (const int count : threads_) threads += count;
    return work_ / (threads * now_);
  }

  std::vector<Answer> chunks;

 private:
  void submit(int rank, const Order& order) {
    std::deque<Range>& queue = queues_[rank];
    if (order.kind == Order::Kind::compute) {
      queue.push_back(order.points);
      if (queue.size() == 1) start(rank);
    } else if (queue.size() > 1) {
      answers_.insert({now_, {rank, {Answer::Kind::returned, queue.back()}}});
      queue.pop_back();
    }
  }

  void start(int rank) {
    const Range chunk = queues_[rank].front();
    double work = 0;
    for (std::uint64_t i = chunk.first; i < chunk.end(); ++i) {
      work += cost_(static_cast<double>(i) / static_cast<double>(points_));
    }
    work_ += work;
    const double seconds = work / threads_[rank];
    answers_.insert({now_ + seconds, {rank, {Answer::Kind::finished, chunk, seconds}}});
  }

  void deliver_next_answer() {
    if (answers_.empty()) FAIL("points are left, but no rank has any");
    const auto node = answers_.extract(answers_.begin());
    const auto& [rank, answer] = node.mapped();
    now_ = node.key();
    scheduler_.receive(rank, answer);
    if (answer.kind != Answer::Kind::finished) return;
    done_.add(answer.points);
    if (growth_) {
      const std::uint64_t before =
          std::exchange(chosen_, std::min(points_, growth_(done_.first_missing())));
      scheduler_.add(store::points_of(chosen_, {}).without(store::points_of(before, {})));
    }
    chunks.push_back(answer);
    queues_[rank].pop_front();
    if (!queues_[rank].empty()) start(rank);
  }

  std::uint64_t points_;
  std::vector<int> threads_;
  CostOfPoint cost_;
  Growth growth_;
  std::uint64_t chosen_;
  cluster::Scheduler scheduler_;
  std::vector<std::deque<Range>> queues_;
  std::multimap<double, std::pair<int, Answer>> answers_;
  store::PointSet done_;
  double now_ = 0, work_ = 0;
};

double even_cost(double /*place*/) { return 1e-3; }

}  // namespace

TEST_CASE("ranks stay busy when the cost of points varies a hundredfold") {
  const std::vector<CostOfPoint> costs{
      even_cost,
      [](double place) { return place < 0.1 ? 0.1 : 1e-3; },
      [](double place) { return place > 0.9 ? 0.1 : 1e-3; },
      [](double place) { return place > 0.7 && place < 0.8 ? 0.1 : 1e-3; },
      [](double place) { return 1e-3 * std::pow(100, place); },
      [](double place) { return std::fmod(place * 300, 1) < 0.2 ? 0.1 : 1e-3; },
  };
  for (std::size_t i = 0; i < costs.size(); ++i) {
    for (const std::size_t ranks : {2, 7, 64}) {
      CAPTURE(i, ranks);
      CHECK(Simulation(ranks * 4000, std::vector<int>(ranks, 1), {32}, costs[i]).efficiency() >
            0.95);
    }
    CHECK(Simulation(200'000, {1, 16, 4}, {32}, costs[i]).efficiency() > 0.95);
  }
}

TEST_CASE("ranks stay busy across rounds") {
  const CostOfPoint uneven = [](double place) {
    return std::fmod(place * 3000, 1) < 0.2 ? 0.01 : 1e-3;
  };
  for (const std::uint64_t ranks : {2, 7, 64}) {
    CAPTURE(ranks);
    // A map's rounds double, and a search keeps the same number of points in hand.
    const Growth doubling = [&](std::uint64_t done) { return 100 * ranks + 2 * done; };
    const Growth steady = [&](std::uint64_t done) { return 48 * ranks + done / 12 * 12; };
    for (const Growth& growth : {doubling, steady}) {
      CHECK(
          Simulation(ranks * 4000, std::vector<int>(ranks, 1), {16}, uneven, growth).efficiency() >
          0.9);
    }
  }
}

TEST_CASE("chunks grow at once to about a second, and shrink at the end") {
  const Simulation run(400'000, {1, 1}, {32}, even_cost);
  CHECK(run.chunks[9].seconds == Approx(1).margin(0.01));
  CHECK(std::ranges::max(run.chunks, {}, &Answer::seconds).seconds < 1.01);
  CHECK(run.chunks.back().seconds < 0.01);
}

TEST_CASE("a lone rank does a short study in a few chunks") {
  CHECK(Simulation(4096, {1}, {16}, [](double) { return 5e-5; }).chunks.size() == 3);
}

TEST_CASE("every rank gets work if there is a point for each") {
  CHECK(Simulation(5, std::vector<int>(5, 1), {1}, even_cost).efficiency() == Approx(1));
  CHECK(Simulation(1, std::vector<int>(5, 1), {1}, even_cost).chunks.size() == 1);
}

TEST_CASE("a given chunk size is kept, as far as memory allows") {
  CHECK(Simulation(700, {1, 1, 1}, {1, 1, 7}, even_cost).chunks.size() == 100);
  CHECK(Simulation(10, {1}, {1, 1U << 20U, 1000}, even_cost).chunks.size() == 5);
}

TEST_CASE("a chunk is sized to end before the deadline") {
  const std::vector<int> threads{1};
  cluster::Scheduler scheduler(store::points_of(1'000'000, {}), threads, {1});
  const Range first = scheduler.dispatch(10).at(0).order.points;
  scheduler.receive(0, {Answer::Kind::finished, first, 1e-3 * static_cast<double>(first.count)});
  CHECK(scheduler.dispatch(0.4).at(0).order.points.count <= 200);
}
