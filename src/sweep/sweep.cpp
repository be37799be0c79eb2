#include "refugia/sweep/sweep.hpp"

#include <algorithm>
#include <cmath>

#include "sweep/columns.hpp"
#include "sweep/point_range.hpp"
#include "sweep/theory_columns.hpp"
#include "sweep/threads.hpp"
#include "sweep/worker.hpp"

namespace refugia::sweep {
namespace {

class Sweep final : public Computation {
 public:
  Sweep(const study::Study& study, int threads)
      : plan_(study), threads_(threads), workers_(threads_.size()) {
    add_point_columns(plan_.study, columns_);
    add_attractor_columns(plan_.study, columns_);
    if (study.output().members) add_member_columns(plan_.study, columns_);
    theory_ = std::make_unique<TheoryColumns>(plan_.study.model(), layout_);
    // Later variables come last, so that the columns of a table keep their places.
    add_hold_columns(plan_.study, columns_);
  }

  [[nodiscard]] const Layout& layout() const override { return layout_; }

  [[nodiscard]] std::vector<std::string> notices() const override {
    std::string notice = plan_.context.finder.notice();
    if (notice.empty()) return {};
    return {std::move(notice)};
  }

  bool compute(std::uint64_t first, std::span<double> records,
               const std::atomic<bool>* stop) override {
    require_point_range(plan_.study, layout_, first, records);
    // Enough to keep the lanes full nearly all the time, and few enough to stay in cache.
    constexpr std::size_t members_per_thread = 4096;
    const std::size_t most =
        std::max<std::size_t>(members_per_thread * threads_.size() / member_count(), 1);
    const std::size_t size = layout_.record_size(), count = records.size() / size;
    const std::size_t blocks = (count + most - 1) / most;
    stop_ = stop;
    for (std::size_t block = 0; block < blocks && !is_set(stop); ++block) {
      const std::size_t from = count * block / blocks, to = count * (block + 1) / blocks;
      if (storage_.size() < to - from) storage_.resize(to - from);
      points_ = std::span(storage_).first(to - from);
      compute_block(first + from, records.subspan(from * size, (to - from) * size));
    }
    return !is_set(stop);
  }

 private:
  [[nodiscard]] std::size_t member_count() const { return plan_.study.member_count(); }

  void compute_block(std::uint64_t first, std::span<double> records) {
    threads_.for_each(points_.size(), stop_, [&](std::size_t i) { set_up(points_[i], first + i); });
    if (!is_set(stop_)) integrate();
    if (!is_set(stop_)) sample_attractors();
    const std::size_t size = layout_.record_size();
    threads_.for_each(points_.size(), stop_, [&](std::size_t i) {
      write_up(points_[i], records.subspan(i * size, size));
    });
  }

  void set_up(PointWork& point, std::uint64_t index) const {
    point.parameters.resize(plan_.study.model().parameters.size());
    plan_.study.parameters(index, point.parameters);
    point.equilibria = plan_.context.finder.find(point.parameters);
    point.members.resize(member_count());
    point.fates.resize(member_count());
    point.orbit_ends.resize(member_count());
    point.snapshots->reset(member_count());
    point.samples.clear();
  }

  // Runs a job on every thread's worker, over `count` items.
  template <class Job>
  void share_out(std::size_t count, const Job& job) {
    if (count == 0) return;
    const std::size_t per_lane = count / (threads_.size() * solver::Integrator::lane_count);
    WorkQueue queue(count, std::clamp<std::size_t>(per_lane / 8, 1, 8));
    threads_.run([&](std::size_t thread) {
      if (!workers_[thread]) workers_[thread] = std::make_unique<Worker>(plan_);
      job(thread, *workers_[thread], queue);
    });
  }

  void integrate() {
    std::vector<std::vector<MonitoredMember>> by_thread(threads_.size());
    share_out(points_.size() * member_count(),
              [&](std::size_t thread, Worker& worker, WorkQueue& queue) {
                by_thread[thread] = worker.run_members(points_, queue, stop_);
              });
    std::vector<MonitoredMember> waiting;
    for (auto& some : by_thread) std::ranges::move(some, std::back_inserter(waiting));
    share_out(waiting.size(), [&](std::size_t, Worker& worker, WorkQueue& queue) {
      worker.run_with_tangents(waiting, queue, stop_);
    });
  }

  void sample_attractors() {
    threads_.for_each(points_.size(), stop_, [&](std::size_t i) {
      points_[i].groups = analysis::group_members(plan_.study.model(), points_[i].fates);
    });
    if (is_set(stop_)) return;
    std::vector<SamplingJob> jobs;
    const bool maxima = plan_.maxima().has_value();
    for (PointWork& point : points_) {
      for (const analysis::Group& group : point.groups) {
        const std::size_t j = group.members[0];
        const analysis::OrbitEnd& orbit_end = point.orbit_ends[j];
        if (!analysis::AttractorSampler::is_wanted(plan_.context, maxima, point.fates[j],
                                                   orbit_end))
          continue;
        point.samples.resize(point.members.size());
        jobs.push_back({&point.fates[j], &orbit_end, &point.samples[j]});
      }
    }
    share_out(jobs.size(), [&](std::size_t, Worker& worker, WorkQueue& queue) {
      worker.sample_attractors(jobs, queue, stop_);
    });
  }

  void apply_samples(PointWork& point) const {
    if (point.samples.empty()) return;
    bool regroup = false;
    for (const analysis::Group& group : point.groups) {
      for (const std::size_t j : group.members) {
        apply_sample(plan_.context, *point.sample_of(group), point.fates[j]);
        regroup |= point.fates[j].kind != group.kind || group.kind == analysis::Kind::periodic;
      }
    }
    if (regroup) point.groups = analysis::group_members(plan_.study.model(), point.fates);
  }

  static void add_new_equilibria(PointWork& point) {
    const auto is_close = [](double a, double b) { return std::abs(a - b) <= 1e-6 * std::abs(a); };
    for (const analysis::OrbitEnd& orbit_end : point.orbit_ends) {
      const auto& found = orbit_end.new_equilibrium;
      if (found && std::ranges::none_of(point.equilibria, [&](const analysis::Equilibrium& known) {
            return std::ranges::equal(known.state, found->state, is_close);
          })) {
        point.equilibria.push_back(*found);
      }
    }
  }

  void write_up(PointWork& point, std::span<double> record) const {
    apply_samples(point);
    add_new_equilibria(point);
    std::ranges::fill(record, analysis::missing);
    columns_.fill(point, record);
    theory_->fill(point.parameters, point.equilibria, point.fates, record);
    // A NaN's sign and payload depend on the order of the operations that made it.
    std::ranges::replace_if(
        record, [](double value) { return std::isnan(value); }, analysis::missing);
  }

  Plan plan_;
  Threads threads_;
  Layout layout_;
  Columns columns_{layout_};
  std::unique_ptr<TheoryColumns> theory_;
  std::vector<std::unique_ptr<Worker>> workers_;
  std::vector<PointWork> storage_;  ///< kept between blocks, to spare allocations
  std::span<PointWork> points_;
  const std::atomic<bool>* stop_ = nullptr;
};

}  // namespace

std::unique_ptr<Computation> make_sweep(const study::Study& study, int threads) {
  return std::make_unique<Sweep>(study, threads);
}

}  // namespace refugia::sweep
