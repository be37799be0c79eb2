#include <algorithm>
#include <cmath>
#include <set>

#include "study/fixtures.hpp"

using namespace refugia::study;

namespace {

/// The number of boxes, of `across` by `down`, that hold a point of the sample.
std::size_t boxes_filled(const Study& study, int across, int down) {
  std::set<std::pair<int, int>> boxes;
  for (std::uint64_t i = 0; i < study.point_count(); ++i) {
    const std::vector<double> values = parameters_at(study, i);
    boxes.emplace(static_cast<int>(values[0] * across),
                  static_cast<int>(std::log10(values[1]) / 2 * down));
  }
  return boxes.size();
}

const std::string square =
    "[parameters]\np = { from = 0, to = 1 }\ntau = { from = 1, to = 100, scale = 'log' "
    "}\n[sampling]\n";

}  // namespace

TEST_CASE("a grid keeps the study's order, and its last axis varies fastest") {
  const Study study =
      study_of("[parameters]\ntau = [4, 1]\nk = 7\np = { from = 0, to = 0.2, count = 3 }");
  CHECK(study.axes()[0].parameter == 1);
  CHECK(column_of(study, 0) == std::vector{0.0, 0.1, 0.2, 0.0, 0.1, 0.2});
  CHECK(column_of(study, 1) == std::vector<double>{4, 4, 4, 1, 1, 1});
  CHECK(parameters_at(study, 5) == std::vector<double>{0.2, 1, 7, 1});
}

TEST_CASE("axis values are the decimals that a user would type") {
  const Study study = study_of(
      "[parameters]\nk = { from = -0.3, to = 0.65, count = 96 }\ntau = { from = 1e-3, to = 1e3, "
      "count = 7, scale = 'log' }\n"
      "p = { from = 0, to = 0.5, count = 4 }");
  for (int i = 0; i < 96; ++i) CHECK(study.axes()[0].values[i] == (i - 30) / 100.0);
  CHECK(study.axes()[1].values == std::vector<double>{1e-3, 1e-2, 0.1, 1, 10, 100, 1000});
  CHECK(study.axes()[2].values[1] == 0.5 / 3);
}

TEST_CASE("an unsorted axis is sorted, with a notice") {
  const Study study = study_of("[parameters]\nk = [3, 1, 2]");
  CHECK(study.axes()[0].values == std::vector<double>{1, 2, 3});
  CHECK(study.notices().size() == 1);
}

TEST_CASE("a parameter may be a formula of others, in any order") {
  const Study study = study_of("[parameters]\np = '1/tau'\ntau = 'twice'\nk = [1, 2]");
  CHECK(study.axes().size() == 1);
  CHECK(parameters_at(study, 1) == std::vector<double>{0.25, 4, 2, 1});
}

TEST_CASE("a huge study is never laid out") {
  const Study study = study_of(
      "[parameters]\nk = { from = 1, to = 2, count = 1e4 }\ntau = { from = 0, to = 2, count = 1e4 "
      "}\n"
      "p = { from = 0, to = 0.5, count = 1e4 }");
  CHECK(parameters_at(study, study.point_count() - 1) == std::vector<double>{0.5, 2, 2, 1});
  for (const char* method : {"method = 'sobol'", "method = 'latin'"}) {
    const double last =
        parameters_at(study_of(square + method + "\npoints = 1e12"), 999'999'999'999)[0];
    CHECK((last > 0 && last < 1));
  }
}

TEST_CASE("Sobol points fill every dyadic box, and stay when there are more") {
  const Study study = study_of(square + "method = 'sobol'\npoints = 256");
  for (int across = 1; across <= 256; across *= 2)
    CHECK(boxes_filled(study, across, 256 / across) == 256);
  CHECK(parameters_at(study_of(square + "method = 'sobol'\npoints = 999"), 77) ==
        parameters_at(study, 77));
  CHECK(parameters_at(study_of("seed = 2\n" + square + "method = 'sobol'\npoints = 256"), 77) !=
        parameters_at(study, 77));
}

TEST_CASE("a Latin hypercube has one point in each slice, and independent axes") {
  for (const int count : {1, 2, 17, 1000}) {
    const Study study = study_of(square + "method = 'latin'\npoints = " + std::to_string(count));
    CHECK(boxes_filled(study, count, 1) == static_cast<std::size_t>(count));
    CHECK(boxes_filled(study, 1, count) == static_cast<std::size_t>(count));
    if (count == 1000) CHECK(boxes_filled(study, 8, 8) == 64);
  }
}

TEST_CASE("a sample draws evenly from a list") {
  const std::vector<double> values =
      column_of(study_of("[parameters]\nk = [1, 5]\n[sampling]\nmethod = 'sobol'\npoints = 64"), 2);
  CHECK(std::count(values.begin(), values.end(), 1) == 32);
  CHECK(std::count(values.begin(), values.end(), 5) == 32);
}

TEST_CASE("faulty points are refused before any work") {
  check_studies_refused(
      {{"[parameters]\ntua = 1",
        ":3: parameters.tua: the model has no such parameter; did you mean 'tau'?"},
       {"[parameters]\nx = 1", "[[history]]"},
       {"[parameters]\np = 1", "p = 1 is outside the model's range, 0 <= p < 1"},
       {"[parameters]\np = { from = 0, to = 1, count = 3 }", "p = 1 is outside"},
       {"[parameters]\nk = nan", "finite"},
       {"[parameters]\nk = [1, 2, 1]", "the value 1 comes twice"},
       {"[parameters]\nk = []", "empty"},
       {"[parameters]\nk = { from = 0, to = 1 }", "'count' is missing"},
       {"[parameters]\nk = { from = 0, to = 1, count = 2.5 }", "whole number"},
       {"[parameters]\nk = { from = 0, to = 1, count = 3, scale = 'log' }", "above 0"},
       {"[parameters]\nk = 'twice'", "circular definition: k -> k"},
       {"[parameters]\nk = [1, 2, 3]\np = 'k/2.5'",
        ":4: parameters.p: p = 1.2 is outside the model's range, 0 <= p < 1, where k = 3"},
       {"[parameters]\ntau = [1, 0, -1]",
        ":3: parameters.tau: x is read with a lag of -1 where tau = -1"},
       {"[parameters]\ntau = '2 - k'\nk = { from = 0, to = 2.000001, count = 3e6 }",
        "where tau = -"},
       {"[parameters]\nperiod = [1, 2]", "already use the name 'period'"},
       {"[parameters]\nk = { from = 1, to = 2, count = 1e8 }\ntau = { from = 1, to = 2, count = "
        "1e8 }",
        "limit of 1000000000000 points"},
       {"[sampling]\nmethod = 'sobol'\npoints = 8", "nothing to sample"},
       {"[sampling]\npoints = 8", "needs method"}});
}

TEST_CASE("a study refuses points and members that it does not have") {
  const Study study = study_of("parameters.k = [1, 2, 3]\nensemble.members = 2");
  std::vector<double> values = parameters_at(study, 2);
  const std::span too_few = std::span(values).subspan(1);
  CHECK_THROWS_AS(study.parameters(3, values), std::out_of_range);
  CHECK_THROWS_AS(study.parameters(0, too_few), std::invalid_argument);
  CHECK(values == parameters_at(study, 2));
  CHECK(study.history(1, values));
  CHECK_THROWS_AS(study.history(2, values), std::out_of_range);
  CHECK_THROWS_AS(study.history(0, too_few), std::invalid_argument);
  check_refused([&] { (void)study.at_point(3); }, "there is no point 3; the study's are 0 to 2");
}
