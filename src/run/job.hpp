// A study with the computation that a command makes of it.
#pragma once

#include <memory>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "refugia/study/study.hpp"
#include "refugia/sweep/sweep.hpp"
#include "run/settings.hpp"
#include "store/provenance.hpp"
#include "store/result_writer.hpp"

namespace refugia::run {

/// A study as a command's operand gives it: a study file, a result or a journal.
struct Source {
  study::Study study;
  store::Builds builds;  ///< that computed it before, if any
};

Source read_source(const std::string& file, std::span<const std::string> overrides);

struct Job {
  /// `kind` is "run" or "solve". Throws InputError if the result could not be stored.
  Job(study::Study given, const std::string& kind, std::optional<store::Shard> shard, int threads);
  /// The job of a stored file.
  explicit Job(const store::Subject& stored);

  [[nodiscard]] store::Description description() const { return {study, result_layout, subject}; }
  /// The job of a study in rounds, once its points are chosen.
  [[nodiscard]] Job with_study(study::Study with_points) const;

  /// What the user should be told once.
  [[nodiscard]] std::vector<std::string> notices() const;

  study::Study study;
  store::Subject subject;
  std::shared_ptr<sweep::Computation> computation;  ///< a thread may keep it after a stop
  record::Layout result_layout;
};

/// All that another rank needs in order to compute, since only rank 0 reads files.
std::string encode_job(const Job& job, const std::string& simd);
std::unique_ptr<sweep::Computation> decode_job(std::string_view description, int threads);

/// This program, with the instruction set in use.
store::Builds this_build(const Settings& settings);
/// The command as the result's history records it.
std::string history_line(const Settings& settings);

}  // namespace refugia::run
