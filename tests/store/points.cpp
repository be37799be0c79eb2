#include "store/points.hpp"

#include <algorithm>
#include <random>
#include <set>

#include "refugia/formula/input_error.hpp"
#include "store/result_shape.hpp"
#include "support/catch.hpp"

using namespace refugia;
using store::PointSet;
using store::Range;

namespace {

std::set<std::uint64_t> elements_of(const PointSet& points) {
  std::set<std::uint64_t> all;
  for (const Range& range : points.ranges()) {
    for (std::uint64_t i = range.first; i < range.end(); ++i) all.insert(i);
  }
  return all;
}

PointSet random_points(std::mt19937_64& random) {
  PointSet points;
  for (int i = 0; i < 20; ++i) {
    const Range range{random() % 60, 1 + random() % 5};
    const std::set<std::uint64_t> before = elements_of(points);
    const auto inside = static_cast<std::uint64_t>(
        std::distance(before.lower_bound(range.first), before.lower_bound(range.end())));
    REQUIRE(points.overlaps(range) == (inside > 0));
    REQUIRE(points.contains(range) == (inside == range.count));
    if (inside == 0) points.add(range);
  }
  return points;
}

}  // namespace

TEST_CASE("a point set behaves as a set of its points") {
  std::mt19937_64 random(2);
  for (int trial = 0; trial < 100; ++trial) {
    const PointSet a = random_points(random), b = random_points(random);
    std::set<std::uint64_t> expected = elements_of(a);
    for (const std::uint64_t point : elements_of(b)) expected.erase(point);
    PointSet rest = a.without(b);
    REQUIRE(rest.size() == expected.size());
    PointSet taken;
    while (!rest.empty()) taken.add(rest.take(3));
    REQUIRE(elements_of(taken) == expected);
  }
}

TEST_CASE("shards part a study evenly") {
  for (const std::uint64_t count : {1ULL, 5ULL, 4096ULL, 100'003ULL, 1ULL << 62U}) {
    for (const std::uint32_t shards : {1U, 2U, 7U, 100U}) {
      PointSet all;
      for (std::uint32_t index = 0; index < shards; ++index) {
        const PointSet part = store::points_of(count, store::Shard{index, shards});
        REQUIRE(part.size() - count / shards <= 1);
        for (const Range& range : part.ranges()) {
          REQUIRE_FALSE(all.overlaps(range));
          all.add(range);
        }
      }
      REQUIRE(all.ranges() == std::vector<Range>{{0, count}});
    }
  }
}

TEST_CASE("the stripes of a shard are those that stored files rely on") {
  CHECK(store::points_of(1601, store::Shard{1, 3}).ranges() ==
        std::vector<Range>{{267, 267}, {1068, 267}});
  CHECK(store::points_of(1'000'000, store::Shard{0, 10}).ranges().size() == 8);
}

TEST_CASE("a shard is written I/N") {
  CHECK(store::parse_shard("3/8") == store::Shard{3, 8});
  for (const char* text :
       {"8/8", "-1/8", "1", "1/", "/2", "0/0", "1/2/3", "a/b", "0/99999999999"}) {
    CHECK_THROWS_AS(store::parse_shard(text), InputError);
  }
}

TEST_CASE("hyperslabs cover consecutive elements in order") {
  const std::vector<std::size_t> shape{3, 1, 4, 5};
  for (std::uint64_t first = 0; first < 60; ++first) {
    for (std::uint64_t count = 1; first + count <= 60; ++count) {
      const auto slabs = store::hyperslabs(shape, {first, count});
      std::uint64_t next = first;
      bool consecutive = slabs.size() <= 5;
      for (const store::Hyperslab& slab : slabs) {
        std::uint64_t low = 0, high = 0;
        for (std::size_t d = 0; d < shape.size(); ++d) {
          consecutive &= slab.start[d] + slab.count[d] <= shape[d];
          low = low * shape[d] + slab.start[d];
          high = high * shape[d] + slab.start[d] + slab.count[d] - 1;
        }
        consecutive &= low == next && high == next + slab.size - 1;
        next += slab.size;
      }
      REQUIRE((consecutive && next == first + count));
    }
  }
}

TEST_CASE("a set of points is cut off at any point") {
  std::mt19937_64 random(2);
  const PointSet points = random_points(random);
  for (std::uint64_t end = 0; end < 70; ++end) {
    std::set<std::uint64_t> expected = elements_of(points);
    expected.erase(expected.lower_bound(end), expected.end());
    CHECK(elements_of(points.below(end)) == expected);
    CHECK(points.below(end).size() == expected.size());
  }
}
