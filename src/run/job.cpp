#include "run/job.hpp"

#include <fmt/core.h>

#include <array>
#include <ctime>
#include <utility>

#include "run/rounds/result_layout.hpp"
#include "solver/instruction_set.hpp"
#include "store/bytes.hpp"
#include "store/journal.hpp"
#include "store/result_reader.hpp"

namespace refugia::run {
namespace {

std::unique_ptr<sweep::Computation> computation_of(const study::Study& study,
                                                   const std::string& kind, int threads) {
  return kind == "solve" ? sweep::make_trajectories(study, threads)
                         : sweep::make_sweep(study, threads);
}

store::Subject checked_subject(const study::Study& study, const std::string& kind,
                               std::optional<store::Shard> shard) {
  if (study.rounds() != nullptr && shard) {
    throw InputError(fmt::format(
        "--shard cannot divide a study with method = \"{}\", since each round is chosen from all "
        "the records before it. Run it as one job, on as many ranks as you like",
        study.sampling()));
  }
  if (study.rounds() != nullptr && kind != "run") {
    throw InputError(fmt::format(
        "method = \"{}\" chooses points by their verdicts, which `{}` does not find. Use `run`, "
        "and then `replay` for a point's trajectories; or for the starting points alone add "
        "--set {}",
        study.sampling(), kind,
        study.is_grid() ? "'sampling={}'" : R"('sampling={method="sobol",points=64}')"));
  }
  return store::subject_of(study, kind, shard);
}

}  // namespace

Source read_source(const std::string& file, std::span<const std::string> overrides) {
  if (store::is_meant_as_netcdf(file)) {
    const store::ResultReader result(file);
    return {store::stored_study(result.subject(), overrides), result.provenance().builds};
  }
  if (store::is_meant_as_journal(file)) {
    const store::Journal journal(file);
    if (!journal.subject()) throw InputError(file, 0, "this journal holds no study yet");
    return {store::stored_study(*journal.subject(), overrides), {}};
  }
  return {study::load_study(file, overrides), {}};
}

Job::Job(study::Study given, const std::string& kind, std::optional<store::Shard> shard,
         int threads)
    : study(std::move(given)),
      subject(checked_subject(study, kind, shard)),
      computation(computation_of(study, kind, threads)),
      result_layout(run::result_layout(study, computation->layout())) {
  store::require_storable(description());
}

Job::Job(const store::Subject& stored)
    : Job(store::stored_study(stored), stored.kind, stored.shard, 1) {}

Job Job::with_study(study::Study with_points) const {
  Job job = *this;
  job.study = std::move(with_points);
  job.subject.point_count = job.study.point_count();
  return job;
}

std::vector<std::string> Job::notices() const {
  std::vector<std::string> all = study.notices();
  for (std::string& notice : computation->notices()) all.push_back(std::move(notice));
  return all;
}

std::string encode_job(const Job& job, const std::string& simd) {
  std::string bytes;
  store::put_text(bytes, simd);
  store::put_text(bytes, job.subject.kind);
  store::put_text(bytes, job.subject.study_text);
  store::put_text(bytes, job.subject.model_text);
  return bytes;
}

std::unique_ptr<sweep::Computation> decode_job(std::string_view description, int threads) {
  store::ByteReader reader(description);
  solver::select_instruction_set(reader.text());
  const store::Subject subject{reader.text(), reader.text(), reader.text(), 0, std::nullopt};
  return computation_of(store::stored_study(subject), subject.kind, threads);
}

store::Builds this_build(const Settings& settings) {
  return {settings.version, settings.commit, solver::instruction_set()};
}

std::string history_line(const Settings& settings) {
  const std::time_t now = std::time(nullptr);
  std::tm utc{};
  ::gmtime_r(&now, &utc);
  std::array<char, 32> stamp{};
  std::strftime(stamp.data(), stamp.size(), "%Y-%m-%dT%H:%M:%SZ", &utc);
  return fmt::format("{}: {}", stamp.data(), settings.command);
}

}  // namespace refugia::run
