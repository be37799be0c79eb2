// The theory columns and the closing summary, on real sweeps.
#include "sweep/summary.hpp"

#include <algorithm>
#include <cmath>
#include <filesystem>
#include <numeric>
#include <random>
#include <set>

#include "analysis/fate.hpp"
#include "refugia/sweep/sweep.hpp"
#include "support/catch.hpp"
#include "sweep/wording.hpp"

namespace refugia::sweep {
namespace {

struct AuditedStudy {
  explicit AuditedStudy(const study::Study& of) : study(of), sweep(make_sweep(of, 1)) {
    records.resize(study.point_count() * sweep->layout().record_size());
    sweep->compute(0, records);
  }
  explicit AuditedStudy(const std::string& text) : AuditedStudy(study::parse_study(text)) {}

  [[nodiscard]] const Variable& variable(const std::string& name) const {
    const Variable* found = sweep->layout().find(name);
    REQUIRE(found != nullptr);
    return *found;
  }
  [[nodiscard]] std::span<const double> record(std::size_t point) const {
    const std::size_t size = sweep->layout().record_size();
    return std::span(records).subspan(point * size, size);
  }
  [[nodiscard]] double value(const std::string& name, std::size_t point = 0) const {
    return record(point)[variable(name).offset];
  }
  [[nodiscard]] std::string flag(const std::string& name, std::size_t point = 0) const {
    return variable(name).meanings.at(static_cast<std::size_t>(value(name, point)));
  }
  [[nodiscard]] std::string summary(const std::string& path, unsigned order = 0) const {
    std::vector<std::size_t> points(study.point_count());
    std::iota(points.begin(), points.end(), 0);
    std::shuffle(points.begin(), points.end(), std::mt19937(order));
    Summary summary(study, sweep->layout());
    for (const std::size_t point : points) summary.add(point, record(point));
    return summary.text(path);
  }

  study::Study study;
  std::unique_ptr<Computation> sweep;
  std::vector<double> records;
};

const std::filesystem::path shipped_studies = REFUGIA_SOURCE_DIR "/jobs/studies";

/// The population settles on K, so the claim is false for K above 2.
const std::string false_bound = R"(
model = "hutchinson"
[parameters]
r = 0.5
K = [0.5, 1.0, 1.5, 3.0, 4.123456789012345]
[[history]]
x = 0
[[history]]
x = 0.1
[claims.small]
when = "K > 0.7"
then = "limsup(x) <= 2 and liminf(x) > 0"
)";

bool has_text(const std::string& text, const std::string& part) {
  return text.find(part) != std::string::npos;
}

}  // namespace

TEST_CASE("the columns of Li's Example 5.2", "[theory]") {
  const AuditedStudy run(study::load_study(shipped_studies / "li-example-5-2.toml"));
  CHECK(run.value("x_m_equilibrium") == Approx(1.02863832351).epsilon(1e-10));
  CHECK(run.value("y_star") == Approx(0.123436598822).epsilon(1e-10));
  CHECK(run.value("root_real") == Approx(-0.129349060376).epsilon(1e-8));
  CHECK(run.value("x_m_boundary_equilibrium") == Approx(run.value("M1")));
  CHECK(run.value("y_invasion_rate") == Approx(0.3));
  CHECK(run.value("boundary_root_real") == Approx(0.3));
  CHECK(std::isnan(run.value("x_m_invasion_rate")));
  CHECK(run.value("equilibrium_count") == 1);
  CHECK(run.value("boundary_count") == 2);
  CHECK(run.value("singular_count") == 1);
  CHECK(run.flag("claim_coexistence") == "confirmed");
  CHECK(run.flag("claim_predator_extinction") == "not_applicable");
  CHECK(run.flag("claim_predator_extinction_conclusion") == "fails");
  CHECK(run.value("claim_permanence_margin") == Approx(1 - run.value("m1") / 1.02863832351));
  CHECK(run.variable("claim_permanence").attributes.back().second ==
        "x_m_liminf >= m1; y_liminf >= m2");
}

TEST_CASE("a forced model has no equilibria, not a count of 0", "[theory]") {
  const AuditedStudy run(
      study::restore_study("model = 'forced'\n[solver]\nt_end = 50\n",
                           "name = 'forced'\n[states.x]\nrate = 'x*(1 + sin(t)/2 - x)'\n"));
  CHECK(std::isnan(run.value("equilibrium_count")));
  CHECK(std::isnan(run.value("root_real")));
}

TEST_CASE("the summary gives the worst counterexample as a command", "[theory]") {
  const AuditedStudy run(false_bound);
  CHECK(run.flag("claim_small", 1) == "confirmed");
  CHECK(run.value("claim_small_witness", 3) == 1);
  CHECK(run.value("claim_small_margin", 3) == Approx(-1.0 / 3));
  const std::string text = run.summary("it's a $result.nc");
  CAPTURE(text);
  CHECK(has_text(text, "small: violated 2, confirmed 2, not applicable 1."));
  CHECK(has_text(text, "covers 66.7% of the 3 points"));
  CHECK(has_text(text, "replay 'it'\\''s a $result.nc' --at K=4.123456789012345 -o "));
  CHECK(has_text(run.summary("-r.nc"), "replay ./-r.nc "));
  for (const unsigned order : {1, 2, 3}) CHECK(run.summary("r.nc", order) == run.summary("r.nc"));
}

TEST_CASE("a sampled counterexample is named by its point", "[theory]") {
  const AuditedStudy run(false_bound + "[sampling]\nmethod = 'latin'\npoints = 10\n");
  CHECK(has_text(run.summary("r.nc"), "refugia replay r.nc --point "));
}

TEST_CASE("the summary says what to do about undecided members", "[theory]") {
  const AuditedStudy run("model = 'hutchinson'\n[solver]\nt_end = 2\n[ensemble]\nmembers = 3\n");
  const std::string text = run.summary("r.nc");
  CAPTURE(text);
  CHECK(has_text(text, "3 stayed undecided and 0 failed"));
  CHECK(has_text(text, "raise solver.t_end"));
  for (const std::string_view reason : std::span(analysis::reason_names).subspan(2)) {
    CHECK(advice_on(reason) != advice_on("none"));
  }
}

TEST_CASE("a share is 0% or 100% only if it is exactly so", "[theory]") {
  CHECK(percent(1, 1'000'000) == "<0.1%");
  CHECK(percent(999'999, 1'000'000) == ">99.9%");
  CHECK(percent(7, 7) == "100%");
  CHECK(counted(1'002'003, "point") == "1,002,003 points");
}

TEST_CASE("every shipped study loads", "[theory]") {
  for (const auto& entry : std::filesystem::directory_iterator(shipped_studies)) {
    if (entry.path().extension() == ".toml") CHECK_NOTHROW(study::load_study(entry.path()));
  }
}

TEST_CASE("a small audit confirms every theorem but Li's false one", "[theory]") {
  for (const std::string& name : model::builtin_model_names()) {
    if (model::builtin_model(name).claims.empty()) continue;
    const AuditedStudy run(study::load_study(shipped_studies / ("audit-" + name + ".toml"),
                                             std::vector<std::string>{"sampling.points=1024"}));
    for (const model::Claim& claim : run.study.model().claims) {
      std::multiset<std::string> outcomes;
      for (std::size_t i = 0; i < 1024; ++i) outcomes.insert(run.flag("claim_" + claim.name, i));
      CAPTURE(name, claim.name);
      const bool is_false = name == "stage-proportional-refuge" && claim.name == "local_stability";
      CHECK((outcomes.count("violated") > 0) == is_false);
      CHECK(outcomes.count("confirmed") > 50);
      CHECK(outcomes.count("undecided") < 10);
    }
  }
}

}  // namespace refugia::sweep
