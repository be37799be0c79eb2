// The method of ../baseline/baseline.cpp for any model with one constant lag or none: one
// trajectory at a time, Dormand-Prince 5(4), dense history, the model compiled in.
#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <vector>

namespace scalar {

inline constexpr double c[7] = {0, 0.2, 0.3, 0.8, 8. / 9, 1, 1};
inline constexpr double a[7][6] = {
    {},
    {0.2},
    {3. / 40, 9. / 40},
    {44. / 45, -56. / 15, 32. / 9},
    {19372. / 6561, -25360. / 2187, 64448. / 6561, -212. / 729},
    {9017. / 3168, -355. / 33, 46732. / 5247, 49. / 176, -5103. / 18656},
    {35. / 384, 0, 500. / 1113, 125. / 192, -2187. / 6784, 11. / 84}};
inline constexpr double error_weight[7] = {71. / 57600,      0,         -71. / 16695, 71. / 1920,
                                           -17253. / 339200, 22. / 525, -1. / 40};
inline constexpr double dense_weight[7] = {-12715105075. / 11282082432,  0,
                                           87487479700. / 32700410799,   -10690763975. / 1880347072,
                                           701980252875. / 199316789632, -1453857185. / 822651844,
                                           69997945. / 29380423};

template <int Count>
using Values = std::array<double, Count>;

/// The first `Count` states over one step.
template <int Count>
struct Piece {
  double begin, end, per_length;
  std::array<Values<5>, Count> terms;

  Values<Count> operator()(double t) const {
    const double u = (t - begin) * per_length, v = 1 - u;
    Values<Count> values;
    for (int i = 0; i < Count; ++i) {
      const Values<5>& p = terms[i];
      values[i] = p[0] + u * (p[1] + v * (p[2] + u * (p[3] + v * p[4])));
    }
    return values;
  }
};

/// An accepted step.
template <int States>
struct Step {
  double begin, end, length;
  Values<States> from, to;
  std::array<Values<States>, 7> rates;

  template <int Count>
  [[nodiscard]] Piece<Count> piece() const {
    Piece<Count> piece{begin, end, 1 / length, {}};
    for (int i = 0; i < Count; ++i) {
      double dense = 0;
      for (int s = 0; s < 7; ++s) dense += dense_weight[s] * rates[s][i];
      const double rise = to[i] - from[i], bend = length * rates[0][i] - rise;
      piece.terms[i] = {from[i], rise, bend, rise - length * rates[6][i] - bend, length * dense};
    }
    return piece;
  }
};

/// A Model has `states` states. The first `controlled` set the step size, and the first `lagged`
/// are read at t - tau, through delayed(), whose result rates() takes. `past` is scratch space.
/// `watch(step, past)` sees each accepted step, and may rescale its end and the past.
template <class Model, class Watch>
Values<Model::states> integrate(const Model& model, Values<Model::states> start, double t_end,
                                double rtol, std::vector<Piece<Model::lagged>>& past,
                                Watch&& watch) {
  constexpr int states = Model::states, lagged = Model::lagged;
  const double tau = lagged > 0 ? model.tau : t_end;
  past.assign(1, {-tau, 0, 1 / tau, {}});
  for (int i = 0; i < lagged; ++i) past[0].terms[i][0] = start[i];
  Step<states> step{0, 0, 0, start, start, {}};
  auto& k = step.rates;
  k[0] = model.rates(start, model.delayed(past[0](0)));
  std::size_t cursor = 0;
  int breaks = 1;
  for (double t = 0, wanted = 1e-2; t < t_end;) {
    const double stop = breaks <= 5 ? std::min(breaks * tau, t_end) : t_end;
    const bool lands = t + std::min(wanted, tau) >= stop;
    const double h = lands ? stop - t : std::min(wanted, tau);
    std::size_t at = cursor;
    decltype(model.delayed({})) delayed{};
#pragma GCC unroll 7
    for (int s = 1; s < 7; ++s) {
      for (int i = 0; i < states; ++i) {
        double sum = 0;
        for (int j = 0; j < s; ++j) sum += a[s][j] * k[j][i];
        step.to[i] = step.from[i] + h * sum;
      }
      if (lagged > 0 && s < 6) {
        const double then = t + c[s] * h - tau;
        while (at + 1 < past.size() && then > past[at].end) ++at;
        delayed = model.delayed(past[at](then));
      }
      k[s] = model.rates(step.to, delayed);
    }
    double error = 0;
    for (int i = 0; i < Model::controlled; ++i) {
      double sum = 0;
      for (int s = 0; s < 7; ++s) sum += error_weight[s] * k[s][i];
      error = std::max(std::abs(sum) / (Model::atol + rtol * std::abs(step.to[i])), error);
    }
    error *= h;
    // A trial step that leaves the model's domain gives NaN, and is rejected.
    wanted = h * std::min(5.0, std::max(0.2, 0.9 * std::pow(error + 1e-30, -0.2)));
    if (!(error <= 1)) continue;
    step.begin = t, step.end = lands ? stop : t + h, step.length = h;
    if constexpr (lagged > 0) past.push_back(step.template piece<lagged>());
    watch(step, past);
    t = step.end, step.from = step.to, k[0] = k[6], cursor = at, breaks += lands;
  }
  return step.from;
}

}  // namespace scalar
