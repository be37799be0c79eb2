#include "sweep/pipeline.hpp"

#include <algorithm>
#include <cmath>
#include <type_traits>
#include <utility>

#include "analysis/invasion/review.hpp"

namespace refugia::sweep {
namespace {

MemberWork constant_history(const PointWork& point, const std::vector<double>& values) {
  return {point.survey.totals.history_from(values), {}, {}};
}

void note_new_equilibrium(const analysis::OrbitEnd& end,
                          std::vector<analysis::Equilibrium>& equilibria) {
  const auto is_close = [](double a, double b) { return std::abs(a - b) <= 1e-6 * std::abs(a); };
  const auto& found = end.new_equilibrium;
  if (found && std::ranges::none_of(equilibria, [&](const analysis::Equilibrium& known) {
        return std::ranges::equal(known.state, found->state, is_close);
      })) {
    equilibria.push_back(*found);
  }
}

template <class Item>
std::vector<Item> joined(const std::vector<std::vector<Item>>& lists) {
  std::vector<Item> all;
  for (const std::vector<Item>& list : lists) all.insert(all.end(), list.begin(), list.end());
  return all;
}

}  // namespace

Pipeline::Pipeline(const Plan& plan, bool with_probes, const Threads& threads)
    : plan_(plan), with_probes_(with_probes), threads_(threads), workers_(threads.size()) {}

template <class Action>
void Pipeline::for_each_point(const Action& action) {
  threads_.for_each(points_.size(), stop_, [&](std::size_t i) { action(points_[i]); });
}

// What the action gives for each point and its index.
template <class Action>
auto Pipeline::of_each_point(const Action& action) {
  std::vector<std::invoke_result_t<Action, PointWork&, std::size_t>> results(points_.size());
  threads_.for_each(points_.size(), stop_,
                    [&](std::size_t i) { results[i] = action(points_[i], i); });
  return results;
}

// Runs a job on every thread's worker, over `count` items.
template <class Job>
void Pipeline::share_out(std::size_t count, const Job& job) {
  if (count == 0 || is_set(stop_)) return;
  const std::size_t per_lane = count / (threads_.size() * solver::Integrator::lane_count);
  WorkQueue queue(count, std::clamp<std::size_t>(per_lane / 8, 1, 8));
  threads_.run([&](std::size_t thread) {
    if (!workers_[thread]) workers_[thread] = std::make_unique<Worker>(plan_);
    job(thread, *workers_[thread], queue);
  });
}

bool Pipeline::analyse(std::span<PointWork> points, const std::atomic<bool>* stop) {
  points_ = points;
  stop_ = stop;
  follow(of_each_point([&](PointWork& point, std::size_t) { return set_up(point); }));
  follow(of_each_point([&](PointWork& point, std::size_t) {
    review_boundary(point);
    return add_probes(point);
  }));
  for_each_point([&](PointWork& point) {
    // A probe may have found a community that no run on the faces did.
    if (!point.probes.empty() && point.boundary.repels) review_boundary(point);
    point.groups = analysis::group_members(plan_.study.model(), point.fates, point.probes.size());
  });
  if (!is_set(stop_)) sample_attractors();
  for_each_point([&](PointWork& point) { conclude(point); });
  return !is_set(stop_);
}

std::vector<OrbitJob> Pipeline::set_up(PointWork& point) const {
  point.survey = plan_.survey(point);
  point.fates.resize(point.members.size());
  point.orbit_ends.resize(point.members.size());
  point.snapshots->reset(point.members.size());
  point.probes.clear();
  point.samples.clear();
  point.face_runs.clear();
  point.boundary = boundary_of_equilibria(plan_.context, point.survey);
  for (const std::vector<double>& start : face_starts(plan_.context, point.survey, point.boundary))
    point.face_runs.push_back({constant_history(point, start)});

  std::vector<OrbitJob> jobs;
  jobs.reserve(point.face_runs.size() + point.members.size());
  for (FaceRun& run : point.face_runs) jobs.push_back({&point, &run.work, &run.fate, &run.end, {}});
  for (std::size_t j = 0; j < point.members.size(); ++j)
    jobs.push_back({&point, &point.members[j], &point.fates[j], &point.orbit_ends[j], j});
  return jobs;
}

void Pipeline::integrate(std::span<const OrbitJob> jobs) {
  std::vector<std::vector<MonitoredMember>> by_thread(threads_.size());
  share_out(jobs.size(), [&](std::size_t thread, Worker& worker, WorkQueue& queue) {
    by_thread[thread] = worker.run_orbits(jobs, queue, stop_);
  });
  std::vector<MonitoredMember> waiting;
  for (auto& some : by_thread) std::ranges::move(some, std::back_inserter(waiting));
  share_out(waiting.size(), [&](std::size_t, Worker& worker, WorkQueue& queue) {
    worker.run_with_tangents(waiting, queue, stop_);
  });
}

std::vector<OrbitJob> Pipeline::add_probes(PointWork& point) const {
  if (!with_probes_) return {};
  point.probes = choose_probes(plan_.context, point.survey, point.boundary, point.fates);
  for (const analysis::Probe& probe : point.probes)
    point.members.push_back({history_of(point.survey, probe), {}, {}});
  point.fates.resize(point.members.size());
  point.orbit_ends.resize(point.members.size());
  std::vector<OrbitJob> jobs;
  for (std::size_t j = point.member_count(); j < point.members.size(); ++j)
    jobs.push_back({&point, &point.members[j], &point.fates[j], &point.orbit_ends[j], {}});
  return jobs;
}

void Pipeline::follow(OrbitJobs jobs) {
  for (std::vector<OrbitJob> all = joined(jobs); !all.empty(); all = joined(jobs)) {
    integrate(all);
    const std::vector<InvasionJob> invasions = joined(of_each_point(
        [&](PointWork& point, std::size_t i) { return add_communities(point, jobs[i]); }));
    share_out(invasions.size(), [&](std::size_t, Worker& worker, WorkQueue& queue) {
      worker.measure_invasions(invasions, queue, stop_);
    });
    jobs = of_each_point([&](PointWork& point, std::size_t i) { return review(point, jobs[i]); });
  }
}

std::vector<InvasionJob> Pipeline::add_communities(PointWork& point,
                                                   std::span<const OrbitJob> jobs) const {
  std::vector<analysis::Community>& communities = point.boundary.communities;
  std::vector<InvasionJob> unmeasured;
  for (const OrbitJob& job : jobs) {
    note_new_equilibrium(*job.end, point.survey.equilibria);
    if (const auto& found = job.end->new_equilibrium; found && !found->interior) {
      add_community_at(plan_.context, point.survey, *found, point.boundary);
    } else if (add_community_of(plan_.context, point.survey, *job.fate, *job.end, point.boundary)) {
      unmeasured.push_back({&point, job.end, communities.size() - 1});
      communities.back().found_from = job.work->start;
    }
  }
  return unmeasured;
}

std::vector<OrbitJob> Pipeline::review(PointWork& point, std::span<const OrbitJob> jobs) const {
  if (jobs.empty()) return {};
  find_cycles(point.survey, point.boundary);
  std::vector<OrbitJob> again;
  for (const OrbitJob& job : jobs) {
    if (review_fate(plan_.context, point.survey, point.boundary, *job.end, *job.fate) &&
        job.may_stop_at_loss)
      again.push_back({&point, job.work, job.fate, job.end, {}, false});
  }
  return again;
}

void Pipeline::review_boundary(PointWork& point) const {
  analysis::Boundary& boundary = point.boundary;
  for (const FaceRun& run : point.face_runs) {
    boundary.has_gaps |= run.fate.kind != analysis::Kind::heteroclinic &&
                         community_of(plan_.context, boundary.communities, run.fate) == nullptr;
  }
  settle_whether_it_repels(point.survey, boundary);
}

void Pipeline::sample_attractors() {
  std::vector<SamplingJob> jobs;
  const bool maxima = plan_.maxima().has_value();
  for (PointWork& point : points_) {
    for (const analysis::Group& group : point.groups) {
      const bool each = group.is_attractor() && plan_.context.values_tell_phases_apart();
      for (const std::size_t j : std::span(group.members).first(each ? group.members.size() : 1)) {
        const analysis::OrbitEnd& end = point.orbit_ends[j];
        if (!analysis::AttractorSampler::is_wanted(plan_.context, maxima, point.fates[j], end))
          continue;
        point.samples.resize(point.members.size());
        jobs.push_back({&point.fates[j], &end, &point.samples[j], j != group.members[0],
                        point.survey.totals.levels().size()});
      }
    }
  }
  share_out(jobs.size(), [&](std::size_t, Worker& worker, WorkQueue& queue) {
    worker.sample_attractors(jobs, queue, stop_);
  });
}

void Pipeline::conclude(PointWork& point) const {
  const analysis::Context& context = plan_.context;
  bool regroup = false;
  for (const analysis::Group& group : point.groups) {
    for (std::size_t k = 0; !point.samples.empty() && k < group.members.size(); ++k) {
      analysis::Fate& fate = point.fates[group.members[k]];
      const analysis::AttractorSample& first = *point.sample_of(group);
      const analysis::SampledValues& own = point.samples[group.members[k]].values;
      apply_sample(context, own.values.empty() ? first.values : own, first.multiplier, fate);
      regroup |= fate.kind != group.kind || group.kind == analysis::Kind::periodic;
    }
  }
  if (regroup)
    point.groups = analysis::group_members(context.model, point.fates, point.probes.size());
  point.decision = decide(context, point.survey, point.boundary,
                          {point.fates, point.orbit_ends, point.member_count(), with_probes_});
  point.hardest_to_invade = hardest_to_invade_first(point.boundary.communities);
  point.invasions =
      invasions_when_rare(context, point.boundary.communities, point.survey.equilibria);
}

}  // namespace refugia::sweep
