// What has been seen of a member: its extents over windows of growing length, and its returns to a
// section. Values are coordinates (see solver::Lane), and its size is bounded.
#pragma once

#include <optional>
#include <vector>

#include "analysis/orbits/monitor.hpp"

namespace refugia::analysis {

/// For each dynamic state, whether it belongs to some set.
using StateSet = std::vector<bool>;

/// One state over a stretch of time.
struct Stretch {
  double first, last, low, high, area;

  [[nodiscard]] double range() const { return high > low ? high - low : 0; }
  void join(const Stretch& later);
};

/// Stretches that follow one another.
class Series {
 public:
  void reset(std::size_t states, double start);
  void add(double end, std::span<const Stretch> stretches);
  void drop_first(std::size_t count);

  [[nodiscard]] std::size_t size() const { return times_.size() - 1; }
  [[nodiscard]] double begin(std::size_t i) const { return times_[i]; }
  [[nodiscard]] double end(std::size_t i) const { return times_[i + 1]; }
  [[nodiscard]] double duration(std::size_t i) const { return end(i) - begin(i); }
  [[nodiscard]] const Stretch& at(std::size_t i, std::size_t state) const {
    return stretches_[i * states_ + state];
  }
  /// Entries `from` to `to` - 1 as one.
  [[nodiscard]] Stretch over(std::size_t from, std::size_t to, std::size_t state) const;
  [[nodiscard]] Stretch over_last(std::size_t count, std::size_t state) const {
    return over(size() - std::min(count, size()), size(), state);
  }
  /// The first entry that ends after the time, or else the last.
  [[nodiscard]] std::size_t first_after(double time) const;

 private:
  std::size_t states_ = 0;
  std::vector<double> times_{0};
  std::vector<Stretch> stretches_;
};

class OrbitRecorder {
 public:
  explicit OrbitRecorder(const Context& context);

  void open(solver::Lane& lane);
  /// Goes on in another lane.
  void reopen(solver::Lane& lane) const;
  /// Takes in what the lane has gathered, and its crossing if it has one.
  void gather(solver::Lane& lane);
  void close_window(const solver::Lane& lane);
  /// Puts the section through the middle of the widest swing, unless it is near there already.
  void place_section(solver::Lane& lane, const StateSet& excluded);

  [[nodiscard]] const Series& windows() const { return windows_; }
  /// Each runs from one crossing to the next; its `last` values are those at the crossing.
  [[nodiscard]] const Series& returns() const { return returns_; }
  [[nodiscard]] std::size_t section_state() const { return section_state_; }

  /// A difference of coordinates times this is a relative one.
  [[nodiscard]] double weight(std::size_t state, const Stretch& stretch) const;

 private:
  const Context& context_;
  Series windows_, returns_;
  std::vector<Stretch> window_, since_crossing_;
  std::vector<solver::Extent> extents_;
  std::size_t section_state_ = 0;
  std::optional<double> level_;
  double placed_at_ = 0;
  bool has_crossed_ = false;
};

/// A value from its coordinate. A population that lives never gives 0.
double value_of(const Context& context, std::size_t state, double coordinate);

}  // namespace refugia::analysis
