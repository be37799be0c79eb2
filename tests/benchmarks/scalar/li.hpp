// The equations of ../baseline/model.toml, with gamma = 0.2 and beta = 1.
#pragma once

#include "solver.hpp"

namespace scalar {

struct Li {
  static constexpr int states = 2, controlled = 2, lagged = 1;
  double tau, recruitment, q, k, d;

  Li(double alpha, double p, double tau, double k, double d)
      : tau(tau), recruitment(alpha * std::exp(-0.2 * tau)), q(1 - p), k(k), d(d) {}

  static double delayed(const Values<1>& then) { return then[0]; }

  [[nodiscard]] Values<2> rates(const Values<2>& now, double parents) const {
    const double prey = now[0], predator = now[1];
    const double eaten = q * prey * predator / (q * prey + predator);
    return {recruitment * parents - prey * prey - eaten, k * eaten - d * predator};
  }
};

}  // namespace scalar
