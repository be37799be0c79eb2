#include "run/cost.hpp"

#include <algorithm>
#include <atomic>
#include <chrono>
#include <cmath>
#include <future>
#include <numbers>
#include <vector>

#include "cluster/stop.hpp"

namespace refugia::run {

Cost estimate_cost(sweep::Computation& computation, std::uint64_t points, std::size_t members,
                   double budget) {
  constexpr std::uint64_t batch_members = 512;  // enough to keep the SIMD lanes busy
  constexpr std::uint64_t most_batches = 24;
  constexpr std::uint64_t most_values = 1U << 21U;
  const std::size_t record_size = computation.layout().record_size();
  const std::uint64_t batch = std::clamp<std::uint64_t>(
      std::min(batch_members / members, most_values / record_size), 1, points);
  const std::uint64_t batches = points / batch;

  std::atomic<bool> stop = false;
  auto timing = std::async(std::launch::async, [&] {
    std::vector<double> records(batch * record_size);
    const cluster::Clock::time_point start = cluster::Clock::now();
    Cost cost;
    for (std::uint64_t i = 0; i < std::min(batches, most_batches); ++i) {
      // Steps of the golden ratio cover the study evenly, however few there is time for.
      const double place = std::fmod(0.5 + static_cast<double>(i) * std::numbers::phi, 1.0);
      const auto first = static_cast<std::uint64_t>(place * static_cast<double>(points - batch));
      const bool done = computation.compute(first, records, &stop);
      cost.lower_bound = !done && i == 0;
      cost.points_timed += batch;
      cost.point_seconds = cluster::seconds_since(start) / static_cast<double>(cost.points_timed);
      if (!done) break;
    }
    return cost;
  });
  timing.wait_for(std::chrono::duration<double>(budget));
  stop = true;
  return timing.get();
}

}  // namespace refugia::run
