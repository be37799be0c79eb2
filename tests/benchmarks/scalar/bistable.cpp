// The work of ../studies/bistable.toml.
#include "li.hpp"
#include "program.hpp"

struct Bistable : scalar::Li {
  static constexpr double atol = 0;  // or a dying population goes negative
  Bistable(double alpha, double tau) : Li(alpha, 0.1, tau, 0.2, 0.1) {}
};

int main(int argc, char** argv) {
  const auto histories = scalar::all_pairs({0.02, 0.1, 0.4, 1.5});
  return scalar::run(
      scalar::Study<Bistable>{{0.87, 0.95, 32}, {1.9, 2.1, 32}, histories, 2000, 1e-6}, argc, argv);
}
