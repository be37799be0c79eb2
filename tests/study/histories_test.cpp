#include <algorithm>
#include <cmath>

#include "study/fixtures.hpp"

using namespace refugia::study;

namespace {

double start_of(const Study& study, std::size_t member, std::size_t state,
                std::uint64_t point = 0) {
  const std::vector<double> parameters = parameters_at(study, point);
  return study.history(member, parameters)->value(state, 0);
}

std::vector<double> corners_of(const refugia::model::InitialHistory& history, double from) {
  std::vector<double> times;
  history.corners(from, 0, times);
  return times;
}

}  // namespace

TEST_CASE("given histories come first, and may have jumps and corners") {
  const Study study = study_of(
      "[[history]]\nx = 'k'\nu = -1\n[[history]]\nx = 'if(t < 0, max(-t, 1/k), 5)'\nu = 'abs(t + "
      "1.5)'");
  const std::vector<double> parameters = parameters_at(study, 0);
  CHECK(study.member_count() == 2);
  CHECK(study.history(0, parameters)->is_constant(0));
  CHECK(study.history(0, parameters)->value(0, -1) == 3);
  const auto history = study.history(1, parameters);
  CHECK_FALSE(history->is_constant(0));
  CHECK(history->value(0, 0) == 5);
  CHECK(history->value(0, -2) == 2);
  CHECK(history->slope(0, -2) == -1);
  CHECK(corners_of(*history, -2) == std::vector{-1.5, -1.0 / 3});
}

TEST_CASE("a draw is the same at every point and in every ensemble") {
  const Study study = study_of("[parameters]\nk = [1, 2]");
  CHECK(study.member_count() == 16);
  const double start = start_of(study, 5, 0);
  CHECK(start_of(study, 5, 0, 1) == start);
  CHECK(start_of(study_of("[ensemble]\nmembers = 99"), 5, 0) == start);
  CHECK(start_of(study_of("[ensemble]\n[[history]]\nx = 1\nu = 1"), 6, 0) == start);
  CHECK(start_of(study_of("[ensemble]\nshape = 'smooth'"), 5, 0) == Approx(start).epsilon(1e-14));
  CHECK(start_of(study_of("seed = 2"), 5, 0) != start);
}

TEST_CASE("draws are uniform on their scale, and independent") {
  const Study study = study_of("[ensemble]\nmembers = 8000\nrange = { x = ['k/3000', '10*k/3'] }");
  std::array<int, 8> boxes{};
  for (std::size_t member = 0; member < study.member_count(); ++member) {
    const auto decade =
        static_cast<std::size_t>(std::floor(std::log10(start_of(study, member, 0)) + 3));
    ++boxes.at(2 * decade + (start_of(study, member, 1) < 0 ? 0 : 1));
  }
  for (const int count : boxes) CHECK(std::abs(count - 1000) < 120);
}

TEST_CASE("smooth histories vary within their range, and know their slope") {
  const Study study = study_of("[ensemble]\nshape = 'smooth'\nmembers = 8");
  const std::vector<double> parameters = parameters_at(study, 0);
  for (std::size_t member = 0; member < study.member_count(); ++member) {
    const auto history = study.history(member, parameters);
    CHECK(history->value(0, -2) != history->value(0, 0));
    for (const double when : {-2.0, -1.3, -0.4, -0.01}) {
      CHECK((history->value(0, when) >= 0.01 && history->value(0, when) <= 2 &&
             std::abs(history->value(1, when)) <= 1));
      for (const std::size_t state : {0, 1}) {
        const double rise = history->value(state, when + 1e-6) - history->value(state, when - 1e-6);
        CHECK(history->slope(state, when) == Approx(rise / 2e-6).margin(1e-7));
      }
    }
  }
}

TEST_CASE("observations are joined by straight lines") {
  const Study study = study_of(
      "[[history]]\nu = 7\nstart = 2000\ndata = "
      "\"Time;x\\n2000;4\\n1997;1\\n1998;NA\\n1999;0\\n2001;9\"");
  const std::vector<double> parameters = parameters_at(study, 0);
  const auto history = study.history(0, parameters);
  CHECK(history->value(0, 0) == 4);
  CHECK(history->value(0, -0.25) == 3);
  CHECK(history->value(0, -2) == 0.5);
  CHECK(history->slope(0, -2) == -0.5);
  CHECK(history->value(1, -2) == 7);
  CHECK(corners_of(*history, -2) == std::vector{-1.0});
}

TEST_CASE("a history that gives an integral's start keeps its differential form") {
  const std::string model =
      "[states.young]\nrate = 'x - x(t - 1)'\ninitial = 'integral(x(s), s, -1, "
      "0)'\n[states.x]\nrate = '-x'";
  CHECK(restore_study("model = 'm'\n[[history]]\nx = 1", model).model().dynamic_count == 1);
  const Study study =
      restore_study("model = 'm'\n[[history]]\nx = 1\nyoung = 3\n[[history]]\nx = 1", model);
  REQUIRE(study.model().dynamic_count == 2);
  CHECK(study.history(0, {})->is_given(0));
  CHECK(study.history(0, {})->value(0, 0) == 3);
  CHECK_FALSE(study.history(1, {})->is_given(0));
}

TEST_CASE("faulty histories are refused before any work") {
  check_studies_refused(
      {{"[[history]]\nx = 1", "u has no history"},
       {"[[history]]\nu = 0\nx = -1", ":4: history.x: the history is -1 at t = 0"},
       {"[parameters]\ntau = [1, 3]\n[[history]]\nu = 0\nx = '2 + t'",
        "where tau = 3; a population cannot be negative"},
       {"[[history]]\nu = 1\nx = 'sqrt(t)'", "finite number"},
       {"[[history]]\nx = 'u'", "not on a state"},
       {"[[history]]\ntotal = 1", "works total out from the other states"},
       {"[[history]]\nX = 1", "did you mean 'x'"},
       {"[[history]]\nu = 0\ndata = \"t,x\\n-1,1\\n0,1\"",
        "go back 1 from the start, but the model looks back 2"},
       {"[[history]]\nu = 0\ndata = \"t,x\\n1990,1\\n1999,1\"", "set start = 1999"},
       {"[[history]]\nu = 0\ndata = \"t,x\\n-2,-1\\n0,1\"", "cannot be negative"},
       {"[[history]]\nu = 0\ndata = \"t,x\\n0,1\\n0,2\"", "comes twice"},
       {"[ensemble]\nrange = { x = [2, 1] }", ":3: ensemble.range.x: x would be drawn from [2, 1]"},
       {"[ensemble]\nrange = { x = ['1 - k', 1] }", "where k = 3"},
       {"[ensemble]\nmembers = 0", "no members"},
       {"[ensemble]\nmembers = 1000001", "from 0 to 1000000"}});
}
