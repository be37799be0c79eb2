#include "run/write_result.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <vector>

#include "cluster/stop.hpp"
#include "run/failures.hpp"
#include "run/holds.hpp"
#include "run/summary.hpp"
#include "run/wording.hpp"

namespace refugia::run {
namespace {

/// Passes every record to the writer, and those that were computed to the tallies.
template <class Tally>
void copy_records(const Job& job, const Records& records, store::ResultWriter& writer, Tally& tally,
                  Holds& holds) {
  constexpr std::size_t slab_values = 1U << 20U;
  const std::size_t size = job.computation->layout().record_size();
  std::vector<double> slab;
  for (store::PointSet left = job.subject.points(); !left.empty();) {
    if (const std::optional<std::string> signal = cluster::stop_signal()) {
      throw Stopped(fmt::format(
          "stopped by {} while writing the result. No work is lost: repeat the command", *signal));
    }
    const store::Range points = left.take(std::max<std::size_t>(1, slab_values / size));
    slab.resize(points.count * size);
    records.read(points.first, slab);
    writer.append(points.first, slab);
    for (std::uint64_t i = 0; i < points.count; ++i) {
      if (!records.done.contains({points.first + i, 1})) continue;
      const auto record = std::span<const double>(slab).subspan(i * size, size);
      tally.add(points.first + i, record);
      holds.add(points.first + i, record);
    }
  }
}

Findings copy_sweep(const Job& job, const Records& records, store::ResultWriter& writer,
                    const std::string& file) {
  Summary summary(job.study, job.computation->layout());
  Holds holds(job.study, job.computation->layout());
  copy_records(job, records, writer, summary, holds);
  std::string text = records.done.empty() ? "" : summary.text(file);
  if (job.subject.shard) {
    text = fmt::format(
        "Shard {}, with {}; `refugia merge` joins the parts.\n{}", to_string(*job.subject.shard),
        fraction_in_words(job.subject.points().size(), job.subject.point_count), text);
  }
  return {text, holds.text()};
}

Findings copy_trajectories(const Job& job, const Records& records, store::ResultWriter& writer,
                           const std::string& file) {
  Failures failures(job.study, job.computation->layout());
  Holds holds(job.study, job.computation->layout());
  copy_records(job, records, writer, failures, holds);
  return {fmt::format("Wrote {} of {} at {} to {}.\n", counted(records.done.size(), "point"),
                      counted(job.study.member_count(), "member"),
                      counted(job.study.output().times.size(), "time"), file),
          failures.text() + holds.text(), failures.all()};
}

}  // namespace

Findings write_result(const Job& job, const Records& records,
                      const store::Destination& destination) {
  const auto writer = destination.is_csv() ? store::csv_writer(destination, job.description())
                                           : store::netcdf_writer(destination, job.description());
  const auto copy = job.subject.kind == "solve" ? copy_trajectories : copy_sweep;
  Findings findings = copy(job, records, *writer, destination.path.string());
  writer->finish(records.provenance, findings.summary + findings.warning,
                 records.done.size() == job.subject.points().size());
  return findings;
}

}  // namespace refugia::run
