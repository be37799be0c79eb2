#include "continuation/search/simulation.hpp"

#include <memory>
#include <utility>

#include "analysis/classify/attractors.hpp"
#include "continuation/criteria.hpp"
#include "continuation/equations/field.hpp"
#include "solver/integrator.hpp"
#include "sweep/explanation.hpp"

namespace refugia::continuation {
namespace {

using analysis::Fate;
using analysis::Kind;

/// A member that takes long is on chaos or a torus, or else near a bifurcation whose branches other
/// points will give. So it is cut short, unless the study has a budget of its own.
study::Study cell_of(const Setting& setting, const GridIndex& index) {
  const study::Study cell = setting.study.at_point(setting.box.point_of(index));
  std::vector<std::string> overrides{"output.exponents=1"};
  if (cell.solver().max_steps == solver::Settings().max_steps)
    overrides.push_back(
        "solver.max_steps=" +
        std::to_string(criteria::search::steps_of_member / (setting.box.dimension() == 1 ? 1 : 3)));
  return study::restore_study(cell.resolved_text(), cell.model().text, overrides);
}

/// One period of an orbit that has settled, with a few readings in each of the solver's steps.
struct Lap {
  static constexpr std::size_t readings_per_step = 4;

  std::unique_ptr<model::InitialHistory> history;
  Solution solution;
  double start;
  Vector times{}, coordinates{};
};

class LapRecorder final : public solver::Client {
 public:
  LapRecorder(const Setting& setting, std::span<const double> parameters, std::span<Lap> laps)
      : setting_(setting), parameters_(parameters), laps_(laps) {}

  bool fill(solver::Lane& lane) override {
    if (laps_.empty()) return false;
    Lap& lap = *(in_lanes_[lane.slot()] = &laps_.front());
    laps_ = laps_.subspan(1);
    lane.begin(parameters_, *lap.history);
    lane.set_alarm(lap.start);
    return true;
  }

  bool observe(solver::Lane& lane) override {
    Lap& lap = *in_lanes_[lane.slot()];
    const double from = std::max(lane.step_start(), lap.start);
    const double end = lap.start + lap.solution.period, to = std::min(lane.time(), end);
    if (setting_.equations.is_map) {
      for (long time = std::lround(std::floor(from)) + 1; time <= to; ++time) read(lane, time, lap);
    } else {
      for (std::size_t k = lap.times.empty() ? 0 : 1; to > from && k <= Lap::readings_per_step; ++k)
        read(lane, std::lerp(from, to, static_cast<double>(k) / Lap::readings_per_step), lap);
    }
    lane.set_alarm(0);
    return lane.time() < end;
  }

  void end(solver::Lane& lane, solver::Outcome /*outcome*/) override {
    in_lanes_[lane.slot()]->times.clear();
  }

 private:
  void read(const solver::Lane& lane, double time, Lap& lap) const {
    lap.times.push_back((time - lap.start) / lap.solution.period);
    for (const std::size_t i : states_of(lap.solution.face))
      lap.coordinates.push_back(lane.solution().coordinate(setting_.equations.states[i], time));
  }

  const Setting& setting_;
  std::span<const double> parameters_;
  std::span<Lap> laps_;
  std::array<Lap*, solver::Integrator::lane_count> in_lanes_{};
};

/// The solver's steps are short where the orbit turns fast, so they make a good first mesh.
Solution solution_of(Lap lap, bool is_map) {
  Solution solution = std::move(lap.solution);
  if (is_map) {
    solution.mesh = Mesh::generations(lap.times.size());
    solution.profile = std::move(lap.coordinates);
    return solution;
  }
  const std::size_t gaps = lap.times.size() - 1, width = lap.coordinates.size() / lap.times.size();
  const std::size_t intervals = std::clamp(gaps / (2 * Lap::readings_per_step),
                                           std::min(gaps, criteria::mesh::fewest_intervals),
                                           criteria::mesh::most_intervals / 2);
  Vector edges{0};
  for (std::size_t i = 1; i < intervals; ++i) {
    const double time = lap.times[i * gaps / intervals];
    if (time > edges.back() + 1e-9 && time < 1 - 1e-9) edges.push_back(time);
  }
  edges.push_back(1);
  solution.mesh = Mesh::with_edges(std::move(edges));
  for (std::size_t node = 0, k = 0; node < solution.mesh.nodes(); ++node) {
    const double time = solution.mesh.time_of(node);
    while (k + 1 < gaps && lap.times[k + 1] <= time) ++k;
    const double share = std::min((time - lap.times[k]) / (lap.times[k + 1] - lap.times[k]), 1.0);
    for (std::size_t i = 0; i < width; ++i) {
      solution.profile.push_back(
          std::lerp(lap.coordinates[k * width + i], lap.coordinates[(k + 1) * width + i], share));
    }
  }
  return solution;
}

Vector means_in(const model::Model& model, const Fate& fate) {
  Vector means;
  for (const analysis::StateFate& state : std::span(fate.states).first(model.dynamic_count))
    means.push_back(
        state.survival == analysis::Survival::dies || !std::isfinite(state.mean) ? 0 : state.mean);
  return means;
}

/// The distinct attractors of one point.
class Census {
 public:
  Census(const Setting& setting, const Place& place) : setting_(setting), place_(place) {}

  void add(const Fate& fate, std::unique_ptr<model::InitialHistory> history) {
    const auto is_same = [&](const Fate* other) {
      return analysis::is_same_attractor(setting_.model(), fate, *other);
    };
    if (fate.kind > Kind::periodic || std::ranges::any_of(fates_, is_same)) return;
    fates_.push_back(&fate);
    Solution solution = constant_solution(setting_, place_, means_in(setting_.model(), fate));
    if (fate.kind == Kind::equilibrium) {
      solutions.push_back(std::move(solution));
      return;
    }
    constexpr std::size_t most_cycles = 8;  // more are a continuum
    if (!(fate.period > 0) || laps.size() == most_cycles) return;
    // A lap begins at the forcing's phase 0, or at a whole generation.
    const double unit = setting_.equations.is_forced ? solution.period
                        : setting_.equations.is_map  ? 1
                                                     : fate.period;
    solution.period = unit * std::max(1.0, std::round(fate.period / unit));
    solution.profile.clear();
    constexpr double further_laps = 10;
    const double start =
        solution.period * (std::ceil(fate.end_time / solution.period) + further_laps);
    laps.push_back({std::move(history), std::move(solution), start});
  }

  std::vector<Solution> solutions;
  std::vector<Lap> laps;

 private:
  const Setting& setting_;
  Place place_;
  std::vector<const Fate*> fates_;
};

}  // namespace

Solution constant_solution(const Setting& setting, const Place& place,
                           std::span<const double> states) {
  const Equations& equations = setting.equations;
  Solution solution{Face(equations.size()), place};
  for (std::size_t i = 0; i < equations.size(); ++i) {
    const double value = states[equations.states[i]];
    solution.face[i] = !equations.is_population[i] || value != 0;
    if (solution.face[i])
      solution.profile.push_back(equations.is_population[i] ? std::log(value) : value);
  }
  if (!equations.is_forced) return solution;
  solution.period = forcing_period_at(setting, place);
  const Mesh mesh = equations.is_map ? Mesh::generations(std::lround(solution.period))
                                     : Mesh::uniform(2 * criteria::mesh::fewest_intervals);
  solution.profile = resampled(solution.mesh, solution.profile, solution.width(), mesh);
  solution.mesh = mesh;
  return solution;
}

std::vector<Solution> simulated_attractors(const Setting& setting, const GridIndex& index) {
  const study::Study cell = cell_of(setting, index);
  Vector parameters(cell.model().parameters.size());
  cell.parameters(0, parameters);
  const sweep::Explanation found = sweep::explain(cell, 1);
  Census census(setting, setting.box.place_of(index));
  for (std::size_t j = 0; j < found.members.size(); ++j)
    census.add(found.members[j], cell.history(j, parameters));
  for (std::size_t j = 0; j < found.probes.size(); ++j)
    census.add(found.probe_fates[j],
               std::make_unique<model::ConstantHistory>(found.probes[j].start));
  for (const analysis::Community& community : found.boundary.communities) {
    // Off the means, which may be an equilibrium inside the cycle.
    const Vector start = times(1.1, means_in(cell.model(), community.fate));
    census.add(community.fate, std::make_unique<model::ConstantHistory>(start));
  }
  if (!census.laps.empty()) {
    solver::Settings settings = setting.study.solver();
    for (const Lap& lap : census.laps)
      settings.t_end = std::max(settings.t_end, lap.start + 2 * lap.solution.period);
    const solver::System system(cell.model(), settings);
    LapRecorder recorder(setting, parameters, census.laps);
    solver::Integrator(system).run(recorder);
  }
  for (Lap& lap : census.laps) {
    if (!lap.times.empty())
      census.solutions.push_back(solution_of(std::move(lap), setting.equations.is_map));
  }
  return std::move(census.solutions);
}

}  // namespace refugia::continuation
