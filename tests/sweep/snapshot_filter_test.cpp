#include "sweep/snapshot_filter.hpp"

#include <algorithm>
#include <numeric>
#include <random>

#include "solver/member.hpp"
#include "support/catch.hpp"

TEST_CASE("Only the first member on each attractor keeps its snapshot, in any order of finishing") {
  using namespace refugia;
  const model::Model model = model::parse_model("[states.x]\nrate = 'x'");
  const std::vector<double> peaks{2, 2, 5, 2, 5, 9, 9, 2};
  std::vector<analysis::Fate> fates;
  fates.reserve(peaks.size());
  for (const double peak : peaks) {
    fates.push_back({.kind = analysis::Kind::periodic,
                     .states = {{1, peak, 1.5, 0, 0, 0, analysis::Survival::persists}},
                     .period = 3});
  }
  std::vector<std::size_t> order(peaks.size());
  std::iota(order.begin(), order.end(), 0);
  std::mt19937 random(1);
  sweep::SnapshotFilter filter;
  for (int trial = 0; trial < 20; ++trial) {
    std::shuffle(order.begin(), order.end(), random);
    std::vector<analysis::OrbitEnd> ends(peaks.size());
    filter.reset(peaks.size());
    for (const std::size_t j : order) {
      ends[j].snapshot = std::make_shared<solver::Snapshot>();
      filter.note_finished(j, model, fates, ends);
    }
    for (std::size_t j = 0; j < ends.size(); ++j) {
      CHECK((ends[j].snapshot != nullptr) == (j == 0 || j == 2 || j == 5));
    }
  }
}
