#include "analysis/spectrum/arnoldi.hpp"

#include <cmath>
#include <random>

#include "support/catch.hpp"

using refugia::analysis::Arnoldi;

TEST_CASE("Arnoldi iteration finds the leading eigenvalue even where its mode starts faint") {
  std::mt19937_64 random(4);
  std::uniform_real_distribution<double> unit;
  for (int trial = 0; trial < 100; ++trial) {
    // Upper triangular, but for a rotation in the first two coordinates.
    const std::size_t size = trial % 2 == 0 ? 6 : 200;
    const std::complex<double> pair = std::polar(unit(random), 3 * unit(random));
    std::vector<double> diagonal(size, pair.real()), start(size, 1.0);
    std::complex<double> leading = pair;
    for (std::size_t i = 2; i < size; ++i) {
      diagonal[i] = (2 * unit(random) - 1) * std::pow(0.7, i - 2);
      if (std::abs(diagonal[i]) > std::abs(leading)) leading = diagonal[i];
    }
    start[0] = start[1] = start[2] = 0.05;
    Arnoldi arnoldi(start, {}, size == 6);
    while (!arnoldi.is_finished()) {
      const auto v = arnoldi.next();
      std::vector<double> image(size);
      for (std::size_t i = 0; i < size; ++i) image[i] = diagonal[i] * v[i];
      image[0] += 0.3 * v[3] - pair.imag() * v[1];
      image[1] += pair.imag() * v[0];
      arnoldi.add_image(image);
    }
    CHECK(std::abs(arnoldi.leading().value() - leading) < 1e-4);
  }
}

TEST_CASE(
    "A whole matrix is found from a start that is an eigenvector, less an excluded direction") {
  Arnoldi arnoldi({1, 0, 0}, {0, 0, 2}, true);
  while (!arnoldi.is_finished()) {
    const auto v = arnoldi.next();
    arnoldi.add_image({0.1 * v[0], -0.9 * v[1], v[2] + 5 * v[1]});
  }
  CHECK(arnoldi.leading().value().real() == Approx(-0.9));
}
