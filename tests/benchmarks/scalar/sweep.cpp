// The work of ../baseline/sweep.toml again, as the baseline itself cannot print trajectories.
#include "li.hpp"
#include "program.hpp"

struct Sweep : scalar::Li {
  static constexpr double atol = 1e-12;
  Sweep(double p, double tau) : Li(3, p, tau, 0.8, 0.3) {}
};

int main(int argc, char** argv) {
  const auto histories = scalar::all_pairs({0.05, 0.35, 0.65, 0.95});
  return scalar::run(scalar::Study<Sweep>{{0.02, 0.92, 64}, {2, 6, 64}, histories, 1000, 1e-6},
                     argc, argv);
}
