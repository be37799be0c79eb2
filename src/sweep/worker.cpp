#include "sweep/worker.hpp"

#include <functional>

namespace refugia::sweep {
namespace {

using analysis::Monitor;

// Puts the items that it draws into lanes, each as the member of its lane's slot.
class MonitoredClient final : public solver::Client {
 public:
  using Start = std::function<void(std::size_t item, solver::Lane& lane, MonitoredMember& member)>;

  MonitoredClient(const model::Model& model, WorkQueue& queue, std::span<MonitoredMember> members,
                  Start start)
      : model_(model), queue_(queue), members_(members), start_(std::move(start)) {}

  bool fill(solver::Lane& lane) override {
    const std::optional<std::size_t> item = queue_.take();
    if (item) start_(*item, lane, members_[lane.slot()]);
    return item.has_value();
  }
  bool observe(solver::Lane& lane) override {
    MonitoredMember& member = members_[lane.slot()];
    const Monitor::Next next = member.monitor->observe(lane);
    if (next == Monitor::Next::done) finish(lane);
    if (next == Monitor::Next::add_tangents) waiting.push_back(std::move(member));
    return next == Monitor::Next::go_on;
  }
  void end(solver::Lane& lane, solver::Outcome outcome) override {
    members_[lane.slot()].monitor->end(lane, outcome);
    finish(lane);
  }

  std::vector<MonitoredMember> waiting;

 private:
  void finish(const solver::Lane& lane) const {
    const MonitoredMember& member = members_[lane.slot()];
    PointWork& point = *member.point;
    std::vector<double>& held = point.members[member.index].held_at_zero;
    held.clear();
    for (std::size_t i = 0; i < model_.dynamic_count; ++i) {
      if (const auto time = lane.held_at_zero().first_time(i)) {
        held.resize(model_.dynamic_count, analysis::missing);
        held[i] = *time;
      }
    }
    point.snapshots->note_finished(member.index, model_, point.fates, point.orbit_ends);
  }

  const model::Model& model_;
  WorkQueue::Reader queue_;
  std::span<MonitoredMember> members_;
  Start start_;
};

class SamplingClient final : public solver::Client {
 public:
  SamplingClient(WorkQueue& queue, std::span<const SamplingJob> jobs,
                 std::span<std::optional<analysis::AttractorSampler>> samplers)
      : queue_(queue), jobs_(jobs), samplers_(samplers) {}

  bool fill(solver::Lane& lane) override {
    const std::optional<std::size_t> item = queue_.take();
    if (!item) return false;
    const SamplingJob& job = jobs_[*item];
    at(lane).begin(lane, *job.fate, *job.orbit_end, *job.sample);
    return true;
  }
  bool observe(solver::Lane& lane) override { return at(lane).observe(lane); }
  // A job that breaks down leaves its sample empty.
  void end(solver::Lane& /*lane*/, solver::Outcome /*outcome*/) override {}

 private:
  analysis::AttractorSampler& at(const solver::Lane& lane) {
    return samplers_[lane.slot()].value();
  }

  WorkQueue::Reader queue_;
  std::span<const SamplingJob> jobs_;
  std::span<std::optional<analysis::AttractorSampler>> samplers_;
};

std::size_t first_tangents(const study::Study& study) {
  return study.output().exponents > 1 ? study.output().exponents : 0;
}

}  // namespace

Plan::Plan(const study::Study& of_study)
    : study(of_study),
      system(study.model(), study.solver(), first_tangents(study)),
      context(study.model(), study.solver(), study.output().exponents) {}

const solver::System& Plan::linearised() const {
  std::call_once(linearised_made_, [&] { linearised_.emplace(study.model(), study.solver(), 1); });
  return linearised_.value();
}

std::optional<analysis::MaximaRequest> Plan::maxima() const {
  const study::OutputSettings& output = study.output();
  if (!output.maxima) return {};
  return analysis::MaximaRequest{*output.maxima, output.maxima_count};
}

solver::Integrator& Worker::tangent_lanes() {
  return tangent_lanes_ ? *tangent_lanes_ : tangent_lanes_.emplace(plan_.linearised());
}

void Worker::begin_member(PointWork& point, std::size_t index, solver::Lane& lane,
                          MonitoredMember& member) const {
  MemberWork& work = point.members[index];
  work.history = plan_.study.history(index, point.parameters);
  lane.begin(point.parameters, *work.history);
  work.start.resize(plan_.study.output().members ? plan_.context.dimension() : 0);
  for (std::size_t i = 0; i < work.start.size(); ++i) work.start[i] = lane.solution().current(i);
  member.point = &point;
  member.index = index;
  if (!member.monitor) member.monitor = std::make_unique<Monitor>(plan_.context);
  member.monitor->begin(lane, point.parameters, point.equilibria, point.fates[index],
                        point.orbit_ends[index]);
}

std::vector<MonitoredMember> Worker::run_members(std::span<PointWork> points, WorkQueue& queue,
                                                 const std::atomic<bool>* stop) {
  const std::size_t count = plan_.study.member_count();
  MonitoredClient client(plan_.study.model(), queue, members_,
                         [&](std::size_t item, solver::Lane& lane, MonitoredMember& member) {
                           begin_member(points[item / count], item % count, lane, member);
                         });
  lanes_.run(client, stop);
  return std::move(client.waiting);
}

void Worker::run_with_tangents(std::span<MonitoredMember> members, WorkQueue& queue,
                               const std::atomic<bool>* stop) {
  MonitoredClient client(plan_.study.model(), queue, members_,
                         [&](std::size_t item, solver::Lane& lane, MonitoredMember& member) {
                           member = std::move(members[item]);
                           member.monitor->resume(lane);
                         });
  tangent_lanes().run(client, stop);
}

void Worker::sample_attractors(std::span<const SamplingJob> jobs, WorkQueue& queue,
                               const std::atomic<bool>* stop) {
  for (auto& sampler : samplers_) {
    if (!sampler) sampler.emplace(plan_.context, plan_.maxima());
  }
  SamplingClient client(queue, jobs, samplers_);
  tangent_lanes().run(client, stop);
}

}  // namespace refugia::sweep
