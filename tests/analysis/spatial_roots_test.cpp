// Roots of many cells joined by diffusion and advection, against Lambert's W for each mode.
#include <algorithm>
#include <cmath>
#include <numbers>
#include <random>

#include "analysis/spectrum/characteristic_matrix.hpp"
#include "analysis/spectrum/roots.hpp"
#include "analysis/spectrum/sparse_count.hpp"
#include "support/catch.hpp"

namespace refugia::analysis {
namespace {

/// Of the roots of z = a + b exp(-z), which are a + W(b exp(-a)) on the branches of Lambert's W.
/// Newton's method on z + log(z - a) = log b + 2 pi i k finds those with Im z near Im a.
double rightmost_of_modes(const std::vector<Complex>& modes, double b) {
  double rightmost = -HUGE_VAL;
  for (const Complex a : modes) {
    for (int k = -2; k <= 2; ++k) {
      const double turns = std::round(a.imag() / (2 * std::numbers::pi)) + k;
      const Complex target = std::log(Complex(b)) + Complex(0, 2 * std::numbers::pi * turns);
      Complex z(0.5, target.imag());
      for (int step = 0; step < 50; ++step) {
        z -= (z + std::log(z - a) - target) / (1.0 + 1.0 / (z - a));
      }
      if (std::abs(z - a - b * std::exp(-z)) < 1e-9 * (1 + std::abs(a))) {
        rightmost = std::max(rightmost, z.real());
      }
    }
  }
  return rightmost;
}

struct Habitat {
  std::size_t cells;
  double forward, backward;  ///< rates of moving to the next cell and to the one before
  bool ring;                 ///< otherwise whatever leaves at an end is lost

  /// u' = movement + growth u + b u(t - 1)
  [[nodiscard]] LinearSystem system(double growth, double b) const {
    LinearSystem result{cells, {}};
    for (std::size_t i = 0; i < cells; ++i) {
      result.couplings.push_back({i, i, 0, growth - forward - backward});
      result.couplings.push_back({i, i, 1, b});
      if (i + 1 == cells && !ring) continue;
      result.couplings.push_back({(i + 1) % cells, i, 0, forward});
      result.couplings.push_back({i, (i + 1) % cells, 0, backward});
    }
    return result;
  }

  /// The eigenvalues of a circulant matrix, or of a tridiagonal Toeplitz one.
  [[nodiscard]] std::vector<Complex> modes(double growth) const {
    std::vector<Complex> values;
    const auto n = static_cast<double>(cells);
    for (std::size_t mode = 1; mode <= cells; ++mode) {
      const double angle = std::numbers::pi * static_cast<double>(mode);
      const Complex wave = std::polar(1.0, 2 * angle / n);
      values.push_back(growth - forward - backward +
                       (ring ? forward * wave + backward / wave
                             : 2 * std::sqrt(forward * backward) * std::cos(angle / (n + 1))));
    }
    return values;
  }
};

}  // namespace

TEST_CASE("the root of a stiff habitat is that of its rightmost mode", "[roots][long]") {
  for (const Habitat habitat :
       {Habitat{6, 4, 4, true}, Habitat{20, 40, 40, false}, Habitat{100, 1000, 1000, true},
        Habitat{100, 1e6, 1e6, true}, Habitat{150, 2000, 2000, false}, Habitat{30, 100, 90, true},
        Habitat{100, 1300, 1000, true}, Habitat{60, 200, 20, true}, Habitat{100, 1000, 500, false},
        Habitat{40, 5, 5, true}, Habitat{300, 0.1, 0.1, true}, Habitat{200, 0.8, 0.1, true}}) {
    for (const double b : {-1.2, -2.5, 0.7}) {
      // The growth makes up for what drifts out at the end of a chain.
      const double growth =
          habitat.ring ? 0 : std::pow(std::sqrt(habitat.forward) - std::sqrt(habitat.backward), 2);
      CAPTURE(habitat.cells, habitat.forward, habitat.backward, habitat.ring, b);
      const std::optional<Root> root = rightmost_root(habitat.system(growth, b));
      CHECK(root);
      if (!root) continue;
      CHECK(root->value.real() ==
            Approx(rightmost_of_modes(habitat.modes(growth), b)).margin(1e-7));
    }
  }
}

TEST_CASE("a large system's roots are counted mode by mode", "[roots]") {
  std::mt19937_64 random(5);
  std::uniform_real_distribution<double> uniform(0, 1);
  for (int trial = 0; trial < 40; ++trial) {
    const Habitat habitat{5 + random() % 12, 30 * uniform(random), 30 * uniform(random), true};
    const double b = -2 - 30 * uniform(random);
    // On the axis, mode a has the root i w if |i w - a| = |b| and the phases agree. The phase of
    // (i w - a) exp(i w)/b rises with w, and passes 0 once for each root right of the axis.
    long expected = 0;
    for (const Complex a : habitat.modes(-0.1)) {
      if (-a.real() >= -b) continue;
      const double half = std::sqrt(b * b - a.real() * a.real());
      const auto turns = [&](double w) {
        return std::floor((std::arg(Complex(0, w) - a) + w + std::numbers::pi) /
                          (2 * std::numbers::pi));
      };
      expected += std::lround(turns(a.imag() + half) - turns(a.imag() - half));
    }
    LinearSystem system = habitat.system(-0.1, b);
    std::ranges::stable_sort(system.couplings, {}, &Coupling::lag);
    std::vector<Complex> seeds;
    CAPTURE(trial);
    CHECK(CharacteristicMatrix(system).count_right_of(0, seeds) == expected);
    SparseCharacteristic sparse(system);
    if (trial < 10) CHECK(count_roots_right_of(sparse, 0) == expected);
  }
}

TEST_CASE("a root is found when the lagged terms do not share the modes of movement", "[roots]") {
  // By the Perron-Frobenius theorem, a positive solution exp(z t) v makes z the rightmost root.
  const std::size_t cells = 80;
  const double z = -0.3;
  const auto v = [&](std::size_t i) { return 2 + std::cos(2 * std::numbers::pi * i / cells); };
  LinearSystem system{cells, {}};
  for (std::size_t i = 0; i < cells; ++i) {
    const double lag = 0.5 + 0.01 * static_cast<double>(i);
    const double b = 0.2 + 0.1 * static_cast<double>(i % 7);
    const std::size_t before = (i + cells - 1) % cells;
    const std::size_t after = (i + 1) % cells;
    const double loss = (700 * v(before) + 600 * v(after)) / v(i) + b * std::exp(-z * lag) - z;
    system.couplings.insert(
        system.couplings.end(),
        {{i, before, 0, 700}, {i, after, 0, 600}, {i, i, lag, b}, {i, i, 0, -loss}});
  }
  const std::optional<Root> root = rightmost_root(system);
  REQUIRE(root);
  CHECK(std::abs(root->value - z) < 1e-9);
}

}  // namespace refugia::analysis
