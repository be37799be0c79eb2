#include "refugia/sweep/sweep.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <cmath>
#include <optional>

#include "model/structure.hpp"
#include "sweep/columns.hpp"
#include "sweep/point_range.hpp"
#include "sweep/round_columns.hpp"
#include "sweep/team.hpp"
#include "sweep/theory_columns.hpp"

namespace refugia::sweep {
namespace {

// At the first point, as a formula; empty if there is none.
std::string total_that_members_differ_in(const Plan& plan) {
  constexpr std::size_t most_members = 64, most_states = 40;
  const model::Model& model = plan.study.model();
  if (model.dynamic_count > most_states) return "";  // a survey would hold up the start
  PointWork point;
  point.parameters.resize(model.parameters.size());
  plan.study.parameters(0, point.parameters);
  point.members.resize(std::min(plan.study.member_count(), most_members));
  const analysis::Survey survey = plan.survey(point);
  if (!survey.totals.members_differ()) return "";
  std::vector<std::string> totals;
  for (const analysis::Level& level : survey.totals.levels()) {
    std::string& sum = totals.emplace_back();
    for (std::size_t i = 0; i < model.dynamic_count; ++i) {
      const double weight = level.weights[i];
      if (weight == 0) continue;
      const std::string size = fmt::format("{:.4g}", std::abs(weight));
      sum += (weight < 0 ? (sum.empty() ? "-" : " - ") : (sum.empty() ? "" : " + ")) +
             (size == "1" ? "" : size + "*") +
             (model.states[i].hidden ? "an integral" : model.states[i].name);
    }
  }
  return fmt::format("{}{}", fmt::join(totals, " and "),
                     model.structure->lags.states.empty() ? "" : ", with what is in transit");
}

class Sweep final : public Computation {
 public:
  Sweep(const study::Study& of_study, int threads) : plan_(of_study, of_study.solver()) {
    add_point_columns(study(), columns_);
    add_attractor_columns(study(), columns_);
    if (study().output().members) add_member_columns(study(), columns_);
    theory_ = std::make_unique<TheoryColumns>(study().model(), layout_);
    // Later variables come last, so that the columns of a table keep their places.
    add_hold_columns(study(), columns_);
    add_boundary_columns(study(), columns_);
    add_coexistence_columns(study(), columns_);
    if (study().rounds() != nullptr) rounds_.emplace(study(), layout_);
    all_threads_ = std::make_unique<Team>(plan_, *theory_, threads);
    lone_threads_.resize(all_threads_->threads().size());
  }

  [[nodiscard]] const Layout& layout() const override { return layout_; }

  [[nodiscard]] std::vector<std::string> notices() const override {
    std::vector<std::string> found;
    if (std::string notice = plan_.context.finder.notice(); !notice.empty())
      found.push_back(std::move(notice));
    if (const std::string total = total_that_members_differ_in(plan_); !total.empty()) {
      found.push_back(
          "the model conserves " + total +
          ", and the members give that different values, so equilibria and roots are left missing; "
          "to put all on one level, give one of these states an `initial`, such as \"N - I - R\"");
    }
    return found;
  }

  bool compute(std::uint64_t first, std::span<double> records,
               const std::atomic<bool>* stop) override {
    require_point_range(study(), layout_, first, records);
    return compute_points(
        [&](std::size_t i, std::span<double> values) { study().parameters(first + i, values); },
        records, stop);
  }

  bool compute_at(std::span<const double> locations, std::span<double> records,
                  const std::atomic<bool>* stop) override {
    const std::size_t axes = study().axes().size(), size = layout_.record_size();
    if (records.size() % size != 0 || locations.size() != records.size() / size * axes)
      throw std::invalid_argument("give a whole record, and a value of each axis, for each point");
    return compute_points(
        [&](std::size_t i, std::span<double> values) {
          study().parameters_at(locations.subspan(i * axes, axes), values);
        },
        records, stop);
  }

 private:
  // Enough to keep the lanes full nearly all the time, and few enough to stay in cache.
  static constexpr std::size_t members_per_thread = 4096;

  [[nodiscard]] const study::Study& study() const { return plan_.study; }
  [[nodiscard]] std::size_t points_with(std::size_t members) const {
    return std::max<std::size_t>(members / study().member_count(), 1);
  }

  // Threads that share a block pass each point's memory to and fro, which tells on cheap points.
  // Only those come in such numbers, and each thread then takes blocks of its own.
  bool compute_points(const Team::WriteParameters& write_parameters, std::span<double> records,
                      const std::atomic<bool>* stop) {
    constexpr std::size_t least_blocks_each = 16;
    const Threads& threads = all_threads_->threads();
    const std::size_t size = layout_.record_size(), count = records.size() / size;
    const Team::WriteUp write = [&](std::size_t i, const PointWork& point) {
      write_up(point, records.subspan(i * size, size));
    };
    const std::size_t least = points_with(members_per_thread / least_blocks_each);
    if (threads.size() > 1 && count >= least_blocks_each * least * threads.size()) {
      const std::vector<std::size_t> ends = shrinking_blocks(count, least, threads.size());
      WorkQueue queue(ends.size() - 1);
      threads.run([&](std::size_t thread) {
        std::unique_ptr<Team>& team = lone_threads_[thread];
        if (!team) team = std::make_unique<Team>(plan_, *theory_, 1);
        WorkQueue::Reader reader(queue);
        for (auto block = reader.take(); block && !is_set(stop); block = reader.take())
          team->compute(ends[*block], ends[*block + 1], write_parameters, write, stop);
      });
    } else {
      const std::size_t most = points_with(members_per_thread * threads.size());
      const std::size_t blocks = (count + most - 1) / most;
      for (std::size_t block = 0; block < blocks && !is_set(stop); ++block) {
        all_threads_->compute(count * block / blocks, count * (block + 1) / blocks,
                              write_parameters, write, stop);
      }
    }
    return !is_set(stop);
  }

  // Their ends, from 0 on. The last are small, so that the threads finish together.
  [[nodiscard]] std::vector<std::size_t> shrinking_blocks(std::size_t count, std::size_t least,
                                                          std::size_t threads) const {
    std::vector<std::size_t> ends{0};
    while (ends.back() < count) {
      const std::size_t left = count - ends.back();
      const std::size_t size =
          std::clamp(left / (4 * threads), least, points_with(members_per_thread));
      ends.push_back(ends.back() + std::min(size, left));
    }
    return ends;
  }

  void write_up(const PointWork& point, std::span<double> record) const {
    std::ranges::fill(record, analysis::missing);
    columns_.fill(point, record);
    theory_->fill(point, record);
    if (rounds_) rounds_->fill(point, record);
    // A NaN's sign and payload depend on the order of the operations that made it.
    std::ranges::replace_if(
        record, [](double value) { return std::isnan(value); }, analysis::missing);
  }

  Plan plan_;
  Layout layout_;
  Columns columns_{layout_};
  std::unique_ptr<TheoryColumns> theory_;
  std::optional<RoundColumns> rounds_;
  std::unique_ptr<Team> all_threads_;
  std::vector<std::unique_ptr<Team>> lone_threads_;  ///< each made on first use
};

}  // namespace

std::unique_ptr<Computation> make_sweep(const study::Study& study, int threads) {
  return std::make_unique<Sweep>(study, threads);
}

}  // namespace refugia::sweep
