#include "analysis/spectrum/roots.hpp"

#include <cmath>
#include <numbers>
#include <random>

#include "analysis/spectrum/characteristic_matrix.hpp"
#include "analysis/spectrum/eigenvalues.hpp"
#include "support/catch.hpp"

namespace refugia::analysis {
namespace {

/// u' = a u + b u(t - lag)
LinearSystem scalar_equation(double a, double b, double lag) {
  return {1, {{0, 0, 0, a}, {0, 0, lag, b}}};
}

/// The scalar equation beside v' = -fast v, in the coordinates (u + v, u - v).
LinearSystem disguised_equation(double a, double b, double lag, double fast) {
  LinearSystem system{2, {}};
  for (const std::size_t row : {0, 1}) {
    for (const std::size_t column : {0, 1}) {
      system.couplings.push_back({row, column, 0, (a + (row == column ? -fast : fast)) / 2});
      system.couplings.push_back({row, column, lag, b / 2});
    }
  }
  return system;
}

Complex root_of(const LinearSystem& system) {
  const std::optional<Root> root = rightmost_root(system);
  REQUIRE(root);
  return root->value;
}

LinearSystem random_linear_system(std::mt19937_64& random, std::size_t size, double lag) {
  std::uniform_real_distribution<double> uniform(-1, 1);
  LinearSystem system{size, {}};
  for (std::size_t i = 0; i < size * size; ++i) {
    system.couplings.push_back({i / size, i % size, 0, uniform(random) - (i % (size + 1) == 0)});
  }
  for (const double share : {0.37, 1.0}) {
    system.couplings.push_back({random() % size, random() % size, share * lag, uniform(random)});
  }
  return system;
}

}  // namespace

TEST_CASE("scalar roots are values of Lambert's W", "[roots]") {
  // W(1), W(-1), W(-log(2)/2) = -log 2, W(-pi/2) = i pi/2 and W(-1/e) = -1.
  CHECK(std::abs(root_of(scalar_equation(0, 1, 1)) - 0.5671432904097838) < 1e-14);
  CHECK(std::abs(root_of(scalar_equation(0, -1, 1)) -
                 Complex(-0.3181315052047641, 1.3372357014306895)) < 1e-14);
  CHECK(std::abs(root_of(scalar_equation(0, -std::log(2) / 2, 1)) + std::log(2)) < 1e-14);
  CHECK(std::abs(root_of(scalar_equation(0, -std::numbers::pi / 2, 1)) -
                 Complex(0, std::numbers::pi / 2)) < 1e-14);
  CHECK(std::abs(root_of(scalar_equation(0, -std::exp(-1), 1)) + 1.0) < 1e-7);
}

TEST_CASE("the general search agrees with Lambert's W at any lag", "[roots]") {
  std::mt19937_64 random(3);
  std::uniform_real_distribution<double> uniform(-2, 2);
  for (const double lag : {0.0, 1e-16, 1e-6, 0.1, 1.0, 30.0, 3000.0}) {
    for (int trial = 0; trial < 12; ++trial) {
      const double a = uniform(random) - 1;
      const double b = uniform(random);
      CAPTURE(a, b, lag);
      const Complex z = root_of(scalar_equation(a, b, lag));
      CHECK(std::abs(z - a - b * std::exp(-z * lag)) < 1e-12 * (1 + lag));
      CHECK(std::abs(root_of(disguised_equation(a, b, lag, 40)) - z) < 1e-10);
    }
  }
}

TEST_CASE("no root from a fine collocation lies right of the one given", "[roots]") {
  std::mt19937_64 random(4);
  for (int trial = 0; trial < 60; ++trial) {
    CAPTURE(trial);
    const LinearSystem system = random_linear_system(random, 1 + trial % 4, 0.5 + trial % 7);
    const Complex root = root_of(system);
    CharacteristicMatrix matrix(system);
    bool seen = false;
    for (const Complex estimate : collocation_spectrum(system, 70)) {
      seen |= std::abs(estimate - root) < 1e-8;
      const std::optional<Root> other = matrix.polish(estimate);
      if (other) CHECK(other->value.real() <= root.real() + 1e-10);
    }
    CHECK(seen);
  }
}

TEST_CASE("the argument principle counts each pair that has crossed the axis", "[roots]") {
  // A pair of roots of z + b exp(-z) crosses at each b = pi/2 + 2 pi k.
  for (const double b : {1.5, 1.6, 7.8, 7.9, 100.0, 1000.0}) {
    const LinearSystem system = scalar_equation(0, -b, 1);
    std::vector<Complex> seeds;
    const double pairs = std::ceil((b - std::numbers::pi / 2) / (2 * std::numbers::pi));
    CHECK(CharacteristicMatrix(system).count_right_of(0, seeds) == std::lround(2 * pairs));
  }
}

TEST_CASE("a root repeated by symmetry is found", "[roots]") {
  // Every departure with sum 0 follows u' = -0.2 u - u(t - 2).
  LinearSystem system{8, {}};
  for (std::size_t i = 0; i < 64; ++i) system.couplings.push_back({i / 8, i % 8, 0, -0.3});
  for (std::size_t i = 0; i < 8; ++i) {
    system.couplings.insert(system.couplings.end(), {{i, i, 0, -0.2}, {i, i, 2, -1}});
  }
  CHECK(std::abs(root_of(system) - root_of(scalar_equation(-0.2, -1, 2))) < 1e-9);
}

TEST_CASE("roots do not depend on the states' units", "[roots]") {
  const auto loop = [](double unit) {
    return LinearSystem{2,
                        {{0, 0, 0, -1}, {0, 1, 0, -2 * unit}, {1, 0, 3, 1 / unit}, {1, 1, 0, -1}}};
  };
  CHECK(std::abs(root_of(loop(1e18)) - root_of(loop(1))) < 1e-12);
}

TEST_CASE("a state has the roots of those that feed it, whatever the lag between", "[roots]") {
  const auto roots = rightmost_root_of_each_state(
      {3, {{0, 0, 0, -2}, {1, 1, 0, -1}, {2, 2, 0, -3}, {2, 1, 1e9, 5}, {1, 0, 0, 1}}});
  CHECK(roots[0]->value == -2.0);
  CHECK(roots[1]->value == -1.0);
  CHECK(roots[2]->value == -1.0);
}

TEST_CASE("there is no root where none can be established", "[roots]") {
  CHECK_FALSE(rightmost_root({}));
  CHECK_FALSE(rightmost_root(scalar_equation(-1, 1, -1)));
  CHECK_FALSE(rightmost_root(scalar_equation(std::nan(""), 1, 1)));
  CHECK_FALSE(rightmost_root(disguised_equation(-1, -2, 1e9, 40)));
}

}  // namespace refugia::analysis
