// The closing summary, on real sweeps.
#include "run/summary.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <random>

#include "analysis/fate.hpp"
#include "refugia/sweep/sweep.hpp"
#include "run/advice.hpp"
#include "run/wording.hpp"
#include "support/catch.hpp"
#include "support/computed_study.hpp"

namespace refugia::run {
namespace {

struct AuditedStudy : testing::ComputedStudy {
  using ComputedStudy::ComputedStudy;
  explicit AuditedStudy(const std::string& text) : ComputedStudy(study::parse_study(text)) {}

  [[nodiscard]] std::string summary(const std::string& path, unsigned order = 0) const {
    std::vector<std::size_t> points(study.point_count());
    std::iota(points.begin(), points.end(), 0);
    std::shuffle(points.begin(), points.end(), std::mt19937(order));
    Summary summary(study, sweep->layout());
    for (const std::size_t point : points) summary.add(point, record(point));
    return summary.text(path);
  }
};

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

TEST_CASE("the summary gives the worst counterexample as a command", "[theory]") {
  const AuditedStudy run(false_bound);
  CHECK(run.flag("claim_small", 1) == "confirmed");
  CHECK(run.value("claim_small_witness", 3) == 1);
  CHECK(run.value("claim_small_margin", 3) == Approx(-1.0 / 3));
  const std::string text = run.summary("it's a $result.nc");
  CAPTURE(text);
  CHECK(has_text(text, "small: violated 2, confirmed 2, not applicable 1."));
  CHECK_FALSE(has_text(text, "covers"));
  CHECK(has_text(text, "replay 'it'\\''s a $result.nc' --at K=4.123456789012345 -o "));
  CHECK(has_text(run.summary("-r.nc"), "replay ./-r.nc "));
  for (const unsigned order : {1, 2, 3}) CHECK(run.summary("r.nc", order) == run.summary("r.nc"));
}

TEST_CASE("the summary says how sharp a true claim is", "[theory]") {
  const AuditedStudy run(false_bound + "[claims.loose]\nwhen = 'K > 2'\nthen = 'liminf(x) > 0'\n");
  CHECK(has_text(run.summary("r.nc"), "covers 40.0% of the 5 points"));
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
  CHECK(has_text(text, "a larger solver.t_end"));
  for (const std::string_view reason : std::span(analysis::reason_names).subspan(2)) {
    CHECK(advice_on(reason) != advice_on("none"));
  }
}

TEST_CASE("equilibria whose roots are unknown are neither ranked nor called stable", "[theory]") {
  // One integral within another leaves the roots unknown, at both x = 1 and x = 2.
  const std::string model = R"toml(
name = 'nested'
states.x.rate = 'x*(x - 1)*(2 - integral(integral(x(u), u, s - 1, s), s, t - 1, t))'
claims.apart = { then = 'equilibrium(x) < 1.5 or equilibrium(x) > 1.6' }
)toml";
  const AuditedStudy run(
      study::restore_study("model = 'nested'\nsolver.t_end = 0.1\nhistory = [{ x = 2 }]\n", model));
  CHECK(run.value("equilibrium_count") == 2);
  CHECK(std::isnan(run.value("x_equilibrium")));
  CHECK(std::isnan(run.value("root_real")));
  CHECK(run.flag("claim_apart") == "undecided");
  CHECK(has_text(run.summary("out.nc"), "found at 1 point; its stability is unknown at 1."));
}

}  // namespace refugia::run
