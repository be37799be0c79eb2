#pragma once

#include <algorithm>
#include <array>

namespace refugia::solver {

/// Coefficients, from the constant one up.
using Quartic = std::array<double, 5>;

/// Through values at u = 0, 1/4, 1/2, 3/4 and 1, by forward differences.
inline Quartic quartic_through(Quartic v) {
  for (int level = 1; level < 5; ++level) {
    for (int i = 4; i >= level; --i) v[i] -= v[i - 1];
  }
  return {v[0], 4 * (v[1] - v[2] / 2 + v[3] / 3 - v[4] / 4),
          16 * (v[2] / 2 - v[3] / 2 + 11 * v[4] / 24), 64 * (v[3] / 6 - v[4] / 4), 256 * v[4] / 24};
}

/// One state over one step: a quartic in u = (t - begin)/length. It fills one cache line.
struct alignas(64) Piece {
  /// A piece is continued this many lengths from its beginning at most, as a first guess at a step
  /// that is longer than a lag.
  static constexpr double farthest = 3;

  double begin = 0, end = 0, per_length = 0;
  Quartic a{};

  [[nodiscard]] double at(double u) const {
    return a[0] + u * (a[1] + u * (a[2] + u * (a[3] + u * a[4])));
  }
  [[nodiscard]] double derivative_at(double u) const {
    return a[1] + u * (2 * a[2] + u * (3 * a[3] + u * 4 * a[4]));
  }
  [[nodiscard]] double primitive_at(double u) const {
    return u * (a[0] + u * (a[1] / 2 + u * (a[2] / 3 + u * (a[3] / 4 + u * a[4] / 5))));
  }
  [[nodiscard]] double place(double t) const {
    return std::min((t - begin) * per_length, farthest);
  }
  [[nodiscard]] double value(double t) const { return at(place(t)); }
  [[nodiscard]] double slope(double t) const { return derivative_at(place(t)) * per_length; }
};
static_assert(sizeof(Piece) == 64);

}  // namespace refugia::solver
