// The work of ../studies/cycles.toml.
#include "program.hpp"

struct HassellVarley {
  static constexpr int states = 2, controlled = 2, lagged = 0;
  static constexpr double atol = 0, tau = 0;
  static constexpr double capacity = 20, b = 1.5, e = 0.3, death = 0.2;
  double m, gamma;

  HassellVarley(double m, double gamma) : m(m), gamma(gamma) {}

  static int delayed(const scalar::Values<0>& /*then*/) { return 0; }

  [[nodiscard]] scalar::Values<2> rates(const scalar::Values<2>& now, int /*delayed*/) const {
    const double prey = now[0], predator = now[1], exposed = std::max(prey - m, 0.0);
    const double intake = b * exposed / (std::pow(predator, gamma) + exposed);
    return {prey * (1 - prey * (1 / capacity)) - intake * predator,
            predator * (e * intake - death)};
  }
};

int main(int argc, char** argv) {
  return scalar::run(
      scalar::Study<HassellVarley>{
          {0.02, 0.2, 32}, {0.1, 0.4, 32}, {{1, 0.5}, {1, 10}, {15, 0.5}, {15, 10}}, 1000, 1e-6},
      argc, argv);
}
