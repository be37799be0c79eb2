#include "model/structure.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>
#include <string>
#include <vector>

#include "refugia/formula/evaluator.hpp"
#include "support/catch.hpp"

using namespace refugia;
using namespace refugia::model;

namespace {

Model with_rate(const std::string& rate, const std::string& more = "") {
  return parse_model("[parameters]\ng = 0.5\ntau = 3\n[states.x]\nrate = '" + rate +
                     "'\n[states.y]\nrate = '-y'\n" + more);
}

std::vector<double> sorted_values(const Model& model, const std::vector<formula::Expr>& formulas) {
  std::vector<double> values(formulas.size());
  const formula::Evaluator evaluator(formulas);
  evaluator({model.default_parameters()}, values);
  std::ranges::sort(values);
  return values;
}

}  // namespace

TEST_CASE("a model is autonomous however its kernels and lags are spelt") {
  for (const char* rate : {"x*(1 - x)",
                           "-x(t - tau)",
                           "-x((2*t - tau)/2)",
                           "-x((49*t - 1)/49)",
                           "-x(t - 1 - y^2)",
                           "-x(if(y > 1, t - 1, t - 2))",
                           "-x(max(t - tau, t - y))",
                           "-x(t - 1 + g*t - t*g)",
                           "integral(exp(-g*(t - s))*x(s), s, t - 2, t - 1)",
                           "integral(exp(g*s - g*t)*x(s), s, t - 2, t - 1)",
                           "integral(exp(s/tau - t/tau)*x(s), s, t - tau, t)",
                           "integral(exp(2*s - t - t)*x(s), s, t - 2, t)",
                           "integral(exp(g*tau*s - tau*(g*t))*x(s), s, t - 2, t)",
                           "integral(exp((g + tau)*s - g*t - t*tau)*x(s), s, t - 2, t)",
                           "integral(exp(-g*t + g*s)*x(s), s, t - 2, t)",
                           "integral(exp(g/tau*s - t*g/tau)*x(s), s, t - 2, t)",
                           "integral(exp(g*s)*x(s)*exp(-g*t), s, t - 2, t)",
                           "integral(exp(g*s)*(x(s) + y(s)), s, t - 2, t)/exp(g*t)",
                           "integral(g^t/g^s*x(s), s, t - 2, t)",
                           "integral(exp(s)^g*x(s), s, t - 2, t)*exp(-g*t)",
                           "integral(exp(-g*u)*x(t - u), u, 0, tau)",
                           "integral(cos(g*t - g*s)*x(s), s, t - 2, t)",
                           "integral(if(s < t - 1, 1, 2)*x(s), s, t - 2, t)",
                           "integral(integral(x(u), u, s - 1, s), s, t - 1, t)"}) {
    INFO(rate);
    const Model model = with_rate(rate);
    CHECK(model.structure->forcing == Forcing::none);
    CHECK(model.structure->frequencies.empty());
    CHECK(model.structure->autonomous == std::vector(model.states.size(), true));
  }
}

TEST_CASE("a rate, kernel or lag that changes with the time is forcing") {
  for (const char* rate : {"t - x",
                           "if(t > 5, 1, 0) - x",
                           "-x(t/2)",
                           "-x(g*t - 1)",
                           "-x(-1)",
                           "sin(t^2) - x",
                           "exp(-t)*sin(t) - x",
                           "t*sin(t) - t*sin(2*t) - x",
                           "integral(x(s), s, 0, t)",
                           "integral(exp(g*s - t)*x(s), s, t - 2, t - 1)",
                           "integral(exp(g*s - tau*t)*x(s), s, t - 2, t - 1)",
                           "integral(s*x(s), s, t - 2, t)",
                           "integral(exp(g*s)*x(s), s, t - 2, t)",
                           "integral(exp(g*s)*x(s), s, t - 2, t)*exp(g*t)",
                           "integral(exp(g*s) + x(s), s, t - 2, t)*exp(-g*t)",
                           "integral(exp(t*u), u, 0, 1)/integral(exp(t*u), u, 1, 2)",
                           "integral(exp(g*s), s, 0, t)*exp(-g*t)",
                           "integral(exp((g + tau)*s - g*t)*x(s), s, t - 2, t)",
                           "exp(t)*x - exp(t)*y",
                           "integral(x(u), u, 0, tau)"}) {
    INFO(rate);
    const Model model = with_rate(rate);
    CHECK(model.structure->forcing == Forcing::other);
    CHECK(model.structure->autonomous == std::vector{false, true});
  }
}

TEST_CASE("periodic forcing comes with its frequencies") {
  const Model model = with_rate("sin(g*t) + cos(g*t + 1) - x(t - 2 - cos(tau*t))");
  CHECK(model.structure->forcing == Forcing::periodic);
  CHECK(sorted_values(model, model.structure->frequencies) == std::vector{0.5, 3.0});
}

TEST_CASE("an integral of the seasons is periodic, over any window that keeps up with the time") {
  for (const char* window : {"t - tau, t", "t - 2 - sin(g*t), t", "t - x, t - x/2"}) {
    INFO(window);
    const Model model = with_rate(std::string("-x*integral(2 + cos(g*s), s, ") + window + ")");
    CHECK(model.structure->forcing == Forcing::periodic);
    CHECK(sorted_values(model, model.structure->frequencies) == std::vector{0.5});
  }
  for (const char* rate : {"integral(2 + cos(s), s, t/2, t)", "integral(s, s, t - x, t)"}) {
    INFO(rate);
    CHECK(with_rate(rate).structure->forcing == Forcing::other);
  }
}

TEST_CASE("seasons written with mod or floor are periodic, and a staircase is not") {
  const auto periods = [](const std::string& rate) {
    const Model model = with_rate(rate);
    std::vector<double> found;
    if (model.structure->forcing != Forcing::periodic) return found;
    for (const double frequency : sorted_values(model, model.structure->frequencies))
      found.push_back(std::round(2e6 * std::numbers::pi / std::abs(frequency)) / 1e6);
    return found;
  };
  for (const char* rate :
       {"if(mod(t, tau) < 1, 1, -x)", "mod(t - g, 2*tau - 3)", "mod(g*t, g*tau)",
        "t/tau - floor(t/tau)", "t - tau*floor(t/tau)", "floor(12*mod(t, tau))", "ceil(t/3) - t/3",
        "-x(tau*floor(t/tau))", "mod(t, 49/(16 + 1/3))", "mod(t, 1.5/g)", "atan(tan(pi*t/3))"}) {
    INFO(rate);
    CHECK(periods(rate) == std::vector{3.0});
  }
  CHECK(periods("mod(t, 49)") == std::vector{49.0});
  CHECK(periods("mod(floor(t), 2)") == std::vector{2.0, 1.0});
  CHECK(periods("sin(pi*t + sin(2*pi*t))") == std::vector{2.0, 1.0});
  for (const char* rate : {"floor(t)", "floor(t) < 5", "mod(t^2, 1)", "t - g*floor(t)",
                           "sign(t - 1)", "sin(t*sin(t))", "sin(t + (t > 5))", "mod(t, 1 + x)"}) {
    INFO(rate);
    CHECK(with_rate(rate).structure->forcing == Forcing::other);
  }
}

TEST_CASE("a value that depends on the time does not force the model") {
  const Model model = with_rate("-x", "[states.z]\nvalue = 'x*sin(t)'");
  CHECK_FALSE(model.structure->is_forced());
  CHECK(model.structure->autonomous == std::vector{true, true, false});
}

TEST_CASE("the lags are those of rates, values and both ends of windows") {
  const Model model = with_rate("x(t - tau)*x(t - tau) + integral((s - t + 5)*x(s), s, t - 5, t)",
                                "[states.z]\nvalue = 'y(t - g)'");
  const Lags& lags = model.structure->lags;
  CHECK(lags.states == std::vector<std::size_t>{0, 1});
  CHECK(sorted_values(model, lags.constant) == std::vector{0.5, 3.0, 5.0});
  CHECK(lags.variable_times.empty());
  CHECK(lags.bounded);
  CHECK(with_rate("-x").structure->lags.states.empty());
}

TEST_CASE("no constant bounds a lag that varies") {
  for (const char* rate :
       {"-x(t - y)", "-x(t/2)", "integral(x(s), s, 0, t)", "integral(x(t - 1 + u^2), u, -1, 1)"}) {
    INFO(rate);
    CHECK_FALSE(with_rate(rate).structure->lags.bounded);
  }
}

TEST_CASE("the history is read as far back as the formulas look at the start") {
  const Model model =
      with_rate("y(t/2 - tau) + y(t - x)", "[states.z]\nrate = '-z'\ninitial = 'x(t - g)'");
  const std::vector<Lookback>& lookbacks = model.structure->lookbacks;
  REQUIRE(lookbacks.size() == 2);
  CHECK(sorted_values(model, {lookbacks[0].lag, lookbacks[1].lag}) == std::vector{0.5, 3.0});
  CHECK((lookbacks[0].state == 1 && !lookbacks[0].constant));
  CHECK((lookbacks[1].state == 0 && lookbacks[1].constant));
}

TEST_CASE("A class is recognised only if what leaves went through the same switch as it entered") {
  const auto is_class = [](const std::string& entering, const std::string& leaving) {
    return with_rate(entering + " - exp(-g*tau)*" + leaving + " - g*x")
        .states[0]
        .integral_form.has_value();
  };
  CHECK(is_class("min(y, 1)", "min(y(t - tau), 1)"));
  CHECK(is_class("sign(y)", "sign(y(t - tau))"));
  CHECK_FALSE(is_class("max(y, 1)", "min(y(t - tau), 1)"));
  CHECK_FALSE(is_class("abs(y)", "sign(y(t - tau))"));
  CHECK_FALSE(is_class("(y < 1)", "(y(t - tau) == 1)"));
  CHECK(is_class("max(g, 3)*y", "max(g, 3)*y(t - tau)"));
  CHECK_FALSE(is_class("y", "if(g == 3, 0.5, 1)*y(t - tau)"));
}
