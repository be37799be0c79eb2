// Boost's Gauss-Kronrod rule, always halving the worst piece. Boost's own adaptive driver measures
// its error against the integral itself, so it runs to full depth whenever that cancels to zero.
#include "formula/quadrature.hpp"

#include <algorithm>
#include <boost/math/quadrature/gauss_kronrod.hpp>
#include <optional>
#include <vector>

namespace refugia::formula {
namespace {

constexpr int max_halvings = 500;

struct Piece {
  double from, to;
  double value, error, magnitude;
  bool operator<(const Piece& other) const { return error < other.error; }
};

Piece estimate(const std::function<double(double)>& f, double from, double to) {
  const double half = (to - from) / 2;
  const double middle = from + half;
  double error = 0;
  double magnitude = 0;
  const double value = boost::math::quadrature::gauss_kronrod<double, 21>::integrate(
      [&](double u) { return f(middle + half * u); }, -1.0, 1.0, 0, 0.0, &error, &magnitude);
  return {from, to, half * value, half * error, half * magnitude};
}

}  // namespace

double integrate(const std::function<double(double)>& f, std::span<const double> edges,
                 double tolerance) {
  std::vector<Piece> pieces;
  double error = 0;
  double magnitude = 0;
  const auto add = [&](double from, double to) {
    pieces.push_back(estimate(f, from, to));
    error += pieces.back().error;
    magnitude += pieces.back().magnitude;
    std::push_heap(pieces.begin(), pieces.end());
  };
  for (std::size_t i = 1; i < edges.size(); ++i) add(edges[i - 1], edges[i]);
  for (int i = 0; i < max_halvings && error > tolerance * magnitude; ++i) {
    std::pop_heap(pieces.begin(), pieces.end());
    const Piece worst = pieces.back();
    pieces.pop_back();
    error -= worst.error;
    magnitude -= worst.magnitude;
    const double middle = (worst.from + worst.to) / 2;
    add(worst.from, middle);
    add(middle, worst.to);
  }
  double sum = 0;
  for (const Piece& piece : pieces) sum += piece.value;
  return sum;
}

// In units of the largest value of f. If one turns up that is far larger, it starts again.
Extended integrate_extended(const std::function<Extended(double)>& f, std::span<const double> edges,
                            double tolerance) {
  std::optional<std::int64_t> largest;
  const auto noted = [&](double s) {
    const Extended value = f(s);
    if (value.is_finite() && !value.is_zero()) {
      largest = std::max(value.magnitude(), largest.value_or(value.magnitude()));
    }
    return value;
  };
  for (const double edge : edges) noted(edge);
  for (;;) {
    const std::int64_t unit = largest.value_or(0);
    const double sum =
        integrate([&](double s) { return noted(s).to_double(-unit); }, edges, tolerance);
    if (std::abs(largest.value_or(0) - unit) < 500) return {sum, unit};
  }
}

}  // namespace refugia::formula
