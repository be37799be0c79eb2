// Roots of networks of patches, against their modes and against the dense methods.
#include <algorithm>
#include <cmath>
#include <map>
#include <numbers>
#include <random>
#include <tuple>

#include "analysis/spectrum/map_roots.hpp"
#include "analysis/spectrum/root_search.hpp"
#include "analysis/spectrum/sparse_count.hpp"
#include "analysis/spectrum/sparse_search.hpp"
#include "support/catch.hpp"

namespace refugia::analysis {
namespace {

struct Network {
  std::size_t patches;
  std::vector<std::pair<std::size_t, std::size_t>> links{};
  std::vector<double> modes{};  ///< the eigenvalues of its Laplacian
};

/// With one row it is a chain.
Network lattice_network(std::size_t rows, std::size_t columns) {
  const auto mode = [](std::size_t k, std::size_t count) {
    return 2 - 2 * std::cos(std::numbers::pi * k / count);
  };
  Network network{rows * columns};
  for (std::size_t i = 0; i < network.patches; ++i) {
    if ((i + 1) % columns != 0) network.links.emplace_back(i, i + 1);
    if (i + columns < network.patches) network.links.emplace_back(i, i + columns);
    network.modes.push_back(mode(i / columns, rows) + mode(i % columns, columns));
  }
  return network;
}

Network star_network(std::size_t patches) {
  Network network{patches, {}, {0, 1, static_cast<double>(patches)}};
  for (std::size_t leaf = 1; leaf < patches; ++leaf) network.links.emplace_back(0, leaf);
  return network;
}

/// Each patch follows `local`, and each species moves along every link at its own rate.
LinearSystem spread_over(const Network& network, const LinearSystem& local,
                         const std::vector<double>& movement) {
  const std::size_t width = local.size;
  LinearSystem system{network.patches * width, {}, local.is_map};
  for (std::size_t patch = 0; patch < network.patches; ++patch) {
    for (const Coupling& c : local.couplings)
      system.couplings.push_back({patch * width + c.row, patch * width + c.column, c.lag, c.value});
  }
  for (const auto& [from, to] : network.links) {
    for (std::size_t species = 0; species < width; ++species) {
      const std::size_t a = from * width + species, b = to * width + species;
      const double rate = movement[species];
      system.couplings.insert(
          system.couplings.end(),
          {{a, b, 0, rate}, {b, a, 0, rate}, {a, a, 0, -rate}, {b, b, 0, -rate}});
    }
  }
  return system;
}

void check_against_modes(const Network& network, const LinearSystem& local,
                         const std::vector<double>& movement) {
  double expected = -HUGE_VAL;
  for (const double mode : network.modes) {
    LinearSystem one = local;
    for (std::size_t i = 0; i < one.size; ++i)
      one.couplings.push_back({i, i, 0, -mode * movement[i]});
    expected = std::max(expected, rightmost_root(one).value().value.real());
  }
  const std::optional<Root> root = rightmost_root(spread_over(network, local, movement));
  REQUIRE(root);
  CHECK(std::abs(root->value.real() - expected) <= root->error + 1e-12);
  CHECK(root->error < 1e-6);
}

LinearSystem with_distinct_couplings(const LinearSystem& system) {
  std::map<std::tuple<double, std::size_t, std::size_t>, double> sums;
  for (const Coupling& c : system.couplings) sums[{c.lag, c.row, c.column}] += c.value;
  LinearSystem tidy{system.size, {}, system.is_map};
  for (const auto& [place, value] : sums)
    tidy.couplings.push_back({std::get<1>(place), std::get<2>(place), std::get<0>(place), value});
  return tidy;
}

}  // namespace

TEST_CASE("a network's root is that of its rightmost mode", "[roots][long]") {
  for (const Network& network :
       {lattice_network(1, 140), lattice_network(10, 13), star_network(140)}) {
    CAPTURE(network.links.size());
    // Hutchinson's equation, a hair to either side of its Hopf point.
    for (const double excess : {-1e-7, 1e-7})
      check_against_modes(network, {1, {{0, 0, 1, -std::numbers::pi / 2 - excess}}}, {0.1});
    // An invader that matures after a lag.
    check_against_modes(network, {1, {{0, 0, 0, -1}, {0, 0, 2, 0.9}}}, {0.3});
    // A Turing instability, without and with a lag: each patch alone is stable.
    for (const double lag : {0.0, 0.2}) {
      check_against_modes(
          network, {2, {{0, 0, 0, 0.5}, {0, 1, 0, -1}, {1, 0, lag, 1}, {1, 1, 0, -1}}}, {0.1, 2});
    }
    // Maps that flip, oscillate and grow.
    check_against_modes(network, {1, {{0, 0, 0, -0.9}}, true}, {0.002});
    check_against_modes(network, {1, {{0, 0, 0, 1}, {0, 0, 2, -0.6}}, true}, {0.002});
    check_against_modes(network, {1, {{0, 0, 0, 0.5}, {0, 0, 1, 0.6}}, true}, {0.002});
  }
}

TEST_CASE("one unstable patch among a thousand is not missed", "[roots]") {
  LinearSystem system = spread_over(lattice_network(1, 1000), {1, {{0, 0, 1, -1}}}, {1e-3});
  const LinearSystem odd{1, {{0, 0, 0, -2e-3}, {0, 0, 1, -1}, {0, 0, 0.3, -7}}};
  system.couplings.push_back({617, 617, 0.3, -7});
  const Complex alone = rightmost_root(odd).value().value;
  REQUIRE(alone.real() > 0);
  // Its neighbours move its root by about the square of the movement.
  CHECK(std::abs(rightmost_root(system).value().value - alone) < 1e-5);
}

TEST_CASE("a root that a star's leaves repeat is counted for each", "[roots]") {
  // The leaves' differences follow u' = -0.01 u - 2 u(t - 1), which has one unstable pair. So have
  // the other two modes.
  const LinearSystem system =
      with_distinct_couplings(spread_over(star_network(50), {1, {{0, 0, 1, -2}}}, {0.01}));
  const double repeated =
      rightmost_root({1, {{0, 0, 0, -0.01}, {0, 0, 1, -2}}}).value().value.real();
  SparseCharacteristic matrix(system);
  CHECK(count_roots_right_of(matrix, 0) == 100);
  CHECK(count_roots_right_of(matrix, repeated - 1e-9) == 98);
  CHECK(count_roots_right_of(matrix, repeated + 1e-9) == 2);
}

TEST_CASE("sparse and dense methods agree on random networks", "[roots]") {
  std::mt19937_64 random(6);
  std::uniform_real_distribution<double> uniform(-1, 1);
  for (int trial = 0; trial < 36; ++trial) {
    CAPTURE(trial);
    const bool is_map = trial % 3 == 0;
    const double lag = trial % 4 == 0 ? 0 : is_map ? 1 : 1.2 + uniform(random);
    Network network = lattice_network(1, 12);
    for (int extra = 0; extra < 3; ++extra)
      network.links.emplace_back(random() % 5, 6 + random() % 6);
    LinearSystem local{2, {{0, 0, lag, uniform(random)}}, is_map};
    for (std::size_t k = 0; k < 4; ++k)
      local.couplings.push_back({k / 2, k % 2, 0, uniform(random)});
    LinearSystem system = with_distinct_couplings(spread_over(network, local, {0.05, 0.2}));
    const double spread = std::pow(0.1, trial % 5);
    for (Coupling& c : system.couplings) c.value *= 1 + 0.9 * spread * uniform(random);
    const auto sparse = rightmost_root_of_sparse_block(system);
    const auto dense = is_map ? leading_root_of_map(system) : rightmost_root_of_block(system);
    REQUIRE((sparse && dense));
    CHECK(std::abs(sparse->value.real() - dense->value.real()) <= sparse->error + dense->error);
  }
}

TEST_CASE("sparse factors give solutions, the determinant and the inverse's norm", "[roots]") {
  // x_(i + 1) - 0.5 x_i round a ring of 6. Its determinant is 0.5^6 - 1, and its inverse is
  // positive, with rows that sum to 2.
  std::vector<SparseLu<double>::Entry> entries;
  for (std::size_t i = 0; i < 6; ++i)
    entries.insert(entries.end(), {{i, (i + 1) % 6, 1}, {i, i, -0.5}});
  SparseLu<double> lu;
  for (const Pivots pivots : {Pivots::largest, Pivots::mostly_diagonal, Pivots::diagonal}) {
    REQUIRE(lu.factor(6, entries, pivots));
    double determinant = 1;
    for (const double pivot : lu.signed_pivots()) determinant *= pivot;
    CHECK(determinant == Approx(1.0 / 64 - 1));
    CHECK(lu.inverse_norm() == Approx(2));
    std::vector<double> column{-0.5, 0, 0, 0, 0, 1}, row{-0.5, 1, 0, 0, 0, 0};
    lu.solve(column);
    lu.solve_transposed(row);
    for (std::size_t i = 0; i < 6; ++i) {
      CHECK(column[i] == Approx(i == 0 ? 1 : 0).margin(1e-12));
      CHECK(row[i] == Approx(i == 0 ? 1 : 0).margin(1e-12));
    }
  }
  CHECK_FALSE(lu.factor(7, entries));
}

}  // namespace refugia::analysis
