#include "continuation/search/explorer.hpp"

#include <fmt/core.h>

#include <iterator>
#include <utility>

#include "continuation/criteria.hpp"
#include "continuation/equations/signature.hpp"

namespace refugia::continuation {
namespace {

/// Gives a homoclinic end a sample at its limit, which has the extents of the last cycle.
void add_limit(const Setting& setting, Leg& leg) {
  if (!leg.ending.finding || !leg.ending.limit) return;
  Sample sample = leg.samples.back();
  sample.parameters = setting.box.parameters(*leg.ending.limit);
  std::ranges::copy(*leg.ending.limit, sample.signature.begin());
  sample.period = missing;
  sample.leading = {missing, missing};
  leg.ending.finding->special.sample = leg.samples.size();
  leg.samples.push_back(std::move(sample));
  leg.findings.push_back(std::move(*leg.ending.finding));
}

}  // namespace

std::vector<Explorer::Failure> Explorer::explore(std::vector<Start> starts) {
  std::vector<Failure> failures;
  for (Start& start : starts) waiting_.push_back({std::move(start)});
  while (!waiting_.empty() && !team_.has_stopped()) {
    std::vector<Candidate> round = std::exchange(waiting_, {});
    for_each_in_parallel(round.size(), rules_.threads, [&](std::size_t i) {
      if (team_.proceed()) round[i].seed = seed_from(setting_, round[i].start, rules_.slice);
    });
    follow_round(round);
    for (Candidate& candidate : round) {
      if (candidate.seed.problem || team_.has_stopped()) continue;
      if (!candidate.origin) {
        failures.push_back({std::move(candidate.start), candidate.seed.failure});
      } else if (!atlas_.comes_near(candidate.start)) {
        not_started_.push_back(*candidate.origin);
      }
    }
  }
  return failures;
}

bool Explorer::is_full() const {
  return atlas_.so_far().branches.size() >= criteria::search::most_branches;
}

// A branch that is born at a point is known exactly if one ends there. Its first solution is so
// close to the parent's that the signatures would not tell.
bool Explorer::is_wanted(const Candidate& candidate) const {
  if (!candidate.seed.problem || is_full()) return false;
  if (candidate.seed.is_one_way && candidate.origin)
    return !atlas_.has_branch_ending_at(*candidate.origin);
  return !atlas_.has(candidate.start, candidate.seed.signature);
}

void Explorer::follow_round(std::vector<Candidate>& round) {
  for (auto next = round.begin(); next != round.end() && !team_.has_stopped();) {
    std::vector<Candidate*> wave;
    for (; next != round.end() && wave.size() < rules_.threads; ++next) {
      if (is_wanted(*next)) wave.push_back(&*next);
    }
    for_each_in_parallel(wave.size(), rules_.threads,
                         [&](std::size_t i) { follow_both_ways(*wave[i]); });
    for (Candidate* candidate : wave) {
      if (is_wanted(*candidate)) take(*candidate);
      candidate->legs = {};
    }
  }
}

void Explorer::follow_both_ways(Candidate& candidate) const {
  const Seed& seed = candidate.seed;
  const auto leg_along = [&](double way) {
    const Point start{seed.point.unknowns, times(way, seed.point.tangent)};
    Leg leg = follow(*seed.problem->clone(), start, rules_.stops, [&] { return team_.proceed(); });
    add_limit(setting_, leg);
    return leg;
  };
  const double way = seed.is_one_way || seed.point.tangent.back() >= 0 ? 1 : -1;
  auto& [backwards, forwards] = candidate.legs;
  forwards = leg_along(way);
  if (forwards.ending.end == End::closed) {
    backwards.ending = {End::closed};
  } else if (seed.is_one_way) {
    backwards.ending = {candidate.start.doublings > 0 ? End::period_doubling : End::hopf};
  } else {
    backwards = leg_along(-way);
  }
}

void Explorer::take(Candidate& candidate) {
  const auto& [backwards, forwards] = candidate.legs;
  if (backwards.samples.size() < 2 && forwards.samples.size() < 2 &&
      is_early(forwards.ending.end)) {
    candidate.seed = {.failure = forwards.ending.end};
    return;
  }
  if (!atlas_.add_branch(candidate.start, candidate.legs,
                         candidate.seed.is_one_way ? candidate.origin : std::nullopt))
    return;
  for (Leg& leg : candidate.legs) {
    for (Finding& finding : leg.findings) {
      if (const std::optional<std::size_t> index = atlas_.add_special(finding.special))
        add_starts(std::move(finding.branches), std::move(finding.curves), index);
    }
    add_starts(std::move(leg.ending.branches), std::move(leg.ending.curves), {});
  }
  atlas_.link_ends();
}

void Explorer::add_starts(std::vector<Start> branches, std::vector<Start> curves,
                          std::optional<std::size_t> origin) {
  std::vector<Start>& own = is_for_curves() ? curves : branches;
  if (!is_for_curves()) std::ranges::move(curves, std::back_inserter(curve_starts_));
  for (Start& start : own) {
    if (start.kind == BranchKind::cycle && !rules_.follows_cycles) continue;
    if (start.doublings > rules_.most_doublings && origin) {
      too_deep_.push_back(*origin);
    } else {
      waiting_.push_back({std::move(start), origin});
    }
  }
}

Diagram Explorer::finish() && {
  std::vector<std::string> omissions;
  const Diagram& known = atlas_.so_far();
  const auto note = [&](const std::vector<std::size_t>& specials, std::string_view what) {
    std::vector<std::string> places;
    for (const std::size_t s : specials) {
      const Place place = place_of(known.sample_of(known.specials[s]));
      // What is born on an edge may lie outside.
      const double from_edge = 0.5 - std::abs(place[rules_.slice.axes[0]] - 0.5);
      if (!atlas_.has_branch_ending_at(s) && from_edge > criteria::step::at_edge)
        places.push_back(setting_.box.in_words(place));
    }
    if (places.empty()) return;
    omissions.push_back(fmt::format(
        "The {} born at {}{} {}.", is_for_curves() ? "curve" : "branch", places[0],
        places.size() > 1 ? fmt::format(", like {} more,", places.size() - 1) : "", what));
  };
  note(not_started_, "could not be started");
  if (setting_.box.dimension() == 1)
    note(too_deep_, fmt::format("was not followed: no cycle of {} turns or more is doubled",
                                1 << rules_.most_doublings));
  if (is_full())
    omissions.push_back(
        fmt::format("The search ended at {} branches: narrow the ranges.", known.branches.size()));
  Diagram diagram = std::move(atlas_).finish();
  diagram.omissions = std::move(omissions);
  return diagram;
}

}  // namespace refugia::continuation
