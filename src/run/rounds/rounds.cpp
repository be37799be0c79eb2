#include "run/rounds/rounds.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <utility>

#include "record/names.hpp"
#include "refugia/formula/input_error.hpp"
#include "run/rounds/refinement.hpp"
#include "run/search/search.hpp"
#include "study/result_names.hpp"
#include "study/round_settings.hpp"

namespace refugia::run {
namespace {

std::unique_ptr<Sampler> sampler_of(const Job& job, ChosenPoints& chosen) {
  const record::Layout& layout = job.computation->layout();
  if (job.study.rounds()->method == study::RoundSettings::Method::adaptive)
    return std::make_unique<Refinement>(job.study, layout, chosen);
  return std::make_unique<Search>(job.study, layout, chosen);
}

}  // namespace

Rounds::Rounds(const Job& job, store::Journal& journal)
    : job_(job),
      journal_(journal),
      chosen_(job.study.axes().size(), job.study.rounds()->most_points),
      sampler_(sampler_of(job, chosen_)) {
  follow();
}

void Rounds::follow() {
  const record::Layout& layout = job_.computation->layout();
  const record::Variable& location = *layout.find(record::names::location);
  const std::size_t size = layout.record_size();
  while (taken_ < journal_.done().first_missing()) {
    if (handed_out_ == 0) stop_at_signal("reading the journal");
    const std::uint64_t count =
        std::min(journal_.done().first_missing() - taken_, slab_points(layout));
    slab_.resize(count * size);
    journal_.read(taken_, slab_, layout);
    for (std::uint64_t i = 0; i < count; ++i, ++taken_) {
      const std::span<const double> record = std::span(slab_).subspan(i * size, size);
      if (taken_ >= chosen_.size() ||
          !chosen_.settle(taken_, record.subspan(location.offset, location.size()))) {
        throw InputError(
            journal_.file().path().string(), 0,
            fmt::format("point {} is not the one that the records before it call for, as when a "
                        "damaged part was computed again by another version. To start anew, delete "
                        "this journal",
                        taken_));
      }
      chosen_.continue_from(taken_);
      sampler_->take(taken_, record);
    }
  }
}

store::PointSet Rounds::new_points() {
  store::PointSet points;
  const std::uint64_t first = std::exchange(handed_out_, chosen_.size());
  points.add({first, chosen_.size() - first});
  return points.without(journal_.done());
}

study::Study Rounds::study() const {
  const std::span<const double> locations = chosen_.locations({0, chosen_.size()});
  return job_.study.with_points({locations.begin(), locations.end()});
}

Findings Rounds::write(const store::Destination& destination, const store::Provenance& provenance) {
  const Job job = job_.with_study(study());
  SamplerReport report = sampler_->report(job.study, destination.path.string());
  std::vector<double> rounds(chosen_.size());
  for (std::uint64_t point = 0; point < rounds.size(); ++point)
    rounds[point] = static_cast<double>(chosen_.round_of(point));
  report.columns.push_back(
      {study::result_names_of(job.study).spelling(record::names::sampling_round),
       std::move(rounds)});
  const record::Layout& layout = job.result_layout;
  const std::size_t size = layout.record_size();
  const auto read = [&](std::uint64_t first, std::span<double> records) {
    journal_.read(first, records, layout);
    const std::uint64_t count = records.size() / size;
    for (const SamplerReport::Column& column : report.columns) {
      const std::size_t offset = layout.find(column.variable)->offset;
      for (std::uint64_t i = 0; i < count; ++i)
        records[i * size + offset] = column.values[first + i];
    }
  };
  // After a gap, the journal may hold points that have not been chosen again yet.
  const store::PointSet done = journal_.done().below(chosen_.size());
  return write_result(job, {read, done, provenance, {report.summary, report.warning}}, destination);
}

}  // namespace refugia::run
