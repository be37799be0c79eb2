// Sets of a study's points, by index.
#pragma once

#include <cstdint>
#include <map>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace refugia::store {

struct Range {
  std::uint64_t first = 0;
  std::uint64_t count = 0;

  [[nodiscard]] std::uint64_t end() const { return first + count; }
  bool operator==(const Range&) const = default;
};

/// Its memory grows with the number of gaps, not of points.
class PointSet {
 public:
  /// The range must not overlap the set.
  void add(Range range);
  /// Removes and returns up to `most` consecutive points from the start.
  Range take(std::uint64_t most);

  [[nodiscard]] bool overlaps(Range range) const;
  [[nodiscard]] bool contains(Range range) const;
  [[nodiscard]] PointSet without(const PointSet& other) const;
  [[nodiscard]] PointSet below(std::uint64_t end) const;
  [[nodiscard]] std::vector<Range> ranges() const;
  [[nodiscard]] std::uint64_t first_missing() const;
  [[nodiscard]] std::uint64_t size() const { return size_; }
  [[nodiscard]] bool empty() const { return size_ == 0; }

 private:
  std::map<std::uint64_t, std::uint64_t> ends_;  // of the ranges, by their first points
  std::uint64_t size_ = 0;
};

/// One of `count` parts of a study.
struct Shard {
  std::uint32_t index = 0;
  std::uint32_t count = 1;

  bool operator==(const Shard&) const = default;
};

inline constexpr std::uint32_t most_shards = 1'000'000;

/// Reads "I/N". Throws InputError.
Shard parse_shard(std::string_view text);
std::string to_string(Shard shard);

/// The points of a shard, or all of them. A shard is stripes from all over the study, so that
/// shards cost about the same. Stored journals and parts rely on this rule: it must never change.
PointSet points_of(std::uint64_t point_count, std::optional<Shard> shard);

}  // namespace refugia::store
