#include "run/write_result.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <optional>

#include "cluster/stop.hpp"
#include "run/failures.hpp"
#include "run/holds.hpp"
#include "run/summary.hpp"
#include "run/wording.hpp"

namespace refugia::run {

bool is_worth_compressing(double bytes, std::span<const store::RankTime> ranks, double done) {
  constexpr double bytes_per_second = 100e6;  // of deflate, on the records of a typical sweep
  constexpr double unnoticed_seconds = 0.01;
  constexpr double share_of_work = 0.02;       // since the writer takes its CPU from a rank
  constexpr double share_of_run_left = 0.25;   // so that it keeps well up with the sweep
  constexpr double share_of_run_after = 0.01;  // when nothing else is left to do
  const double seconds = bytes / bytes_per_second;
  if (seconds < unnoticed_seconds) return true;
  if (ranks.empty() || done <= 0) return false;
  double work = 0;
  for (const store::RankTime& rank : ranks) work += rank.busy / done;
  const double run = work / static_cast<double>(ranks.size());
  return seconds < share_of_work * work &&
         seconds < (share_of_run_left * (1 - done) + share_of_run_after) * run;
}

std::uint64_t slab_points(const record::Layout& layout) {
  constexpr std::size_t slab_values = 1U << 17U;
  return std::max<std::size_t>(1, slab_values / layout.record_size());
}

store::Range take_slab(store::PointSet& points, const Job& job) {
  return points.take(slab_points(job.result_layout));
}

struct ResultBuilder::Tallies {
  explicit Tallies(const Job& job) : holds(job.study, job.result_layout) {
    if (job.subject.kind == "solve") {
      failures.emplace(job.study, job.result_layout);
    } else {
      summary.emplace(job.study, job.result_layout);
    }
  }

  void add(std::uint64_t point, std::span<const double> record) {
    holds.add(point, record);
    if (failures) failures->add(point, record);
    if (summary) summary->add(point, record);
  }

  [[nodiscard]] Findings findings(const Job& job, std::uint64_t done,
                                  const std::string& file) const {
    if (failures) {
      return {fmt::format("Wrote {} of {} at {} to {}.\n", counted(done, "point"),
                          counted(job.study.member_count(), "member"),
                          counted(job.study.output().times.size(), "time"), file),
              failures->text() + holds.text(), failures->all()};
    }
    std::string text = summary && done > 0 ? summary->text(file) : "";
    if (job.subject.shard) {
      text = fmt::format(
          "Shard {}, with {}; `refugia merge` joins the parts.\n{}", to_string(*job.subject.shard),
          fraction_in_words(job.subject.points().size(), job.subject.point_count), text);
    }
    return {text, holds.text()};
  }

  Holds holds;
  std::optional<Failures> failures;  // of `solve`
  std::optional<Summary> summary;    // of `run`
};

ResultBuilder::ResultBuilder(const Job& job, const store::Destination& destination,
                             const store::PointSet& done, bool compress)
    : job_(job),
      done_(done),
      file_(destination.path.string()),
      writer_(destination.is_csv()
                  ? store::csv_writer(destination, job.description())
                  : store::netcdf_writer(destination, job.description(), compress)),
      tallies_(std::make_unique<Tallies>(job)) {}

ResultBuilder::~ResultBuilder() = default;

void ResultBuilder::copy(store::Range slab, const ReadRecords& read) {
  const std::size_t size = job_.result_layout.record_size();
  slab_.resize(slab.count * size);
  read(slab.first, slab_);
  writer_->append(slab.first, slab_);
  for (std::uint64_t i = 0; i < slab.count; ++i) {
    if (!done_.contains({slab.first + i, 1})) continue;
    tallies_->add(slab.first + i, std::span<const double>(slab_).subspan(i * size, size));
  }
}

Findings ResultBuilder::finish(const store::Provenance& provenance, const Findings& of_sampling) {
  Findings findings = tallies_->findings(job_, done_.size(), file_);
  findings.summary += of_sampling.summary;
  findings.warning += of_sampling.warning;
  writer_->finish(provenance, findings.summary + findings.warning,
                  done_.size() == job_.subject.points().size());
  return findings;
}

void stop_at_signal(std::string_view activity) {
  if (const std::optional<std::string> signal = cluster::stop_signal()) {
    throw Stopped(fmt::format("stopped by {} while {}. No work is lost: repeat the command",
                              *signal, activity));
  }
}

Findings write_result(const Job& job, const Records& records,
                      const store::Destination& destination) {
  ResultBuilder result(
      job, destination, records.done,
      is_worth_compressing(store::result_bytes(job.description()), records.provenance.ranks, 1));
  for (store::PointSet left = job.subject.points(); !left.empty();) {
    stop_at_signal();
    result.copy(take_slab(left, job), records.read);
  }
  return result.finish(records.provenance, records.of_sampling);
}

}  // namespace refugia::run
