#include "analysis/equilibria/equilibria.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <numbers>

#include "support/catch.hpp"

namespace refugia::analysis {
namespace {

/// The states are x, y and z; a rate that begins with '!' is that of a real state.
model::Model model_of_rates(const std::vector<std::string>& rates) {
  std::string text = "name = 'test'\n";
  for (std::size_t i = 0; i < rates.size(); ++i) {
    const bool real = rates[i].starts_with('!');
    text += fmt::format("[states.{}]\nkind = '{}'\nrate = '{}'\n", "xyz"[i],
                        real ? "real" : "population", rates[i].substr(real ? 1 : 0));
  }
  return model::parse_model(text);
}

std::vector<Equilibrium> equilibria_of(const std::vector<std::string>& rates) {
  return EquilibriumFinder(model_of_rates(rates)).find({});
}

std::vector<double> interior_values(const std::vector<Equilibrium>& found) {
  std::vector<double> values;
  for (const Equilibrium& e : found) {
    if (e.interior) values.push_back(e.state[0]);
  }
  std::ranges::sort(values);
  return values;
}

void check_values(const std::vector<double>& found, const std::vector<double>& expected) {
  REQUIRE(found.size() == expected.size());
  for (std::size_t i = 0; i < found.size(); ++i)
    CHECK(found[i] == Approx(expected[i]).epsilon(1e-9));
}

bool has_root(const Equilibrium& e, std::complex<double> root, double tolerance = 1e-9) {
  return e.root && std::abs(*e.root - root) < tolerance;
}

}  // namespace

TEST_CASE("several equilibria are found, the most stable first", "[equilibria]") {
  const auto found = equilibria_of({"-x*(x - 1)*(x - 2)*(x - 3)"});
  REQUIRE(found.size() == 4);
  CHECK(has_root(found[0], -6));
  CHECK(has_root(found[1], -2));
  CHECK(has_root(found[2], 2));
  CHECK(found[3].invasion_rate[0] == 6);
  CHECK_FALSE(found[3].root);
  check_values(interior_values(equilibria_of({"-x*(x - 1)*(x - 2)*(x - 3)*(x - 4)*(x - 5)"})),
               {1, 2, 3, 4, 5});
  check_values(interior_values(equilibria_of({"-x*(x - 1)*(x - 1.001)"})), {1, 1.001});
  check_values(interior_values(equilibria_of({"x*(1 - x)*log(x/0.3)"})), {0.3, 1});
  check_values(interior_values(equilibria_of({"x*log(1e9/x)"})), {1e9});
  check_values(interior_values(equilibria_of({"!y", "!x - x^3 - y"})), {-1, 0, 1});
}

TEST_CASE("equilibria are found at any scale", "[equilibria]") {
  for (const double unit : {1e-15, 1e-9, 1.0, 1e9, 1e15}) {
    CAPTURE(unit);
    const auto found = equilibria_of({fmt::format("x*(1 - x/(4*{0})) - x*y/({0} + x)", unit),
                                      fmt::format("y*(0.6*x/({} + x) - 0.3)", unit)});
    REQUIRE(found.size() == 3);
    check_values(found[0].state, {unit, 1.5 * unit});
    CHECK(has_root(found[0], {0.0625, std::sqrt(0.1125 - 0.0625 * 0.0625)}));
    check_values(
        interior_values(equilibria_of({fmt::format("x*(x/{0} - 1)*(1 - x/(5*{0}))", unit)})),
        {unit, 5 * unit});
    check_values(interior_values(equilibria_of({fmt::format("x*(1 - y/{})", unit), "!x - y"})),
                 {unit});
  }
}

TEST_CASE("a rate that only tends to 0 makes no equilibrium", "[equilibria]") {
  CHECK(interior_values(equilibria_of({"x*(2 - x) - x*y/(x + y)", "0.5*x*y/(x + y) - 0.5*y"}))
            .empty());
  CHECK(interior_values(equilibria_of({"x*x/(1 + x) - x"})).empty());
  CHECK(equilibria_of({"!exp(-x)"}).empty());
  CHECK(equilibria_of({"!if(x < 1, 2, -2) - x"}).empty());
}

TEST_CASE("a population with immigration is never missing", "[equilibria]") {
  const auto found = equilibria_of({"2 - x"});
  REQUIRE(found.size() == 1);
  CHECK(found[0].interior);
}

TEST_CASE("real states may be 0 or negative at an equilibrium", "[equilibria]") {
  const auto found = equilibria_of({"x*(1 - x)", "!x - 1 - y", "!-3*x - 2*z"});
  REQUIRE(found.size() == 2);
  CHECK(found[0].interior);
  check_values(found[0].state, {1, 0, -1.5});
  check_values(found[1].state, {0, -1, 0});
  CHECK(found[1].leading_rate == 1);
}

TEST_CASE("a point without a linearisation is singular", "[equilibria]") {
  const auto origin = [](const std::vector<std::string>& rates) {
    Equilibrium e = equilibria_of(rates).back();
    REQUIRE(e.state[0] == 0);
    return e;
  };
  const Equilibrium ratio = origin({"x*(1 - x) - x*y/(x + y)", "x*y/(x + y) - 0.5*y"});
  CHECK(ratio.singular);
  CHECK(std::isnan(ratio.invasion_rate[0]));
  CHECK(std::isnan(ratio.leading_rate));
  CHECK(origin({"sqrt(x) - x"}).singular);
  CHECK(origin({"x*(1 - x) - if(x > 0, 0.1, 0)"}).singular);
  CHECK(equilibria_of({"!-x - 0.5*abs(x)"}).at(0).singular);
  CHECK(equilibria_of({"!1 - x + 0.5*max(x - x(t - 1), 0)"}).at(0).singular);
  CHECK(has_root(equilibria_of({"!-x - x*abs(x)"}).at(0), -1));
  CHECK(origin({"if(x > 0, x*(2 - x), 0)"}).invasion_rate[0] == 2);
}

TEST_CASE("an invasion rate is the limit as the invader becomes rare", "[equilibria]") {
  for (const double gamma : {0.005, 0.3, 0.5, 1.0}) {
    const std::string eaten = fmt::format("x*y/(3*y^{} + x)", gamma);
    const auto found = equilibria_of({"x*(1 - x) - " + eaten, "0.7*" + eaten + " - 0.2*y"});
    const Equilibrium* met = met_by_invader(found, 1);
    REQUIRE(met != nullptr);
    CHECK(met->invasion_rate[1] == Approx(0.5).epsilon(1e-12));
  }
}

TEST_CASE("invaders with lags or stages grow at their rightmost root", "[equilibria]") {
  const auto delayed = equilibria_of({"x*(1 - x - y)", "x(t - 1)*y(t - 1) - y^2"});
  CHECK(met_by_invader(delayed, 1)->invasion_rate[1] == Approx(0.5671432904097838).epsilon(1e-12));
  const auto staged = equilibria_of({"4*y - x", "x - y - y^2"});
  CHECK(met_by_invader(staged, 0)->invasion_rate[0] == Approx(1).epsilon(1e-12));
  CHECK(met_by_invader(staged, 1)->invasion_rate[1] == Approx(1).epsilon(1e-12));
}

TEST_CASE("distributed and state-dependent lags have roots", "[equilibria]") {
  // Crowding by the mean over a window of length 1 turns unstable at r = pi^2/2, with root i pi.
  const std::complex<double> hopf(0, std::numbers::pi);
  CHECK(has_root(equilibria_of({"pi^2/2*x*(1 - integral(x(s), s, t - 1, t))"}).at(0), hopf));
  CHECK(has_root(equilibria_of({"pi^2/2*x*(1 - integral(x(t - s), s, 0, 1))"}).at(0), hopf));
  // A long exponential memory is a second state, with z^2 + 2 z + 6 = 0.
  CHECK(has_root(equilibria_of({"3*x*(1 - integral(2*exp(2*s - 2*t)*x(s), s, t - 30, t))"}).at(0),
                 {-1, std::sqrt(5)}));
  CHECK(has_root(equilibria_of({"pi*x*(1 - x(t - x/2))"}).at(0), hopf));
}

TEST_CASE("a hundred lags", "[equilibria]") {
  // The mean of exp(-i pi lag) over the lags (k + 1/2)/100 is -i/(100 sin(pi/200)).
  std::string sum = "0";
  for (int k = 0; k < 100; ++k) sum += fmt::format(" + x(t - {})", (k + 0.5) / 100);
  const auto found = equilibria_of({"100*pi*sin(pi/200)*x*(1 - (" + sum + ")/100)"});
  CHECK(has_root(found.at(0), {0, std::numbers::pi}));
}

TEST_CASE("fifty species", "[equilibria]") {
  // At the equilibrium each is 1/6; a departure with sum 0 follows u' = -u(t - 6)/6.
  std::string total = "x0";
  std::string states;
  for (int i = 0; i < 50; ++i) {
    if (i > 0) total += fmt::format(" + x{}", i);
    states += fmt::format("[states.x{0}]\nrate = 'x{0}*(1 - x{0}(t - 6) - 0.1*total)'\n", i);
  }
  const auto model =
      model::parse_model("name = 'many'\n[define]\ntotal = '" + total + "'\n" + states);
  const auto found = EquilibriumFinder(model).find({});
  check_values(found.at(0).state, std::vector<double>(50, 1.0 / 6));
  CHECK(has_root(found[0], std::complex(-0.3181315052047641, 1.3372357014306895) / 6.0));
  CHECK(found.back().invasion_rate[49] == 1);
}

TEST_CASE("a model that depends on the time has a notice and no equilibria", "[equilibria]") {
  for (const char* rate :
       {"x*(1 + 0.1*sin(t) - x)", "x*(1 - x(t/2))", "x*(1 - x(t - 1 - sin(t)/2))",
        "x*(if(t < 1e7, 1, 2) - x)", "1 - integral(x(s), s, 0, t)", "x(0) - x"}) {
    CAPTURE(rate);
    const EquilibriumFinder finder(model_of_rates({rate}));
    CHECK_FALSE(finder.notice().empty());
    CHECK(finder.find({}).empty());
    CHECK_FALSE(finder.refine({}, std::vector{1.0}));
  }
}

TEST_CASE("refining keeps missing populations at 0", "[equilibria]") {
  const EquilibriumFinder finder(model_of_rates({"x*(2 - x - y)", "y*(x - 1)"}));
  const auto prey_alone = finder.refine({}, std::vector{1.9, 0.0});
  REQUIRE(prey_alone);
  check_values(prey_alone->state, {2, 0});
  CHECK(prey_alone->invasion_rate[1] == Approx(1));
  check_values(finder.refine({}, std::vector{1.1, 0.8})->state, {1, 1});
  CHECK_FALSE(finder.refine({}, std::vector{0.0, 1.0}));
}

}  // namespace refugia::analysis
