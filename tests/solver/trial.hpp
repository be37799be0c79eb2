// Solves a model given as text, straight through the integrator.
#pragma once

#include <cmath>
#include <functional>
#include <map>
#include <string>
#include <vector>

#include "solver/instruction_set.hpp"
#include "solver/integrator.hpp"

namespace refugia::solver::test {

using Curve = std::function<double(std::size_t state, double t)>;

class CurveHistory final : public model::InitialHistory {
 public:
  explicit CurveHistory(Curve curve) : curve_(std::move(curve)) {}
  [[nodiscard]] double value(std::size_t state, double when) const override {
    return curve_(state, when);
  }
  [[nodiscard]] bool is_constant(std::size_t /*state*/) const override { return false; }

 private:
  Curve curve_;
};

inline Curve flat(const std::vector<double>& values) {
  return [=](std::size_t state, double /*t*/) { return values[state]; };
}

struct Start {
  Curve history;
  std::vector<double> parameters{};  ///< the model's defaults if empty
};

struct Result {
  std::vector<std::vector<double>> values;  ///< by time, then state
  std::vector<double> final_coordinates;
  Outcome outcome = Outcome::finished;
  std::int64_t steps = 0;

  [[nodiscard]] double last(std::size_t state = 0) const { return values.back().at(state); }
};

class Trial final : public Client {
 public:
  Trial(const std::string& model_text, std::vector<Start> members, std::vector<double> times,
        double rtol)
      : model_(model::parse_model("name = 'trial'\n" + model_text)),
        members_(std::move(members)),
        times_(std::move(times)) {
    for (Start& member : members_) {
      if (member.parameters.empty()) member.parameters = model_.default_parameters();
      histories_.emplace_back(member.history);
    }
    const System system(model_, {.t_end = times_.back(), .rtol = rtol, .atol = rtol});
    Integrator(system).run(*this);
  }

  bool fill(Lane& lane) override {
    const std::size_t next = solutions.size();
    if (next == members_.size()) return false;
    in_slot_[lane.slot()] = next;
    solutions.emplace_back();
    lane.begin(members_[next].parameters, histories_[next]);
    lane.set_alarm(times_[0]);
    return true;
  }

  bool observe(Lane& lane) override {
    auto& values = solutions[in_slot_[lane.slot()]].values;
    while (values.size() < times_.size() && times_[values.size()] <= lane.time()) {
      const double when = times_[values.size()];
      lane.solution().all_states(when, values.emplace_back(model_.states.size()));
    }
    if (values.size() < times_.size()) lane.set_alarm(times_[values.size()]);
    return true;
  }

  void end(Lane& lane, Outcome outcome) override {
    Result& solution = solutions[in_slot_[lane.slot()]];
    solution.outcome = outcome;
    solution.steps = lane.steps();
    for (std::size_t i = 0; outcome == Outcome::finished && i < model_.dynamic_count; ++i) {
      solution.final_coordinates.push_back(lane.solution().coordinate(i, lane.time()));
    }
  }

  std::vector<Result> solutions;

 private:
  model::Model model_;
  std::vector<Start> members_;
  std::vector<CurveHistory> histories_;
  std::vector<double> times_;
  std::map<std::size_t, std::size_t> in_slot_;
};

inline Result solve(const std::string& model_text, const Curve& history, std::vector<double> times,
                    double rtol = 1e-9, std::vector<double> parameters = {}) {
  return Trial(model_text, {{history, std::move(parameters)}}, std::move(times), rtol).solutions[0];
}

/// A model of one state u that may have any sign.
inline std::string scalar(const std::string& rate, const std::string& parameters = "") {
  return "[parameters]\n" + parameters + "\n[states.u]\nkind = 'real'\nrate = '" + rate + "'\n";
}

/// Puts the choice of SIMD routines back at the end of a test.
struct SimdChoice {
  explicit SimdChoice(const std::string& name, bool machine_code = true) {
    select_instruction_set(name);
    allow_machine_code(machine_code);
  }
  ~SimdChoice() {
    select_instruction_set("auto");
    allow_machine_code(true);
  }
  SimdChoice(const SimdChoice&) = delete;
  SimdChoice& operator=(const SimdChoice&) = delete;
};

}  // namespace refugia::solver::test
