#include "study/round_settings.hpp"

#include "study/fixtures.hpp"

namespace refugia::study {
namespace {

const std::string adaptive = "[sampling]\nmethod = 'adaptive'\n";
const std::string search = "[sampling]\nmethod = 'search'\n";
const std::string range = "[parameters]\ntau = { from = 1, to = 2, count = 3 }\n";
const std::string claims = "[claims.one]\nthen = 'limsup(x) < 9'\n[claims.two]\nthen = 'k > 0'\n";

}  // namespace

TEST_CASE("an adaptive map's axes are those of the full grid, but for lists") {
  const auto parameters = [](int p, int tau) {
    return "[parameters]\np = { from = 0.9, to = 0.1, count = " + std::to_string(p) +
           " }\nk = [1, 2, 5]\ntau = { from = 0.3, to = 7, scale = 'log', count = " +
           std::to_string(tau) + " }\n";
  };
  const Study map = study_of(parameters(4, 6) + adaptive + "levels = 3");
  const Study full = study_of(parameters(25, 41));
  for (std::size_t a = 0; a < 3; ++a) CHECK(map.axes()[a].values == full.axes()[a].values);
  CHECK(map.rounds()->strides == std::vector<std::uint64_t>{8, 1, 8});
  CHECK(map.rounds()->starting_points == 4 * 3 * 6);
  CHECK(full.rounds() == nullptr);
}

TEST_CASE("a study in rounds is restored from its resolved text") {
  for (const std::string& sampling :
       {adaptive, adaptive + "points = 99\nrefine_on = 'x_liminf >= 1e-3'\n", search,
        search + "claim = 'two'\ncounterexamples = 1\npoints = 77\n"}) {
    const Study study = study_of((range + sampling).append(claims));
    CHECK(restore_study(study.resolved_text(), test_model).resolved_text() ==
          study.resolved_text());
  }
  CHECK(study_of(range + search + claims).rounds()->claims == std::vector<std::size_t>{0, 1});
  CHECK(study_of(range + search + "claim = 'two'\n" + claims).rounds()->claims ==
        std::vector<std::size_t>{1});
}

TEST_CASE("chosen points have their locations, and derived parameters follow") {
  const Study study = study_of(range + "k = '2*tau'\n" + adaptive).with_points({1.25, 1.75});
  CHECK(study.point_count() == 2);
  CHECK_FALSE(study.is_grid());
  CHECK(parameters_at(study, 1) == std::vector<double>{0.5, 1.75, 3.5, 1});
  CHECK(parameters_at(study.at_point(0), 0) == std::vector<double>{0.5, 1.25, 2.5, 1});
  CHECK_THROWS_AS(study_of(range).with_points({1.5}), std::invalid_argument);
}

TEST_CASE("mistakes in rounds are refused with their remedy") {
  check_studies_refused({
      {adaptive, "there is nothing to refine"},
      {"[parameters]\nk = [1, 2]\n" + adaptive, "A list of values is never halved"},
      {"[parameters]\nk = { from = 1, to = 2 }\n" + adaptive, "count"},
      {range + adaptive + "levels = 23", "lower `count` or sampling.levels"},
      {range + adaptive + "levels = -1", "sampling.levels"},
      {range + adaptive + "points = 2", "the starting grid alone has 3 points"},
      {range + adaptive + "refine_on = []", "the list is empty"},
      {range + adaptive + "refine_on = ['x + 1 > 2']", "expected a name"},
      {range + adaptive + "refine_on = ['x_mean > y']", "expected a number"},
      {range + adaptive + "claim = 'one'", "this needs method = \"search\""},
      {range + "[sampling]\nlevels = 2", "this needs method = \"adaptive\""},
      {range + search, "the model has none"},
      {range + search + "claim = 'tow'\n" + claims, "no such claim"},
      {"[parameters]\nk = [1, 2]\n" + search + claims, "a search needs a range"},
      // Only the finest grid has a value at which this is negative.
      {"[parameters]\nk = { from = 1, to = 3, count = 2 }\ntau = '(k - 2)^2 - 0.01'\n" + adaptive,
       "where tau = -0.01, k = 2"},
  });
}

}  // namespace refugia::study
