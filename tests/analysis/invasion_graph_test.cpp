// The invasion graph and its parts, on communities that are written out by hand.
#include "analysis/invasion/invasion_graph.hpp"

#include <cmath>
#include <numbers>
#include <numeric>
#include <random>

#include "analysis/invasion/growth_average.hpp"
#include "analysis/invasion/positive_weights.hpp"
#include "support/catch.hpp"

using namespace refugia::analysis;

namespace {

// A missing rate marks a resident.
Community community_with(const std::vector<double>& rates) {
  Community community;
  for (const double rate : rates) {
    community.absent.push_back(!std::isnan(rate));
    community.invasions.push_back({rate, 1e-9});
  }
  return community;
}

std::vector<Community> rock_paper_scissors(const std::array<double, 3>& gains,
                                           const std::array<double, 3>& losses) {
  return {community_with({1, 1, 1}), community_with({missing, gains[0], -losses[0]}),
          community_with({-losses[1], missing, gains[1]}),
          community_with({gains[2], -losses[2], missing})};
}

template <class Logarithm>
double weighted_growth(const Logarithm& logarithm, double length) {
  constexpr int samples = 20'000;
  double sum = 0;
  for (int k = 1; k < samples; ++k)
    sum += weight_of_logarithm(1.0 * k / samples) * logarithm(length * k / samples);
  return sum / samples / length;
}

}  // namespace

TEST_CASE("A food chain's invasions have no cycle, and those of rock, paper and scissors do") {
  const std::vector chain{community_with({1, -1, -1}), community_with({missing, 1, -1}),
                          community_with({missing, missing, 1})};
  CHECK_FALSE(has_cycle_of_invasions(chain));
  CHECK(has_cycle_of_invasions(rock_paper_scissors({1, 1, 1}, {1, 1, 1})));
}

TEST_CASE("Weights exist for a simple cycle just if the gains multiply to more than the losses") {
  std::mt19937_64 random(3);
  std::lognormal_distribution<double> size(0, 1.5);
  int permanent = 0;
  for (int trial = 0; trial < 2000; ++trial) {
    const std::array gains{size(random), size(random), size(random)};
    const std::array losses{size(random), size(random), size(random)};
    const bool expected = gains[0] * gains[1] * gains[2] > losses[0] * losses[1] * losses[2];
    CHECK(has_average_lyapunov_function(rock_paper_scissors(gains, losses)) == expected);
    permanent += expected ? 1 : 0;
  }
  CHECK(std::min(permanent, 2000 - permanent) > 800);
}

TEST_CASE("Positive weights are found where some were planted, and not where rows cancel") {
  std::mt19937_64 random(8);
  std::uniform_real_distribution<double> share(-1, 1);
  for (int trial = 0; trial < 300; ++trial) {
    std::vector<double> weights(2 + trial % 7);
    for (double& weight : weights) weight = 1.1 + share(random);
    std::vector<std::vector<double>> rows(1 + trial % 20, weights);
    for (std::vector<double>& row : rows) {
      for (double& entry : row) entry = share(random);
      const double sum = std::inner_product(row.begin(), row.end(), weights.begin(), 0.0);
      row[random() % row.size()] += std::max(1e-4 - sum, 0.0) / 0.1;
    }
    CHECK(has_positive_weighting(rows));
    std::vector<double> opposite(weights.size());
    for (std::size_t i = 0; i < opposite.size(); ++i) opposite[i] = -rows[0][i] - rows.back()[i];
    rows.push_back(opposite);
    CHECK_FALSE(has_positive_weighting(rows));
  }
}

TEST_CASE("A weighted average finds a small growth rate under large swings of any periods") {
  const auto logarithm = [](double t) {
    return 1e-5 * t + 40 * std::sin(t) + 7 * std::cos(std::numbers::sqrt2 * t) + 3 * std::exp(-t);
  };
  CHECK(weighted_growth(logarithm, 1600) == Approx(1e-5).epsilon(1e-6));

  GrowthAverage average;
  for (const double length : {50.0, 100.0, 200.0, 400.0, 800.0}) {
    average.add(weighted_growth(logarithm, length), 0);
    const Invasion found = average.by_convergence(1e-7);
    CHECK(std::abs(found.rate - 1e-5) <= found.error);
  }
  CHECK(average.by_convergence(1e-7).grows());
}

TEST_CASE("The error of batches covers the true mean, and hardly ever gives 0 a sign") {
  std::mt19937_64 random(5);
  std::normal_distribution<double> noise(0, 1);
  int signs = 0;
  for (int trial = 0; trial < 1000; ++trial) {
    GrowthAverage average;
    for (int batch = 0; batch < 65; ++batch) average.add(noise(random), 0);
    const Invasion found = average.by_batches(1e-7);
    CHECK(found.error == Approx(0.5).epsilon(0.45));
    signs += found.grows() || found.falls() ? 1 : 0;
  }
  CHECK(signs <= 2);
}
