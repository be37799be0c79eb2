// The built-in models' equilibria and roots against closed forms and independent values.
#include <algorithm>
#include <cmath>
#include <map>
#include <numbers>
#include <random>

#include "analysis/equilibria/equilibria.hpp"
#include "refugia/formula/evaluator.hpp"
#include "support/catch.hpp"

namespace refugia::analysis {
namespace {

struct BuiltinPoint {
  explicit BuiltinPoint(const std::string& name, const std::map<std::string, double>& values = {})
      : model(model::builtin_model(name)), finder(model), parameters(model.default_parameters()) {
    for (const auto& [parameter, value] : values) (*this)[parameter] = value;
  }

  double& operator[](const std::string& name) {
    return parameters.at(model.find_parameter(name).value());
  }
  [[nodiscard]] double output(const std::string& name) const {
    return formula::Evaluator(model.names.at(name))({.parameters = parameters});
  }
  [[nodiscard]] Equilibrium interior() const {
    Equilibrium first = finder.find(parameters).at(0);
    REQUIRE(first.interior);
    REQUIRE(first.root);
    return first;
  }

  model::Model model;
  EquilibriumFinder finder;
  std::vector<double> parameters;
};

/// Checks the threshold of u' = -a u - b u(t - tau), for b > a.
void check_hopf_point(BuiltinPoint point, double a, double b) {
  const double frequency = std::sqrt(b * b - a * a);
  const double tau = std::acos(-a / b) / frequency;
  point["tau"] = tau;
  CHECK(std::abs(*point.interior().root - std::complex(0.0, frequency)) < 1e-12);
  point["tau"] = tau * (1 - 1e-9);
  CHECK(point.interior().root->real() < 0);
  point["tau"] = tau * (1 + 1e-9);
  CHECK(point.interior().root->real() > 0);
}

}  // namespace

TEST_CASE("Hopf thresholds match their closed forms", "[equilibria]") {
  for (const double r : {0.01, 1.0, 8.0}) {
    check_hopf_point(BuiltinPoint("hutchinson", {{"r", r}, {"K", 500}}), 0, r);
  }
  for (const double p : {1.5, 8.0, 300.0}) {
    check_hopf_point(BuiltinPoint("nicholson", {{"p", p}, {"delta", 0.175}, {"a", 1e-3}}), 0.175,
                     0.175 * (std::log(p / 0.175) - 1));
  }
  for (const double n : {4.5, 10.0, 50.0}) {
    check_hopf_point(BuiltinPoint("mackey-glass", {{"n", n}, {"beta", 0.2}, {"gamma", 0.1}}), 0.1,
                     0.1 * (n / 2 - 1));
  }
}

TEST_CASE("equilibria and roots match values computed with SciPy", "[equilibria]") {
  const auto check = [](const BuiltinPoint& point, double x, double y, std::complex<double> root) {
    const Equilibrium e = point.interior();
    CHECK(e.state[0] == Approx(x).epsilon(1e-10));
    CHECK(e.state[1] == Approx(y).epsilon(1e-10));
    CHECK(std::abs(*e.root - root) < 1e-9);
  };
  check(BuiltinPoint("stage-proportional-refuge"), 1.02863832351, 0.123436598822, -0.129349060376);
  check(BuiltinPoint(
            "stage-proportional-refuge",
            {{"alpha", 1}, {"gamma", 0.02}, {"k", 1.7}, {"d", 0.43}, {"p", 0.2}, {"tau", 25}}),
        0.0088836008891, 0.0209900895426, {0.00131012893494, 0.23974100548});
  check(BuiltinPoint("lv-refuge-feedback"), 7.15296855202, 0.768645701346,
        {-2.25679269862, 1.04935493958});
  check(BuiltinPoint("hassell-varley-refuge"), 0.876984191416, 1.25779369172,
        {0.167688260978, 0.224028881015});
}

TEST_CASE("the search finds the closed-form equilibrium wherever it exists, and no other",
          "[equilibria]") {
  std::mt19937_64 random(5);
  std::uniform_real_distribution<double> uniform(0, 1);
  for (const std::string& name : model::builtin_model_names()) {
    BuiltinPoint point(name);
    const std::string prey = point.model.states[0].name + "_star";
    if (!point.model.names.contains(prey) || name == "stage-saturating-loss") continue;
    for (int trial = 0; trial < 200; ++trial) {
      for (std::size_t i = 0; i < point.parameters.size(); ++i) {
        const model::Parameter& p = point.model.parameters[i];
        const double u = uniform(random);
        point.parameters[i] = p.upper.value == 1 ? u : p.default_value * std::pow(6, 2 * u - 1);
      }
      CAPTURE(name, point.parameters);
      const bool pair = point.model.dynamic_count > 1;
      const bool exists = point.output(prey) > 0 && (!pair || point.output("y_star") > 0) &&
                          (!pair || !name.starts_with("stage") || point["k"] > point["d"]) &&
                          (name != "holling-refuge" || point.output(prey) > point["m"]);
      const auto found = point.finder.find(point.parameters);
      REQUIRE(std::ranges::count(found, true, &Equilibrium::interior) == (exists ? 1 : 0));
      if (!exists) continue;
      CHECK(found[0].root);
      CHECK(found[0].state[0] == Approx(point.output(prey)).epsilon(1e-8));
      if (pair) CHECK(found[0].state[1] == Approx(point.output("y_star")).epsilon(1e-7));
    }
  }
}

TEST_CASE("Li's model on its boundary", "[equilibria]") {
  BuiltinPoint point("stage-proportional-refuge");
  const auto found = point.finder.find(point.parameters);
  REQUIRE(found.size() == 3);
  const double mature = 3 / std::numbers::e;
  CHECK(found[1].state[0] == Approx(mature).epsilon(1e-13));
  CHECK(found[1].state[2] == Approx(3 * mature * (1 - std::exp(-1)) / 0.2).epsilon(1e-10));
  CHECK(found[1].invasion_rate[1] == Approx(0.8 - 0.5).epsilon(1e-13));
  CHECK(found[2].singular);
}

TEST_CASE("the refuge p_star maximises the predator", "[equilibria]") {
  BuiltinPoint point("stage-proportional-refuge", {{"alpha", 1.5}, {"k", 0.9}});
  const double best = point.output("p_star");
  CHECK(best == Approx(0.379203).margin(1e-6));
  point["p"] = best;
  const double most = point.interior().state[1];
  for (const double p : {best - 1e-3, best + 1e-3}) {
    point["p"] = p;
    CHECK(point.interior().state[1] < most);
  }
}

}  // namespace refugia::analysis
