// The columns of equilibria and claims, on real sweeps.
#include <cmath>
#include <filesystem>
#include <set>

#include "support/catch.hpp"
#include "support/computed_study.hpp"

namespace refugia::sweep {
namespace {

using testing::ComputedStudy;

const std::filesystem::path shipped_studies = REFUGIA_SOURCE_DIR "/jobs/studies";

}  // namespace

TEST_CASE("the columns of Li's Example 5.2", "[theory]") {
  const ComputedStudy run(study::load_study(shipped_studies / "li-example-5-2.toml"));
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
  const ComputedStudy run(
      study::restore_study("model = 'forced'\n[solver]\nt_end = 50\n",
                           "name = 'forced'\n[states.x]\nrate = 'x*(1 + sin(t)/2 - x)'\n"));
  CHECK(std::isnan(run.value("equilibrium_count")));
  CHECK(std::isnan(run.value("root_real")));
}

TEST_CASE("every shipped study loads", "[theory]") {
  for (const auto& entry : std::filesystem::directory_iterator(shipped_studies)) {
    if (entry.path().extension() == ".toml") CHECK_NOTHROW(study::load_study(entry.path()));
  }
}

TEST_CASE("a small audit confirms every theorem but Li's false one", "[theory][long]") {
  for (const std::string& name : model::builtin_model_names()) {
    if (model::builtin_model(name).claims.empty()) continue;
    const ComputedStudy run(study::load_study(shipped_studies / ("audit-" + name + ".toml"),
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
