// Lagged times that have no t in them, from the study to the trajectories.
#include <cmath>

#include "refugia/sweep/sweep.hpp"
#include "support/catch.hpp"

namespace refugia::sweep {
namespace {

/// The first state at the output times.
std::vector<double> first_trajectory(const std::string& model, const std::string& text) {
  const study::Study study =
      study::restore_study("model = 'm'\nsolver.rtol = 1e-9\n" + text, model);
  const auto computation = make_trajectories(study, 1);
  std::vector<double> values(computation->layout().record_size());
  computation->compute(0, values);
  const Variable& failure = *computation->layout().find("failure");
  CHECK(failure.meanings.at(static_cast<std::size_t>(values[failure.offset])) == "none");
  values.resize(study.output().times.size());
  return values;
}

}  // namespace

TEST_CASE("A lagged time may be a function of the states alone") {
  // With w = 1/(t + 2), the time 1/w - 3 is t - 1, so x = 1 - t + (t - 1)^2/2 on [1, 2].
  const auto x =
      first_trajectory("[states.x]\nkind = 'real'\nrate = '-x(1/w - 3)'\n[states.w]\nrate = '-w^2'",
                       "output.times = [0.5, 2]\n[[history]]\nx = 1\nw = 0.5");
  CHECK(x[0] == Approx(0.5).epsilon(1e-7));
  CHECK(x[1] == Approx(-0.5).epsilon(1e-7));

  // u = log(t + a) and v = 1/(t + a). The lag vanishes at t = 1 - a, and the history has a pole
  // just before the first time that is read.
  const auto u = first_trajectory(
      "[states.u]\nkind = 'real'\nrate = 'v'\n[states.v]\nkind = 'real'\nrate = '-v(exp(1 - v) - "
      "0.25)*v^2*exp(1 - v)'",
      "output.times = [0.75, 3.75]\n[[history]]\nu = 'log(t + 0.25)'\nv = '1/(t + 0.25)'");
  CHECK(u[0] == Approx(0).margin(1e-6));
  CHECK(u[1] == Approx(std::log(4)).epsilon(1e-6));
}

TEST_CASE("A lagged time may be fixed") {
  const auto before = first_trajectory("[states.x]\nrate = 'x(-1)'",
                                       "output.times = [3]\n[[history]]\nx = '1 - t'");
  CHECK(before[0] == Approx(7).epsilon(1e-8));
  const auto later = first_trajectory("[states.x]\nrate = 'if(t > 2, x(min(t, 1)), x)'",
                                      "output.times = [5]\n[[history]]\nx = 1");
  CHECK(later[0] == Approx(std::exp(2) + 3 * std::exp(1)).epsilon(1e-7));
}

}  // namespace refugia::sweep
