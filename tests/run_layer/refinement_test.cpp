// Adaptive maps of labels that are given by formulas, against the full grid.
#include "run/rounds/refinement.hpp"

#include <fmt/format.h>

#include <cmath>
#include <functional>
#include <map>
#include <numbers>
#include <random>

#include "support/catch.hpp"
#include "support/refusal.hpp"

namespace refugia::run {
namespace {

using Place = std::vector<double>;
using Label = std::function<double(const Place&)>;

/// Over the unit cube, with the label stored as `level` and as the count `kind`.
struct Map {
  Map(std::size_t axes, int count, const std::string& keys, const Label& label)
      : study(study_of(axes, count, keys)), chosen(axes, study.rounds()->most_points) {
    record::Layout layout;
    layout.add({"kind", "", record::Variable::Type::count});
    layout.add({"level", ""});
    Refinement refinement(study, layout, chosen);
    for (std::uint64_t point = 0; point < chosen.size(); ++point) {
      const Place place(chosen.location(point).begin(), chosen.location(point).end());
      REQUIRE(labels.emplace(place, label(place)).second);
      chosen.continue_from(point);
      refinement.take(point, std::vector(2, label(place)));
    }
    report = refinement.report(study, "map.nc");
  }

  static study::Study study_of(std::size_t axes, int count, const std::string& keys) {
    std::string text =
        "model = 'any'\n[sampling]\nmethod = 'adaptive'\n" + keys + "\n[parameters]\n";
    for (std::size_t a = 0; a < axes; ++a)
      text += fmt::format("p{} = {{ from = 0, to = 1, count = {} }}\n", a, count);
    return study::restore_study(
        text, "parameters = { p0 = 0, p1 = 0, p2 = 0, p3 = 0, p4 = 0 }\nstates.x.rate = '-x'");
  }

  /// Nodes of the full grid that differ from a neighbour, and are not computed.
  [[nodiscard]] std::size_t missed_boundary_nodes(const Label& label) const {
    const std::vector<double>& values = study.axes()[0].values;
    std::size_t missed = 0;
    Place parameters(5);
    for (std::uint64_t node = 0; node < study.point_count(); ++node) {
      study.parameters(node, parameters);
      const Place place(parameters.begin(), parameters.begin() + study.axes().size());
      for (std::size_t a = 0; a < place.size(); ++a) {
        if (place[a] == 1) continue;
        Place next = place;
        next[a] = *std::ranges::upper_bound(values, place[a]);
        if (label(place) != label(next) && !(labels.contains(place) && labels.contains(next)))
          ++missed;
      }
    }
    return missed;
  }

  [[nodiscard]] double share_of(double label) const {
    double share = 0;
    for (std::uint64_t point = 0; point < chosen.size(); ++point) {
      const Place place(chosen.location(point).begin(), chosen.location(point).end());
      if (labels.at(place) == label) share += report.columns.front().values[point];
    }
    return share;
  }

  study::Study study;
  ChosenPoints chosen;
  std::map<Place, double> labels;
  SamplerReport report;
};

double in_disc(const Place& at) { return std::hypot(at[0] - 0.47, at[1] - 0.52) < 0.3 ? 1 : 0; }

}  // namespace

TEST_CASE("a threshold on a line costs one point a level") {
  const Map map(1, 5, "levels = 20\nrefine_on = 'level > 0.3'",
                [](const Place& at) { return at[0]; });
  CHECK(map.chosen.size() == 5 + 20);
  CHECK(map.chosen.round_count() == 21);
  CHECK(map.chosen.location(24)[0] == Approx(0.3).margin(0.25 * std::ldexp(1, -20)));
}

TEST_CASE("a comparison puts a value that equals its threshold on the side that it says") {
  const auto last_point = [](const std::string& sign) {
    return Map(1, 3, "levels = 1\nrefine_on = 'level " + sign + " 0.5'",
               [](const Place& at) { return at[0]; })
        .chosen.location(3)[0];
  };
  CHECK(last_point(">") == 0.75);
  CHECK(last_point("<=") == 0.75);
  CHECK(last_point(">=") == 0.25);
  CHECK(last_point("<") == 0.25);
}

TEST_CASE("a comparison may be turned round, and typeset") {
  const auto level = [](const Place& at) { return at[0]; };
  CHECK(Map(1, 3, "levels = 1\nrefine_on = '0.5 < level'", level).chosen.location(3)[0] == 0.75);
  CHECK(Map(1, 3, "levels = 1\nrefine_on = '0.5 \u2264 level'", level).chosen.location(3)[0] ==
        0.25);
}

TEST_CASE("a disc's whole edge is computed, and its shares give its area") {
  const Map map(2, 5, "levels = 5\nrefine_on = 'kind'", in_disc);
  CHECK(map.missed_boundary_nodes(in_disc) == 0);
  CHECK(map.chosen.size() < map.study.point_count() / 7);
  CHECK(map.share_of(1) == Approx(0.09 * std::numbers::pi).epsilon(0.003));
  CHECK(map.share_of(0) + map.share_of(1) == Approx(1).epsilon(1e-14));
  CHECK(map.report.warning.empty());
}

TEST_CASE("a thin strip is followed through cells whose corners all agree") {
  // It holds one starting node, and runs between two rows of them.
  const Label strip = [](const Place& at) {
    return std::abs(at[1] - 0.37 * std::sqrt(at[0])) < 0.02 || at[0] + at[1] < 0.1 ? 1 : 0;
  };
  CHECK(Map(2, 3, "levels = 6\nrefine_on = 'kind'", strip).missed_boundary_nodes(strip) == 0);
}

TEST_CASE("an island between the starting nodes is missed, as the summary says") {
  const Map map(2, 2, "refine_on = 'kind'", in_disc);
  CHECK(map.chosen.size() == 4);
  CHECK(map.report.summary.find("No cell of the 2 x 2 grid was halved") != std::string::npos);
  CHECK(map.report.summary.find("A region is missed if it holds no computed point") !=
        std::string::npos);
}

TEST_CASE("random planes are resolved in one to four dimensions") {
  std::mt19937_64 engine(16);
  std::uniform_real_distribution<double> uniform(-1, 1);
  for (std::size_t axes = 1; axes <= 4; ++axes) {
    Place normal(axes);
    for (double& part : normal) part = uniform(engine);
    const Label side = [&](const Place& at) {
      double height = 0.05;
      for (std::size_t a = 0; a < axes; ++a) height += normal[a] * (at[a] - 0.5);
      return height > 0 ? 1 : 0;
    };
    const Map map(axes, 2, fmt::format("levels = {}\nrefine_on = 'kind'", 7 - axes), side);
    CHECK(map.missed_boundary_nodes(side) == 0);
    CHECK(map.chosen.size() < map.study.point_count());
    CHECK(map.share_of(0) + map.share_of(1) == Approx(1));
  }
}

TEST_CASE("a cap is kept, and said to be reached") {
  const Map map(2, 5, "levels = 5\npoints = 300\nrefine_on = 'kind'", in_disc);
  CHECK(map.chosen.size() <= 300);
  CHECK(map.chosen.size() > 295);
  CHECK(map.report.summary.find("cut short by its cap") != std::string::npos);
  CHECK(map.report.warning.find("The cap of 300 points was reached") == 0);
  CHECK(map.share_of(1) == Approx(0.09 * std::numbers::pi).epsilon(0.05));
}

TEST_CASE("what cannot be refined is refused at its line") {
  check_refused([] { Map(2, 3, "refine_on = 'kin'", in_disc); },
                ":4: sampling.refine_on: the result has no variable 'kin'; did you mean 'kind'?");
  check_refused([] { Map(2, 3, "refine_on = 'level'", in_disc); }, "as in \"level > 0.5\"");
  check_refused([] { Map(2, 3, "refine_on = 'claims'", in_disc); }, "the model has no claims");
  check_refused([] { Map(5, 2, "", in_disc); }, "at most 4 ranges, and this has 5");
}

}  // namespace refugia::run
