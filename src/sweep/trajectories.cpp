#include <algorithm>
#include <array>

#include "analysis/orbits/breakdown.hpp"
#include "refugia/sweep/sweep.hpp"
#include "solver/integrator.hpp"
#include "study/result_names.hpp"
#include "sweep/columns.hpp"
#include "sweep/point_range.hpp"
#include "sweep/threads.hpp"

namespace refugia::sweep {
namespace {

/// Times that differ by less than this share, such as 0.3 and 3*0.1, are one.
constexpr double same_instant = 1e-14;

solver::Settings with_step_after_end(const study::Study& study) {
  solver::Settings settings = study.solver();
  if (!study.model().impulses.empty()) settings.t_end *= 1 + 1e-9;
  return settings;
}

// Where the trajectories lie in a record.
struct TrajectoryPlaces {
  std::vector<std::pair<std::size_t, std::size_t>> states;  // each with its offset
  std::vector<std::pair<std::size_t, std::size_t>> holds;   // likewise
  std::size_t failure = 0, record_size = 0;
};

// Reads the dense output at the study's times, so that they have no say in the steps.
class Recorder final : public solver::Client {
 public:
  Recorder(const study::Study& study, const TrajectoryPlaces& places, std::uint64_t first,
           std::span<double> records, WorkQueue& queue)
      : study_(study),
        times_(study.output().times),
        places_(places),
        first_(first),
        records_(records),
        queue_(queue),
        values_(study.model().states.size()) {}

  bool fill(solver::Lane& lane) override {
    const std::optional<std::size_t> item = queue_.take();
    if (!item) return false;
    Member& member = members_[lane.slot()];
    const std::size_t point = *item / study_.member_count();
    member.record = records_.subspan(point * places_.record_size, places_.record_size);
    member.index = *item % study_.member_count();
    member.written = 0;
    member.parameters.resize(study_.model().parameters.size());
    study_.parameters(first_ + point, member.parameters);
    member.history = study_.history(member.index, member.parameters);
    member.record[places_.failure + member.index] = static_cast<double>(analysis::Reason::none);
    lane.begin(member.parameters, *member.history);
    lane.set_alarm(times_.front());
    return true;
  }

  bool observe(solver::Lane& lane) override {
    Member& member = members_[lane.slot()];
    // The value at the instant of an impulse is the one after it, with which the next step starts.
    const bool may_jump = !study_.model().impulses.empty();
    const double reached = lane.time() * (may_jump ? 1 - same_instant : 1);
    for (; member.written < times_.size() && times_[member.written] <= reached; ++member.written) {
      const double when = times_[member.written];
      lane.solution().all_states(may_jump ? std::max(when, lane.step_start()) : when, values_);
      for (const auto& [state, offset] : places_.states) {
        member.record[offset + member.index * times_.size() + member.written] = values_[state];
      }
    }
    if (member.written == times_.size()) {
      record_holds(lane);
      return false;
    }
    lane.set_alarm(times_[member.written]);
    return true;
  }

  void end(solver::Lane& lane, solver::Outcome outcome) override {
    const Member& member = members_[lane.slot()];
    member.record[places_.failure + member.index] =
        static_cast<double>(analysis::reason_for(outcome));
    record_holds(lane);
  }

 private:
  void record_holds(const solver::Lane& lane) const {
    const Member& member = members_[lane.slot()];
    for (const auto& [state, offset] : places_.holds) {
      const std::optional<double> time = lane.held_at_zero().first_time(state);
      if (time && *time < times_.back()) member.record[offset + member.index] = *time;
    }
  }

  struct Member {
    std::vector<double> parameters;
    std::unique_ptr<model::InitialHistory> history;
    std::span<double> record;
    std::size_t index = 0, written = 0;
  };

  const study::Study& study_;
  const std::vector<double>& times_;
  const TrajectoryPlaces& places_;
  std::uint64_t first_;
  std::span<double> records_;
  WorkQueue::Reader queue_;
  std::vector<double> values_;
  std::array<Member, solver::Integrator::lane_count> members_;
};

class Trajectories final : public Computation {
 public:
  Trajectories(const study::Study& study, int threads)
      : study_(study), system_(study.model(), with_step_after_end(study)), threads_(threads) {
    const Dimension member{names::member, study.member_count()},
        time{names::time, study.output().times.size()};
    const std::vector<model::State>& states = study.model().states;
    for (std::size_t i = 0; i < states.size(); ++i) {
      if (states[i].hidden) continue;
      const std::string& about = states[i].about.empty() ? states[i].name : states[i].about;
      places_.states.emplace_back(
          i, layout_.add(real_variable(states[i].name, about, {member, time})));
    }
    places_.failure = layout_.add(flag_variable(names::failure, "why a member ended early",
                                                analysis::reason_names, {member}));
    const record::ResultNames taken = study::result_names_of(study);
    for (const std::size_t i : dynamic_populations(study.model())) {
      places_.holds.emplace_back(
          i, layout_.add(held_at_zero_variable(taken, states[i].name, {member})));
    }
    places_.record_size = layout_.record_size();
  }

  [[nodiscard]] const Layout& layout() const override { return layout_; }

  bool compute(std::uint64_t first, std::span<double> records,
               const std::atomic<bool>* stop) override {
    require_point_range(study_, layout_, first, records);
    std::ranges::fill(records, analysis::missing);
    WorkQueue queue(records.size() / places_.record_size * study_.member_count());
    threads_.run([&](std::size_t /*thread*/) {
      Recorder recorder(study_, places_, first, records, queue);
      solver::Integrator(system_).run(recorder, stop);
    });
    return !is_set(stop);
  }

 private:
  study::Study study_;
  solver::System system_;
  Threads threads_;
  Layout layout_;
  TrajectoryPlaces places_;
};

}  // namespace

std::unique_ptr<Computation> make_trajectories(const study::Study& study, int threads) {
  return std::make_unique<Trajectories>(study, threads);
}

}  // namespace refugia::sweep
