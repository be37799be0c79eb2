#include "store/points.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <charconv>
#include <iterator>

#include "formula/invariant.hpp"
#include "refugia/formula/input_error.hpp"

namespace refugia::store {
namespace {

bool read_whole_number(std::string_view text, std::uint32_t& number) {
  const auto result = std::from_chars(text.data(), text.data() + text.size(), number);
  return result.ec == std::errc{} && result.ptr == text.data() + text.size();
}

}  // namespace

void PointSet::add(Range range) {
  if (range.count == 0) return;
  REFUGIA_ASSERT(range.end() > range.first && !overlaps(range), "no point is added twice");
  size_ += range.count;
  std::uint64_t end = range.end();
  auto next = ends_.lower_bound(range.first);
  if (next != ends_.end() && next->first == end) {
    end = next->second;
    next = ends_.erase(next);
  }
  if (next != ends_.begin() && std::prev(next)->second == range.first) {
    std::prev(next)->second = end;
  } else {
    ends_.emplace_hint(next, range.first, end);
  }
}

Range PointSet::take(std::uint64_t most) {
  if (ends_.empty()) return {};
  auto node = ends_.extract(ends_.begin());
  const Range taken{node.key(), std::min(most, node.mapped() - node.key())};
  size_ -= taken.count;
  node.key() = taken.end();
  if (node.key() < node.mapped()) ends_.insert(std::move(node));
  return taken;
}

bool PointSet::overlaps(Range range) const {
  const auto after = ends_.lower_bound(range.end());
  return after != ends_.begin() && std::prev(after)->second > range.first;
}

bool PointSet::contains(Range range) const {
  const auto after = ends_.upper_bound(range.first);
  if (after == ends_.begin()) return false;
  const std::uint64_t end = std::prev(after)->second;
  return range.first < end && range.count <= end - range.first;
}

PointSet PointSet::without(const PointSet& other) const {
  PointSet rest;
  for (const Range& range : ranges()) {
    std::uint64_t from = range.first;
    auto hole = other.ends_.upper_bound(from);
    if (hole != other.ends_.begin()) --hole;
    for (; hole != other.ends_.end() && hole->first < range.end(); ++hole) {
      if (hole->first > from) rest.add({from, hole->first - from});
      from = std::max(from, hole->second);
    }
    if (from < range.end()) rest.add({from, range.end() - from});
  }
  return rest;
}

PointSet PointSet::below(std::uint64_t end) const {
  PointSet part;
  for (const Range& range : ranges()) {
    if (range.first < end) part.add({range.first, std::min(range.count, end - range.first)});
  }
  return part;
}

std::vector<Range> PointSet::ranges() const {
  std::vector<Range> all;
  all.reserve(ends_.size());
  for (const auto& [first, end] : ends_) all.push_back({first, end - first});
  return all;
}

std::uint64_t PointSet::first_missing() const {
  return ends_.empty() || ends_.begin()->first > 0 ? 0 : ends_.begin()->second;
}

Shard parse_shard(std::string_view text) {
  const std::size_t slash = text.find('/');
  Shard shard;
  if (slash == std::string_view::npos || !read_whole_number(text.substr(0, slash), shard.index) ||
      !read_whole_number(text.substr(slash + 1), shard.count) || shard.index >= shard.count ||
      shard.count > most_shards) {
    throw InputError(fmt::format(
        "'{}' is no shard: expected I/N with I from 0 to N - 1 and N at most {}, as in 0/8", text,
        most_shards));
  }
  return shard;
}

std::string to_string(Shard shard) { return fmt::format("{}/{}", shard.index, shard.count); }

PointSet points_of(std::uint64_t point_count, std::optional<Shard> shard) {
  constexpr std::uint64_t most_stripes = 8;
  constexpr std::uint64_t least_stripe = 256;  // points, so that chunks can fill the SIMD lanes
  const Shard part = shard.value_or(Shard{});
  REFUGIA_ASSERT(part.index < part.count, "a shard is one of its count");
  const std::uint64_t stripes =
      part.count *
      std::clamp<std::uint64_t>(point_count / part.count / least_stripe, 1, most_stripes);
  const auto start = [&](std::uint64_t stripe) {
    return stripe * (point_count / stripes) + std::min(stripe, point_count % stripes);
  };
  PointSet points;
  for (std::uint64_t stripe = part.index; stripe < stripes; stripe += part.count) {
    points.add({start(stripe), start(stripe + 1) - start(stripe)});
  }
  return points;
}

}  // namespace refugia::store
