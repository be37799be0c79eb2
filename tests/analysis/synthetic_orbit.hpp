// An orbit given in closed form, recorded for the classifier without a solver.
#pragma once

#include <fmt/format.h>

#include <cmath>
#include <functional>
#include <string>
#include <vector>

#include "analysis/classify/classifier.hpp"
#include "analysis/criteria/rest.hpp"

namespace refugia::analysis::test {

/// Every state is a population, given by its logarithm as a function of time.
class SyntheticOrbit : public TrialRates {
 public:
  using Curve = std::function<double(double)>;
  /// The per-capita rate of one state, from the values of all.
  using Rate = std::function<double(std::size_t, const std::vector<double>&)>;

  SyntheticOrbit(const std::vector<Curve>& curves, double t_end)
      : model_(model_with(curves.size())), context(model_, {.t_end = t_end}, 1), curves_(curves) {
    orbit.windows.reset(curves.size(), 1);
    for (double from = 1; from < t_end;) {
      const double to = 1.4 * from + 1 > t_end ? t_end : std::ceil(1.25 * from);
      orbit.windows.add(to, segments(from, to));
      from = to;
    }
    now.time = t_end;
    now.longest_lag = 1;
    const std::vector<Segment> recent = segments(t_end - now.longest_lag, t_end);
    for (std::size_t i = 0; i < curves.size(); ++i) {
      const double slope = (curves[i](t_end + 1e-5) - curves[i](t_end - 1e-5)) / 2e-5;
      now.states.push_back({std::exp(recent[i].last), recent[i].last, slope,
                            std::exp(recent[i].low), std::exp(recent[i].high)});
    }
  }

  /// For an orbit whose first state rises through 1 at every whole time.
  void record_returns() {
    orbit.section = {0, 0};
    orbit.returns.reset(curves_.size(), 1);
    for (int loop = 1; loop < now.time; ++loop)
      orbit.returns.add(loop + 1, segments(loop, loop + 1));
  }

  /// Gives it a tangent with this logarithm.
  void record_tangent(const Curve& growth) {
    tangents.emplace();
    for (int time = 1; time <= now.time; ++time) {
      tangents->times.push_back(time);
      tangents->logarithms.push_back({growth(time)});
    }
  }

  Judgement judge(bool at_end = true) {
    PresentState start = now;
    for (auto& one : start.states) one.value = 1;
    reset(state, context, {}, equilibria, start);
    // The model only names the states, and lets them rest anywhere, so its own equilibria must not
    // be looked for.
    state.equilibria.searches = criteria::equilibria::most_searches;
    fate = {};
    fate.states.resize(curves_.size());
    return classify({context, orbit, now, *this, tangents ? &*tangents : nullptr, at_end}, state,
                    fate);
  }

  void at(std::span<const double> coordinates, std::span<double> rates) const override {
    std::vector<double> values(rates.size());
    for (std::size_t i = 0; i < values.size(); ++i)
      values[i] = std::isnan(coordinates[i]) ? now.states[i].value : std::exp(coordinates[i]);
    for (std::size_t i = 0; i < values.size(); ++i)
      rates[i] = rate ? rate(i, values) : now.states[i].growth_rate;
  }

 private:
  model::Model model_;

 public:
  Context context;
  RecordedOrbit orbit;
  PresentState now;
  std::optional<TangentGrowth> tangents;
  std::vector<Equilibrium> equilibria;
  Rate rate;  ///< if empty, the rates do not depend on the states
  ClassifierState state;
  Fate fate;

 private:
  static model::Model model_with(std::size_t count) {
    std::string text = "name = 'synthetic'\n";
    for (std::size_t i = 0; i < count; ++i)
      text += fmt::format("[states.x{0}]\nrate = 'x{0}*(x{0} - x{0}(t - 1))'\n", i);
    return model::parse_model(text);
  }

  [[nodiscard]] std::vector<Segment> segments(double from, double to) const {
    constexpr double step = 1.0 / 16;
    std::vector<Segment> all;
    for (const Curve& curve : curves_) {
      Segment whole{curve(from), curve(from), curve(from), curve(from), 0};
      for (int k = 1; from + k * step <= to; ++k) {
        const double next = curve(from + k * step);
        whole.join({0, next, next, next, step * (std::exp(whole.last) + std::exp(next)) / 2});
      }
      all.push_back(whole);
    }
    return all;
  }

  std::vector<Curve> curves_;
};

}  // namespace refugia::analysis::test
