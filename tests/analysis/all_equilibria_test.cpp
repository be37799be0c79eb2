// Every equilibrium of small models, in any units, against the roots of polynomials derived by
// hand.
#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <functional>
#include <random>

#include "analysis/equilibria/equilibria.hpp"
#include "support/catch.hpp"

namespace refugia::analysis {
namespace {

/// The coefficients, the constant one first.
struct Polynomial : std::vector<double> {
  using std::vector<double>::vector;

  double operator()(double x) const {
    double sum = 0;
    for (std::size_t k = size(); k-- > 0;) sum = sum * x + at(k);
    return sum;
  }
};

Polynomial operator*(const Polynomial& a, const Polynomial& b) {
  Polynomial product(a.size() + b.size() - 1, 0.0);
  for (std::size_t i = 0; i < a.size(); ++i) {
    for (std::size_t k = 0; k < b.size(); ++k) product[i + k] += a[i] * b[k];
  }
  return product;
}

Polynomial operator-(Polynomial a, const Polynomial& b) {
  a.resize(std::max(a.size(), b.size()));
  for (std::size_t k = 0; k < b.size(); ++k) a[k] -= b[k];
  return a;
}

using Values = std::vector<double>;

/// The zeros of a function that is monotone between neighbouring points.
Values zeros_between(const std::function<double(double)>& f, const Values& points) {
  Values zeros;
  for (std::size_t k = 1; k < points.size(); ++k) {
    double low = points[k - 1];
    double high = points[k];
    const bool rises = f(high) > 0;
    if ((f(low) > 0) == rises) continue;
    for (int step = 0; step < 80; ++step) {
      const double middle = (low + high) / 2;
      ((f(middle) > 0) == rises ? high : low) = middle;
    }
    zeros.push_back(low);
  }
  return zeros;
}

/// By Rolle's theorem, the roots of the derivative separate those of the polynomial.
Values roots_within(const Polynomial& p, double low, double high) {
  if (p.size() < 2) return {};
  Polynomial slope;
  for (std::size_t k = 1; k < p.size(); ++k) slope.push_back(static_cast<double>(k) * p[k]);
  Values points = roots_within(slope, low, high);
  points.insert(points.begin(), low);
  points.push_back(high);
  return zeros_between(p, points);
}

struct ParameterRange {
  double low, high;
};

/// The rates are those of x, y, z and w, in the parameters a, b, c and d. The model holds each
/// state in a random unit, and time too. `expected` gives x at each interior equilibrium, and
/// `most` is the greatest number of them, which the draws must reach.
void check_family(const std::vector<std::string>& rates, const std::vector<ParameterRange>& ranges,
                  const std::function<Values(double, double, double, double)>& expected,
                  std::size_t most, const std::string& kind = "population") {
  std::string text = "name = 'family'\n[parameters]\na = 1\nb = 1\nc = 1\nd = 1\npace = 1\n";
  std::string definitions = "[define]\n";
  std::string states;
  for (std::size_t i = 0; i < rates.size(); ++i) {
    text += fmt::format("unit{} = 1\n", i);
    definitions += fmt::format("{} = 'N{}/unit{}'\n", "xyzw"[i], i, i);
    states += fmt::format("[states.N{0}]\nkind = '{2}'\nrate = 'pace*unit{0}*({1})'\n", i, rates[i],
                          kind);
  }
  const EquilibriumFinder finder(model::parse_model(text + definitions + states));
  std::mt19937_64 random(12);
  const auto draw = [&](double low, double high) {
    return low * std::pow(high / low, std::uniform_real_distribution<double>()(random));
  };
  std::size_t most_seen = 0;
  for (int trial = 0; trial < 400; ++trial) {
    Values p(4, 1.0);
    for (std::size_t k = 0; k < ranges.size(); ++k) p[k] = draw(ranges[k].low, ranges[k].high);
    p.push_back(draw(1e-9, 1e4));
    for (std::size_t i = 0; i < rates.size(); ++i) p.push_back(draw(1e-6, 1e9));
    Values found;
    for (const Equilibrium& e : finder.find(p)) {
      if (e.interior) found.push_back(e.state[0] / p[5]);
    }
    Values right = expected(p[0], p[1], p[2], p[3]);
    std::ranges::sort(found);
    std::ranges::sort(right);
    CAPTURE(rates, trial, p, found, right);
    REQUIRE(found.size() == right.size());
    for (std::size_t k = 0; k < found.size(); ++k) {
      REQUIRE(found[k] == Approx(right[k]).epsilon(1e-7));
    }
    most_seen = std::max(most_seen, found.size());
  }
  CHECK(most_seen == most);
}

Values keep_if(Values values, const std::function<bool(double)>& wanted) {
  std::erase_if(values, std::not_fn(wanted));
  return values;
}

Values budworm_levels(double a, double b, double /*c*/ = 0, double /*d*/ = 0) {
  return roots_within(Polynomial{a, -a / b} * Polynomial{1, 0, 1} - Polynomial{0, 1}, 0, b);
}

}  // namespace

TEST_CASE("all equilibria of one population", "[equilibria]") {
  check_family({"a*x*(1 - x/b) - x^2/(1 + x^2)"}, {{0.05, 0.8}, {2, 2000}}, budworm_levels, 3);
  check_family(
      {"x*(x/a - 1)*(1 - x) - b*x^2/(c^2 + x^2)"}, {{1e-4, 0.5}, {0.01, 10}, {1e-3, 1}},
      [](double a, double b, double c, double) {
        const Polynomial growth = Polynomial{-1, 1 / a} * Polynomial{1, -1};
        return roots_within(growth * Polynomial{c * c, 0, 1} - Polynomial{0, b}, 0, 1);
      },
      2);
}

TEST_CASE("all equilibria of a predator and its prey", "[equilibria]") {
  SECTION("Holling III, with a predator that has other food") {
    check_family(
        {"a*x*(1 - x/b) - x^2*y/(1 + x^2)", "y*(1 + c*x^2/(1 + x^2) - y)"},
        {{0.1, 1}, {5, 200}, {0.01, 1}},
        [](double a, double b, double c, double) {
          const Polynomial q{1, 0, 1};
          return roots_within(Polynomial{a, -a / b} * q * q - Polynomial{0, 1, 0, 1 + c}, 0, b);
        },
        3);
  }
  SECTION("Holling IV") {
    check_family(
        {"x*(1 - x/a) - x*y/(b + x^2)", "y*(x/(b + x^2) - c)"}, {{0.5, 50}, {0.01, 2}, {0.05, 1}},
        [](double a, double b, double c, double) {
          return roots_within({c * b, -1, c}, 0, a);
        },
        2);
  }
  SECTION("Bazykin") {
    check_family(
        {"x*(1 - x/a) - x*y/(1 + x)", "y*(x/(1 + x) - b - c*y)"},
        {{10, 200}, {0.01, 0.5}, {0.005, 0.3}},
        [](double a, double b, double c, double) {
          const Polynomial q{1, 1};
          return roots_within(Polynomial{-b, 1 - b} - Polynomial{c, -c / a} * q * q, 0, a);
        },
        3);
  }
  SECTION("a refuge of fixed size") {
    check_family(
        {"x*(1 - x/a) - y*max(x - b, 0)", "y*(max(x - b, 0) - c)"},
        {{0.5, 50}, {0.01, 2}, {1e-6, 1}},
        [](double a, double b, double c, double) { return b + c < a ? Values{b + c} : Values{}; },
        1);
  }
}

TEST_CASE("all equilibria of competitors", "[equilibria]") {
  SECTION("a toggle switch") {
    check_family(
        {"a/(1 + y^2) - x", "b/(1 + x^2) - y"}, {{1, 100}, {1, 100}},
        [](double a, double b, double, double) {
          const Polynomial q = Polynomial{1, 0, 1} * Polynomial{1, 0, 1};
          return roots_within(Polynomial{a, -1} * q - Polynomial{0, b * b}, 0, a);
        },
        3);
  }
  SECTION("with Allee effects") {
    check_family(
        {"x*((x - a)*(1 - x) - c*y)", "y*((y - b)*(1 - y) - d*x)"},
        {{0.01, 0.5}, {0.01, 0.5}, {0.005, 0.5}, {0.005, 0.5}},
        [](double a, double b, double c, double d) {
          const Polynomial y = Polynomial{-a, 1} * Polynomial{1 / c, -1 / c};
          return roots_within((y - Polynomial{b}) * (Polynomial{1} - y) - Polynomial{0, d}, a, 1);
        },
        4);
  }
}

TEST_CASE("all equilibria of three and four states", "[equilibria]") {
  SECTION("a food chain") {
    check_family(
        {"x*(1 - x) - x*y/(a + x)", "y*(x/(a + x) - b) - y*z/(1 + y)", "z*(y/(1 + y) - c/(1 + c))"},
        {{0.05, 1}, {0.01, 0.5}, {0.05, 0.6}},
        [](double a, double b, double c, double) {
          return keep_if(roots_within(Polynomial{1, -1} * Polynomial{a, 1} - Polynomial{c}, 0, 1),
                         [&](double x) { return x / (a + x) > b; });
        },
        2);
  }
  SECTION("four budworms, in mixed coordinates") {
    const auto rate = [](const std::string& u) {
      return fmt::format("a*(1 - {0}/b) - {0}/(1 + {0}^2)", u);
    };
    check_family(
        {rate("x"), rate("(y/(1 + x))"), rate("(z/(x + y))"), "z + x - w - w^2"},
        {{0.2, 0.7}, {5, 100}},
        [](double a, double b, double, double) {
          const Values levels = budworm_levels(a, b);
          Values all;
          for (const double x : levels) all.insert(all.end(), levels.size() * levels.size(), x);
          return all;
        },
        27);
  }
  SECTION("a ring of patches that gain only from each other") {
    check_family(
        {"a*(y + z) - x - x^2", "a*(x + z) - y - y^2", "a*(x + y) - z - z^2"}, {{0.1, 10}},
        [](double a, double, double, double) { return a > 0.5 ? Values{2 * a - 1} : Values{}; }, 1);
  }
}

TEST_CASE("all equilibria of rates that are not rational", "[equilibria]") {
  SECTION("an exponential") {
    // x exp(-x) is greatest at 1.
    check_family(
        {"a*x^2*exp(-x) - x"}, {{1, 1e6}},
        [](double a, double, double, double) {
          return zeros_between([&](double x) { return a * x * std::exp(-x) - 1; }, {0, 1, 100});
        },
        2);
  }
  SECTION("a predator whose response saturates beyond what a double can tell") {
    check_family(
        {"x*(1 - x) - y*(1 - exp(-a*x))", "y*(1 - exp(-a*x)) - y^2/b"}, {{1e4, 1e6}, {0.05, 0.2}},
        [](double a, double b, double, double) {
          const auto net = [&](double x) {
            return 1 - x - b * std::pow(std::expm1(-a * x), 2) / x;
          };
          return zeros_between(net, {1e-18, 1 / a, 0.5, 1});
        },
        3);
  }
  SECTION("a power that is a parameter") {
    // x^(b - 1)/(1 + x^b) is greatest where x^b = b - 1.
    check_family(
        {"a*x^b/(1 + x^b) - x"}, {{1, 20}, {1.5, 12}},
        [](double a, double b, double, double) {
          const auto net = [&](double x) {
            return a * std::pow(x, b - 1) / (1 + std::pow(x, b)) - 1;
          };
          return zeros_between(net, {0, std::pow(b - 1, 1 / b), a + 1});
        },
        2);
  }
  SECTION("logarithms") {
    check_family(
        {"x*log(1/x)*log(x/a)"}, {{1e-6, 0.99}},
        [](double a, double, double, double) {
          return Values{a, 1};
        },
        2);
  }
  SECTION("a rate that vanishes at a kink") {
    const auto both = [](double a, double, double, double) { return Values{a, 1}; };
    check_family({"x*(1 - x)*(max(x - a, 0) - 2*max(a - x, 0))"}, {{1e-6, 0.9}}, both, 2);
    check_family({"x*(1 - x)*min(x - a, 0.5*(x - a))"}, {{1e-6, 0.9}}, both, 2);
  }
  SECTION("a harvest above a threshold") {
    check_family(
        {"x*(1 - x) - if(x > a, b, 0)"}, {{0.01, 2}, {0.05, 0.4}},
        [](double a, double b, double, double) {
          if (a > 1) return Values{1};
          return roots_within({-b, 1, -1}, a, 1);
        },
        2);
  }
}

TEST_CASE("all equilibria of real states", "[equilibria]") {
  check_family(
      {"x - x^3/3 - y + a", "x - b*y"}, {{0.01, 1}, {0.5, 10}},
      [](double a, double b, double, double) {
        return roots_within({a, 1 - 1 / b, 0, -1.0 / 3}, -10, 10);
      },
      3, "real");
}

TEST_CASE("parameters may remove a term or put an equilibrium on a kink", "[equilibria]") {
  const EquilibriumFinder finder(model::parse_model(R"(
name = "kink"
parameters = { a = 1, b = 1, c = 1 }
states.x.rate = 'x*(exp(-c*x) - x) - max(a*x - b, 0)'
)"));
  for (const Values& parameters : {Values{0, 0, 0}, Values{1, 1, 0}, Values{0, 1, 0}}) {
    CAPTURE(parameters);
    const auto found = finder.find(parameters);
    REQUIRE(found.size() == 2);
    CHECK(found[0].state[0] == Approx(1).epsilon(1e-12));
  }
}

}  // namespace refugia::analysis
