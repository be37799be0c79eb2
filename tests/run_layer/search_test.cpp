// Searches for counterexamples that are planted where formulas say.
#include "run/search/search.hpp"

#include <fmt/format.h>

#include <cmath>
#include <random>

#include "refugia/sweep/sweep.hpp"
#include "run/search/short_decimals.hpp"
#include "support/catch.hpp"

namespace refugia::run {
namespace {

using record::Finding;

// The population settles on 1. `far` is below 1 in a ball that fills a millionth of the box.
constexpr const char* planted_model = R"toml(
parameters = { a = 0, b = 0, c = 0, d = 0, e = 0, f = 0 }
define.far = '((a-0.31)^2 + (b-0.72)^2 + (c-0.18)^2 + (d-0.57)^2 + (e-0.83)^2 + (f-0.44)^2)/0.076^2'
states.x.next = '1'
)toml";

double far(std::span<const double> at) {
  constexpr std::array centre{0.31, 0.72, 0.18, 0.57, 0.83, 0.44};
  double square = 0;
  for (std::size_t a = 0; a < centre.size(); ++a) square += std::pow(at[a] - centre[a], 2);
  return square / (0.076 * 0.076);
}

struct Searched {
  Searched(const std::string& claims, const std::string& keys, const std::string& swept = "abcdef",
           const std::string& model = planted_model)
      : study(study_of(claims, keys, swept, model)),
        chosen(swept.size(), study.rounds()->most_points) {
    const auto sweep = sweep::make_sweep(study, 1);
    const std::size_t size = sweep->layout().record_size();
    Search search(study, sweep->layout(), chosen);
    for (std::uint64_t taken = 0; taken < chosen.size();) {
      const std::uint64_t count = chosen.size() - taken;
      std::vector<double> records(count * size);
      sweep->compute_at(chosen.locations({taken, count}), records);
      for (std::uint64_t i = 0; i < count; ++i, ++taken) {
        chosen.continue_from(taken);
        search.take(taken, std::span(records).subspan(i * size, size));
      }
    }
    const std::span<const double> all = chosen.locations({0, chosen.size()});
    report = search.report(study.with_points({all.begin(), all.end()}), "s.nc");
  }

  static study::Study study_of(const std::string& claims, const std::string& keys,
                               const std::string& swept, const std::string& model) {
    std::string text = "model = 'any'\nensemble = { members = 1, probes = false }\n[parameters]\n";
    for (const char name : swept) text += fmt::format("{} = {{ from = 0, to = 1 }}\n", name);
    return study::restore_study(
        text + "[sampling]\nmethod = 'search'\n" + keys + "\n[claims]\n" + claims, model);
  }

  [[nodiscard]] std::vector<std::span<const double>> found(Finding finding,
                                                           std::size_t claim = 0) const {
    std::vector<std::span<const double>> locations;
    for (std::uint64_t point = 0; point < chosen.size(); ++point) {
      if (report.columns[claim].values[point] == static_cast<double>(finding))
        locations.push_back(chosen.location(point));
    }
    return locations;
  }

  [[nodiscard]] bool says(const std::string& words) const {
    return report.summary.find(words) != std::string::npos;
  }

  study::Study study;
  ChosenPoints chosen;
  SamplerReport report;
};

}  // namespace

TEST_CASE("a counterexample in a millionth of a six-dimensional box is found, with round values") {
  const std::string claim = GENERATE(
      std::string("then = 'limsup(x) < far'"),
      // A part that is always tight, a margin that is always 1, and one that vanishes at an edge.
      "then = 'limsup(x) <= 1 and limsup(x) < far'", "then = 'liminf(x)*(far - 1) > 0'",
      "when = 'a < 0.6', then = 'limsup(x) < 1 + (0.6 - a)*(far - 1)'",
      "when = 'far < 1', then = 'limsup(x) < 0.5'");
  CAPTURE(claim);
  const Searched search("planted = { " + claim + " }", "counterexamples = 1");
  const auto examples = search.found(Finding::counterexample);
  REQUIRE(examples.size() == 1);
  CHECK(far(examples[0]) < 1);
  for (const double value : examples[0]) CHECK(search::significant_digits(value) <= 2);
  CHECK(search.chosen.size() < 2000);
}

TEST_CASE("counterexamples in separate regions are each reported once") {
  const Searched search(
      "two.then = 'limsup(x) < 0.9 + min(abs(a - 0.15), abs(a - 0.8)) + abs(b - 0.5)'",
      "points = 500", "ab");
  auto examples = search.found(Finding::counterexample);
  REQUIRE(examples.size() == 2);
  std::ranges::sort(examples, {}, [](auto at) { return at[0]; });
  CHECK(std::abs(examples[0][0] - 0.15) < 0.1);
  CHECK(std::abs(examples[1][0] - 0.8) < 0.1);
}

TEST_CASE("a true claim gets its closest approach, and an empty hypothesis no points") {
  const Searched search(
      "bowl.then = 'limsup(x) < 1.25 + (a - 0.3)^2 + (b - 0.6)^2'\n"
      "edge = { when = 'a > b', then = 'limsup(x) < 1 + (a - b)/a' }\n"
      "never = { when = 'a > 2', then = 'limsup(x) < 0' }",
      "points = 700", "ab");
  CHECK(search.chosen.size() <= 700);
  CHECK(search.chosen.size() > 600);
  const auto least = search.found(Finding::closest_approach, 0);
  REQUIRE(least.size() == 1);
  CHECK(least[0][0] == Approx(0.3).margin(0.02));
  CHECK(least[0][1] == Approx(0.6).margin(0.02));
  CHECK(search.says("Closest approach (margin 0.2)"));
  CHECK(search.says("at the edge of the hypothesis"));
  const auto inside = search.found(Finding::closest_inside, 1);
  REQUIRE(inside.size() == 1);
  CHECK(inside[0][0] - inside[0][1] >= 0.05 * inside[0][0]);
  CHECK(search.says("never: not tested"));
  for (std::size_t claim = 0; claim < 3; ++claim)
    CHECK(search.found(Finding::counterexample, claim).empty());
}

TEST_CASE("where a margin says nothing, the closest approach is by the theory") {
  // K attracts at the rate r, which is also the rate at which x invades.
  const Searched search(
      "settles.then = 'liminf(x) == 1/b'\npersists.then = 'liminf(x) > 0'", "points = 300", "ab",
      "parameters = { a = 0, b = 1 }\nstates.x.rate = '(0.1 + abs(a - 0.4))*x*(1 - b*x)'");
  for (std::size_t claim = 0; claim < 2; ++claim) {
    const auto closest = search.found(Finding::closest_approach, claim);
    REQUIRE(closest.size() == 1);
    CHECK(closest[0][0] == Approx(0.4).margin(0.02));
  }
  CHECK(search.says("the slowest to settle, with exponent -0.1"));
  CHECK(search.says("(invasion rate 0.1"));
}

TEST_CASE("no point is spent outside a hypothesis of the parameters") {
  const Searched search("thin = { when = 'abs(a - b) < 0.001', then = 'limsup(x) < 2 - a/2' }",
                        "points = 200", "ab");
  REQUIRE(search.chosen.size() > 150);
  for (std::uint64_t point = 0; point < search.chosen.size(); ++point)
    CHECK(std::abs(search.chosen.location(point)[0] - search.chosen.location(point)[1]) < 0.001);
}

TEST_CASE("a search keeps to the smallest of caps") {
  for (const int cap : {1, 2, 13, 30}) {
    const Searched search("false.then = 'limsup(x) < 0.5'", fmt::format("points = {}", cap), "ab");
    CHECK(std::cmp_less_equal(search.chosen.size(), cap));
    CHECK_FALSE(search.found(Finding::counterexample).empty());
  }
}

TEST_CASE("the evolution strategy learns a narrow, turned valley") {
  const auto height = [](const search::Shares& at) {
    return 1e4 * std::pow(at[0] + at[1] - 0.9, 2) + std::pow(at[0] - at[1] + 0.3, 2) +
           std::pow(at[2] - 1, 2);
  };
  search::Evolution evolution(std::array{0.9, 0.1, 0.2}, 0.2, {1, 1});
  std::vector<search::Shares> generation(12);
  for (int i = 0; i < 120; ++i) {
    for (search::Shares& offspring : generation) offspring = evolution.draw();
    std::ranges::sort(generation, {}, height);
    evolution.select(generation);
  }
  CHECK(height(generation.front()) < 1e-10);
  CHECK(generation.front()[2] <= 1);
}

TEST_CASE("short decimals lie on either side of a value") {
  using search::decimals_around;
  CHECK(decimals_around(0.0274, 1) == std::array{0.03, 0.02});
  CHECK(decimals_around(-96.2, 1) == std::array{-100.0, -90.0});
  CHECK(decimals_around(1.04e-7, 2) == std::array{1.0e-7, 1.1e-7});
  CHECK(search::significant_digits(2500) == 2);
  CHECK(search::significant_digits(0.1 + 0.2) == 17);
  std::mt19937_64 engine(3);
  for (int i = 0; i < 500; ++i) {
    const double value = std::exp(std::uniform_real_distribution(-30.0, 30.0)(engine));
    const int digits = 1 + i % 6;
    const auto [near, other] = decimals_around(value, digits);
    CHECK((near - value) * (other - value) < 0);
    CHECK(std::max(search::significant_digits(near), search::significant_digits(other)) <= digits);
  }
}

}  // namespace refugia::run
