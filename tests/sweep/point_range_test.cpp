#include <algorithm>
#include <limits>
#include <stdexcept>

#include "refugia/sweep/sweep.hpp"
#include "support/catch.hpp"
#include "support/scratch.hpp"

namespace refugia::sweep {

TEST_CASE("A computation refuses points beyond the study, and parts of records") {
  const study::Study study = study::parse_study(
      "model = 'hutchinson'\nsolver.t_end = 5\nensemble.members = 1\nparameters.K = [1, 2, 3]");
  for (const auto make : {make_sweep, make_trajectories}) {
    const auto computation = make(study, 1);
    const std::size_t size = computation->layout().record_size();
    std::vector<double> values(4 * size, -7);
    const auto compute = [&](std::uint64_t first, std::size_t count) {
      return computation->compute(first, std::span(values).first(count));
    };
    CHECK_HAS(testing::message_of<std::out_of_range>([&] { compute(2, 2 * size); }),
              "cannot compute 2 records from point 2 on; the study's points are 0 to 2");
    CHECK_THROWS_AS(compute(0, 4 * size), std::out_of_range);
    CHECK_THROWS_AS(compute(3, size), std::out_of_range);
    CHECK_THROWS_AS(compute(std::numeric_limits<std::uint64_t>::max(), size), std::out_of_range);
    CHECK_THROWS_AS(compute(0, size - 1), std::invalid_argument);
    CHECK_THROWS_AS(compute(0, size + 1), std::invalid_argument);
    CHECK(compute(3, 0));
    CHECK(std::ranges::count(values, -7) == std::ssize(values));
    CHECK(compute(1, 2 * size));
    CHECK(std::ranges::count(values, -7) == std::ssize(values) / 2);
  }
}

}  // namespace refugia::sweep
