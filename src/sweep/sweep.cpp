#include "refugia/sweep/sweep.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <cmath>
#include <functional>
#include <optional>

#include "model/structure.hpp"
#include "sweep/columns.hpp"
#include "sweep/counterexamples.hpp"
#include "sweep/pipeline.hpp"
#include "sweep/point_range.hpp"
#include "sweep/round_columns.hpp"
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
  Sweep(const study::Study& of_study, int threads)
      : threads_(threads), pipeline_(of_study, of_study.solver(), of_study.has_probes(), threads_) {
    add_point_columns(study(), columns_);
    add_attractor_columns(study(), columns_);
    if (study().output().members) add_member_columns(study(), columns_);
    theory_ = std::make_unique<TheoryColumns>(study().model(), layout_);
    // Later variables come last, so that the columns of a table keep their places.
    add_hold_columns(study(), columns_);
    add_boundary_columns(study(), columns_);
    add_coexistence_columns(study(), columns_);
    if (study().rounds() != nullptr) rounds_.emplace(study(), layout_);
    counterexamples_ = std::make_unique<CounterexampleCheck>(study(), *theory_, threads_);
  }

  [[nodiscard]] const Layout& layout() const override { return layout_; }

  [[nodiscard]] std::vector<std::string> notices() const override {
    const Plan& plan = pipeline_.plan();
    std::vector<std::string> found;
    if (std::string notice = plan.context.finder.notice(); !notice.empty())
      found.push_back(std::move(notice));
    if (const std::string total = total_that_members_differ_in(plan); !total.empty()) {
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
  using WriteParameters = std::function<void(std::size_t record, std::span<double> values)>;

  [[nodiscard]] const study::Study& study() const { return pipeline_.plan().study; }

  bool compute_points(const WriteParameters& write_parameters, std::span<double> records,
                      const std::atomic<bool>* stop) {
    // Enough to keep the lanes full nearly all the time, and few enough to stay in cache.
    constexpr std::size_t members_per_thread = 4096;
    const std::size_t most =
        std::max<std::size_t>(members_per_thread * threads_.size() / study().member_count(), 1);
    const std::size_t size = layout_.record_size(), count = records.size() / size;
    const std::size_t blocks = (count + most - 1) / most;
    for (std::size_t block = 0; block < blocks && !is_set(stop); ++block) {
      const std::size_t from = count * block / blocks, to = count * (block + 1) / blocks;
      if (storage_.size() < to - from) storage_.resize(to - from);
      const std::span points = std::span(storage_).first(to - from);
      threads_.for_each(points.size(), stop, [&](std::size_t i) {
        points[i].parameters.resize(study().model().parameters.size());
        write_parameters(from + i, points[i].parameters);
        points[i].members.resize(study().member_count());
        for (MemberWork& member : points[i].members) member.history.reset();
      });
      compute_block(points, records.subspan(from * size, (to - from) * size), stop);
    }
    return !is_set(stop);
  }

  void compute_block(std::span<PointWork> points, std::span<double> records,
                     const std::atomic<bool>* stop) {
    if (!pipeline_.analyse(points, stop)) return;
    threads_.for_each(points.size(), stop,
                      [&](std::size_t i) { points[i].claims = theory_->check(points[i]); });
    if (!is_set(stop)) counterexamples_->confirm(points, stop);
    const std::size_t size = layout_.record_size();
    threads_.for_each(points.size(), stop,
                      [&](std::size_t i) { write_up(points[i], records.subspan(i * size, size)); });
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

  Threads threads_;
  Pipeline pipeline_;
  Layout layout_;
  Columns columns_{layout_};
  std::unique_ptr<TheoryColumns> theory_;
  std::optional<RoundColumns> rounds_;
  std::unique_ptr<CounterexampleCheck> counterexamples_;
  std::vector<PointWork> storage_;  ///< kept between blocks, to spare allocations
};

}  // namespace

std::unique_ptr<Computation> make_sweep(const study::Study& study, int threads) {
  return std::make_unique<Sweep>(study, threads);
}

}  // namespace refugia::sweep
