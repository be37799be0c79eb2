#include "run/replay_times.hpp"

#include "support/catch.hpp"

namespace refugia::run {

TEST_CASE("only an override of the solver's t_end takes the place of a replay's times") {
  CHECK(sets_t_end("solver.t_end=500"));
  CHECK(sets_t_end(" solver = { rtol = 1e-8, t_end = 500 }"));
  CHECK_FALSE(sets_t_end("solver.rtol=1e-8"));
  CHECK_FALSE(sets_t_end("parameters.harvest_end=2"));
  CHECK_FALSE(sets_t_end("parameters.t_end=2"));
}

}  // namespace refugia::run
