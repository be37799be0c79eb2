// What a stored file is of, and what made it.
#pragma once

#include <cstdint>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include "refugia/study/study.hpp"
#include "store/points.hpp"

namespace refugia::store {

/// The format of journals and results that this version writes, and the newest that it reads.
inline constexpr int format_version = 1;

/// Throws InputError if the format of `file` is too new.
void require_known_format(std::int64_t version, const std::string& file);

/// The work that a journal or a result holds.
struct Subject {
  std::string kind;  ///< "run", "solve" or "trace"
  std::string study_text;
  std::string model_text;
  std::uint64_t point_count = 0;  ///< of the whole study; in a journal of rounds, a limit
  std::optional<Shard> shard;

  [[nodiscard]] PointSet points() const { return points_of(point_count, shard); }
};

Subject subject_of(const study::Study& study, std::string kind, std::optional<Shard> shard = {});
/// Each override is KEY=VALUE, as `--set` takes it. Throws InputError.
study::Study stored_study(const Subject& subject, std::span<const std::string> overrides = {});

/// Names the first thing in which the two differ, if any. Comment lines do not count, nor where
/// the model's file lay.
std::optional<std::string> difference(const Subject& stored, const Subject& wanted);

/// The programs that computed some points. Each field lists distinct words, parted by spaces.
struct Builds {
  std::string versions;
  std::string commits;
  std::string instruction_sets;

  void add(const Builds& other);
  /// Why these programs may not all give the same bits, if so.
  [[nodiscard]] std::optional<std::string> mixture() const;
};

struct RankTime {
  double busy = 0;  ///< seconds
  double idle = 0;
};

struct Provenance {
  Builds builds;
  std::string history;  ///< a line for each command that worked on it
  std::vector<RankTime> ranks;
};

}  // namespace refugia::store
