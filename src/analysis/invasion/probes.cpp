#include "analysis/invasion/probes.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "analysis/classify/verdict.hpp"
#include "analysis/criteria/boundary.hpp"
#include "analysis/generic_share.hpp"
#include "model/structure.hpp"

namespace refugia::analysis {
namespace {

using Beside = Probe::Beside;

// In a generic direction, so that opposite shares lie on opposite sides of a saddle's separatrix.
std::vector<double> displaced(const Context& context, const Survey& survey,
                              const Equilibrium& equilibrium, double share) {
  std::vector<double> start(
      equilibrium.state.begin(),
      equilibrium.state.begin() + static_cast<std::ptrdiff_t>(context.dimension()));
  for (std::size_t i = 0; i < start.size(); ++i) {
    const double direction = (i % 2 == 0 ? 1 : -1) * (0.3 + 0.7 * generic_share(i));
    start[i] += share * direction * (context.is_population(i) ? start[i] : survey.sizes[i]);
  }
  return start;
}

double displacement_at(const Equilibrium& equilibrium) {
  using namespace criteria::probes;
  if (!equilibrium.root) return displacement;
  return std::min(displacement,
                  displacement_in_roots * std::abs(*equilibrium.root) / equilibrium.rate_scale);
}

std::vector<std::vector<double>> starts_beside_unstable(const Context& context,
                                                        const Survey& survey,
                                                        const Equilibrium& equilibrium) {
  if (equilibrium.root && equilibrium.root->imag() > 0)
    return {displaced(context, survey, equilibrium, criteria::probes::from_focus)};
  const double share = displacement_at(equilibrium);
  return {displaced(context, survey, equilibrium, share),
          displaced(context, survey, equilibrium, -share)};
}

std::vector<double> with_rare(std::vector<double> start, const StateSet& rare, double share,
                              std::span<const double> sizes) {
  for (std::size_t i = 0; i < start.size(); ++i) {
    if (rare[i]) start[i] = share * sizes[i];
  }
  return start;
}

std::vector<std::vector<double>> starts_on_forced_faces(const Context& context,
                                                        const Survey& survey, Boundary& boundary) {
  const std::vector<StateSet> faces = survey.faces.all_faces(criteria::probes::most_faces);
  boundary.has_gaps |= faces.empty();
  std::vector<std::vector<double>> starts;
  for (const StateSet& face : faces) {
    const std::size_t before = starts.size();
    for (const Equilibrium& guide : survey.averaged) {
      if (absent_at(context, guide) == face &&
          stability_on_face(context, guide) == FaceStability::stable)
        starts.push_back(displaced(context, survey, guide, criteria::probes::displacement));
    }
    if (starts.size() == before) starts.push_back(with_rare(survey.typical, face, 0, survey.sizes));
  }
  return starts;
}

std::vector<std::vector<double>> starts_beside_boundary_saddles(const Context& context,
                                                                const Survey& survey) {
  const model::Model& model = context.model;
  const bool can_turn = !model.structure->lags.states.empty() || model.is_map ||
                        model.states[model.dynamic_count - 1].hidden;
  std::vector<std::vector<double>> starts;
  for (const Equilibrium& equilibrium : survey.equilibria) {
    if (equilibrium.interior || stability_on_face(context, equilibrium) != FaceStability::unstable)
      continue;
    // One state of an ODE can only go to another equilibrium, or grow for ever.
    const StateSet absent = absent_at(context, equilibrium);
    const auto is_higher_rest = [&](const Equilibrium& other) {
      return other.state > equilibrium.state && absent_at(context, other) == absent;
    };
    if (!can_turn && std::count(absent.begin(), absent.end(), false) == 1 &&
        std::ranges::any_of(survey.equilibria, is_higher_rest))
      continue;
    for (std::vector<double>& start : starts_beside_unstable(context, survey, equilibrium))
      starts.push_back(std::move(start));
  }
  return starts;
}

// Impulses at a threshold can keep the residents from an equilibrium that is stable.
void add_starts_below_thresholds(const Survey& survey, Boundary& boundary,
                                 std::vector<std::vector<double>>& starts) {
  const std::vector<StateSet> faces = survey.faces.all_faces(criteria::probes::most_faces);
  boundary.has_gaps |= faces.empty();
  const std::vector<double> low = with_rare(survey.typical, survey.faces.smallest_face(),
                                            criteria::probes::below_thresholds, survey.sizes);
  for (const StateSet& face : faces) starts.push_back(with_rare(low, face, 0, survey.sizes));
}

class ProbeChoice {
 public:
  ProbeChoice(const Context& context, const Survey& survey, const Boundary& boundary,
              std::span<const Fate> members)
      : context_(context), survey_(survey), boundary_(boundary), members_(members) {}

  std::vector<Probe> choose() {
    if (!survey_.totals.are_mixed()) {
      for (const Equilibrium& equilibrium : survey_.landmarks()) {
        if (equilibrium.interior) add_beside(equilibrium);
      }
      for (const Community& community : boundary_.communities) add_beside(community);
      for (const HeteroclinicCycle& cycle : boundary_.cycles) add_beside(cycle);
      std::erase_if(probes_,
                    [&](Probe& probe) { return !survey_.totals.restore(probe.start, {}); });
    }
    const bool has_lost_members =
        std::ranges::count(members_, Reason::below_range, &Fate::reason) > 0;
    const bool is_known_to_attract =
        !boundary_.has_gaps && (!boundary_.cycles.empty() ||
                                std::ranges::any_of(boundary_.communities, &Community::attracts));
    if (has_lost_members || !(boundary_.repels || is_known_to_attract))
      add_near_faces(has_lost_members);
    // A history that jumps cannot be put back on the level of a total.
    if (survey_.totals.levels().empty()) {
      for (const auto& [face, population] : survey_.year_classes) add_year_class(face, population);
    }
    return std::move(probes_);
  }

 private:
  template <class Test>
  [[nodiscard]] bool any_member(const Test& test) const {
    return std::ranges::any_of(members_, test);
  }
  [[nodiscard]] bool some_member_persists() const {
    return any_member(
        [&](const Fate& fate) { return own_verdict(context_.model, fate) == Verdict::permanent; });
  }

  [[nodiscard]] bool is_reached(const Equilibrium& equilibrium) const {
    const double factor = criteria::probes::near_averaged;
    return any_member([&](const Fate& fate) {
      if (!context_.forced && fate.kind != Kind::equilibrium) return false;
      for (std::size_t i = 0; i < context_.dimension(); ++i) {
        if (!context_.model.states[i].is_judged()) continue;
        const StateFate& state = fate.states[i];
        const double value = equilibrium.state[i];
        const double leeway = context_.forced
                                  ? (1 - 1 / factor) * std::max(std::abs(value), state.liminf)
                                  : context_.noise() * context_.scale(i, value);
        if (!(state.liminf <= value + leeway && state.limsup >= value - leeway)) return false;
      }
      return true;
    });
  }

  void add_beside(const Equilibrium& equilibrium) {
    const FaceStability stability = stability_on_face(context_, equilibrium);
    if (stability == FaceStability::stable && !is_reached(equilibrium)) {
      probes_.push_back({Beside::stable_equilibrium,
                         displaced(context_, survey_, equilibrium, displacement_at(equilibrium))});
    }
    // A centre is surrounded by orbits that persist.
    const bool is_centre = stability == FaceStability::unknown && !equilibrium.singular &&
                           equilibrium.root && equilibrium.root->imag() > 0;
    if (stability != FaceStability::unstable && !is_centre) return;
    // What surrounds a focus is usually what the members found, if any of them persists.
    if (equilibrium.root && equilibrium.root->imag() > 0 && some_member_persists()) return;
    for (std::vector<double>& start : starts_beside_unstable(context_, survey_, equilibrium))
      probes_.push_back({Beside::unstable_equilibrium, std::move(start)});
  }

  void add_beside(const Community& community) {
    using namespace criteria::probes;
    const auto ends_there = [&](const Fate& fate) {
      return community_of(context_, {&community, 1}, fate) != nullptr;
    };
    if (community.can_be_invaded() || any_member(ends_there)) return;
    std::vector<double> start = community.found_from;
    const double share = start.empty() ? rare : rare_in_transient;
    for (std::size_t i = start.size(); i < context_.dimension(); ++i)
      start.push_back(context_.is_counter(i) ? 0 : community.fate.states[i].mean);
    start = with_rare(std::move(start), community.absent, share, survey_.least_sizes);
    for (std::size_t i = 0; i < start.size() && community.is_steady(context_); ++i) {
      const Invasion& invasion = community.invasions[i];
      if (std::abs(invasion.rate) <= invasion.error)
        start[i] = rare_on_threshold * survey_.least_sizes[i];
    }
    probes_.push_back({Beside::boundary_attractor, std::move(start)});
  }

  void add_beside(const HeteroclinicCycle& cycle) {
    if (any_member([](const Fate& fate) { return fate.kind == Kind::heteroclinic; })) return;
    const Community& saddle = boundary_.communities[cycle.arrival];
    using namespace criteria::saddle_cycle;
    const double depth = std::min(2 * std::max(least_depth, least_deepening / cycle.growth),
                                  -criteria::invasion::lowest_level);
    std::vector<double> start(context_.dimension());
    for (std::size_t i = 0; i < start.size(); ++i) {
      const double below =
          std::clamp(depth * cycle.depths[i], depth / 4, -criteria::invasion::lowest_level);
      if (context_.is_counter(i)) continue;
      start[i] =
          saddle.absent[i] ? survey_.sizes[i] * std::exp(-below) : saddle.fate.states[i].mean;
    }
    probes_.push_back({Beside::heteroclinic_cycle, std::move(start)});
  }

  // A face needs no probe if a member has gone there, or if its attractor's exponents are known.
  [[nodiscard]] bool is_accounted_for(const StateSet& face) const {
    if (any_member([&](const Fate& fate) { return is_subset(face, lost_in(context_, fate)); }))
      return true;
    const bool exponents_hold = !survey_.faces.lacks_exponents() && !survey_.totals.are_mixed();
    return exponents_hold &&
           std::ranges::count(boundary_.communities, face, &Community::absent) > 0;
  }

  // Under a term such as y(t - 1)/x(t - 1), too rare an x would crash y out of the solver's range.
  [[nodiscard]] std::vector<double> near_face(const std::vector<double>& centre,
                                              const StateSet& face,
                                              std::span<const double> sizes) const {
    using namespace criteria::probes;
    constexpr double step = 10;
    for (double share = rare;; share *= step) {
      std::vector<double> start = with_rare(centre, face, share, sizes);
      if (share * step >= 1 ||
          !(survey_.faces.fastest_fall(start, face) * survey_.longest_lag > greatest_crash))
        return start;
    }
  }

  void add_near_faces(bool on_all) {
    const StateSet smallest = survey_.faces.smallest_face();
    const auto populations =
        static_cast<std::size_t>(std::count(smallest.begin(), smallest.end(), true));
    if (populations == 0) return;
    std::vector<StateSet> faces;
    if (populations <= criteria::probes::most_populations) faces = survey_.faces.largest_faces();
    if (std::ranges::find(faces, smallest) == faces.end()) faces.push_back(smallest);
    const bool keeps_totals = !survey_.totals.levels().empty();
    const std::vector<double>& centre = keeps_totals ? survey_.totals.reference() : survey_.typical;
    for (const StateSet& face : faces) {
      if (!on_all && is_accounted_for(face)) continue;
      std::vector<double> start =
          near_face(centre, face, keeps_totals ? centre : survey_.least_sizes);
      if (survey_.totals.restore(start, face)) probes_.push_back({Beside::face, std::move(start)});
    }
  }

  void add_year_class(const StateSet& face, std::size_t population) {
    Probe probe{Beside::face,
                with_rare(survey_.typical, face, criteria::probes::rare, survey_.least_sizes)};
    // A typical value may be that of an unstable equilibrium.
    for (std::size_t i = 0; i < face.size(); ++i)
      probe.start[i] *= 1 - criteria::probes::displacement * generic_share(i);
    probe.at_zero = probe.start;
    probe.at_zero[population] = survey_.typical[population];
    probes_.push_back(std::move(probe));
  }

  const Context& context_;
  const Survey& survey_;
  const Boundary& boundary_;
  std::span<const Fate> members_;
  std::vector<Probe> probes_;
};

}  // namespace

std::vector<std::vector<double>> face_starts(const Context& context, const Survey& survey,
                                             Boundary& boundary) {
  if (survey.totals.are_mixed() || survey.forcing) return {};
  std::vector<std::vector<double>> starts = context.forced
                                                ? starts_on_forced_faces(context, survey, boundary)
                                                : starts_beside_boundary_saddles(context, survey);
  if (context.thresholds.exist()) add_starts_below_thresholds(survey, boundary, starts);
  std::erase_if(starts,
                [&](std::vector<double>& start) { return !survey.totals.restore(start, {}); });
  return starts;
}

std::vector<Probe> choose_probes(const Context& context, const Survey& survey,
                                 const Boundary& boundary, std::span<const Fate> members) {
  return ProbeChoice(context, survey, boundary, members).choose();
}

}  // namespace refugia::analysis
