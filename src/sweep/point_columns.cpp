#include <functional>
#include <numeric>

#include "analysis/classify/verdict.hpp"
#include "study/result_names.hpp"
#include "sweep/reductions.hpp"

namespace refugia::sweep {
namespace {

// The gate's, or else among the members, or else among the probes if they left the verdict open.
double commonest_reason(Point point) {
  if (point.decision.reason != Reason::none) return flag_value(point.decision.reason);
  for (const std::span<const Fate> fates : {point.member_fates(), std::span(point.fates)}) {
    std::array<std::size_t, analysis::reason_names.size()> counts{};
    for (const Fate& fate : fates) {
      if (fate.reason != Reason::none) ++counts[static_cast<std::size_t>(fate.reason)];
    }
    const auto commonest = std::ranges::max_element(counts);
    if (*commonest > 0) return commonest - counts.begin();
    if (point.decision.verdict != analysis::Verdict::undecided) break;
  }
  return flag_value(Reason::none);
}

void add_verdicts(Columns& columns) {
  columns.add(flag_variable(names::verdict, "fate of the populations", analysis::verdict_names),
              [](Point point, auto) { return flag_value(point.decision.verdict); });
  columns.add(
      flag_variable(names::attractor, "kind of the commonest attractor", analysis::kind_names),
      [](Point point, auto) { return flag_value(point.groups[0].kind); });
  columns.add(
      flag_variable(names::reason, "why members are undecided or failed", analysis::reason_names),
      [](Point point, auto) { return commonest_reason(point); });
  for (const Kind kind : {Kind::undecided, Kind::failed}) {
    const std::string word(analysis::kind_names[static_cast<std::size_t>(kind)]);
    columns.add(
        count_variable(kind == Kind::failed ? names::failed_members : names::undecided_members,
                       "number of " + word + " members"),
        [=](Point point, auto) {
          return std::ranges::count(point.member_fates(), kind, &Fate::kind);
        });
  }
  columns.add(real_variable(names::settle_time, "time that the slowest member took to settle"),
              [](Point point, auto) {
                return greatest_of(point.member_fates(),
                                   [](const Fate& fate) { return fate.settle_time; });
              });
  columns.add(count_variable(names::steps, "steps tried by all members"), [](Point point, auto) {
    const std::span<const Fate> fates = point.member_fates();
    return std::accumulate(fates.begin(), fates.end(), 0.0,
                           [](double sum, const Fate& fate) { return sum + fate.steps; });
  });
}

// An undecided probe may not have left the extreme place where it was put.
std::vector<std::reference_wrapper<const Fate>> bounding_fates(Point point) {
  std::vector<std::reference_wrapper<const Fate>> fates(point.fates.begin(), point.fates.end());
  const auto probes = fates.begin() + static_cast<std::ptrdiff_t>(point.member_count());
  const auto is_undecided = [](const Fate& fate) { return fate.kind == Kind::undecided; };
  fates.erase(std::remove_if(probes, fates.end(), is_undecided), fates.end());
  return fates;
}

void add_bounds(const model::Model& model, Columns& columns) {
  for_each_stored_state(model, [&](std::size_t i, const std::string& name) {
    const auto of = [i](double StateFate::*quantity) {
      return [=](const Fate& fate) { return fate.states[i].*quantity; };
    };
    columns.add(
        real_variable(names::liminf(name), "least lower limit of " + name),
        [=](Point point, auto) { return least_of(bounding_fates(point), of(&StateFate::liminf)); });
    columns.add(real_variable(names::limsup(name), "greatest upper limit of " + name),
                [=](Point point, auto) {
                  return greatest_of(bounding_fates(point), of(&StateFate::limsup));
                });
    columns.add(
        real_variable(names::mean(name), "long-run mean of " + name),
        [=](Point point, auto) { return mean_of(point.member_fates(), of(&StateFate::mean)); });
    if (!model.states[i].population) return;
    columns.add(
        real_variable(names::extinct(name),
                      "fraction of the members in which " + name + " dies out"),
        [=](Point point, auto) {
          if (point.groups[0].kind == Kind::failed && point.groups[0].size == point.member_count())
            return missing;
          return mean_of(point.member_fates(), [&](const Fate& fate) {
            return 1.0 * (fate.states[i].survival == Survival::dies);
          });
        });
    columns.add(
        real_variable(names::decay_rate(name), "slowest rate at which " + name + " dies out"),
        [=](Point point, auto) { return least_of(point.fates, of(&StateFate::decay_rate)); });
  });
}

}  // namespace

void add_point_columns(const study::Study& study, Columns& columns) {
  add_verdicts(columns);
  add_bounds(study.model(), columns);
}

void add_hold_columns(const study::Study& study, Columns& columns) {
  const model::Model& model = study.model();
  const record::ResultNames taken = study::result_names_of(study);
  for (const std::size_t i : dynamic_populations(model)) {
    columns.add(held_at_zero_variable(taken, model.states[i].name), [=](Point point, auto) {
      return least_of(std::span(point.members).first(point.member_count()),
                      [&](const MemberWork& member) {
                        return member.held_at_zero.empty() ? missing : member.held_at_zero[i];
                      });
    });
  }
}

}  // namespace refugia::sweep
