// Turns a counterexample into one that is fit for a paper.
#pragma once

#include <optional>
#include <vector>

#include "run/search/descent.hpp"

namespace refugia::run::search {

/// The counterexamples to one claim that will be reported. Each is a computed point at which the
/// claim is violated, and is distinct from the others.
class Counterexamples {
 public:
  explicit Counterexamples(const Problem& problem) : problem_(problem) {}

  /// Whether the point lies apart from all of them, and from where each was first found.
  [[nodiscard]] bool is_new(std::uint64_t point) const;
  /// Returns its index.
  std::size_t add(std::uint64_t point);
  /// Puts the point in the place of one of them, unless it lies near another.
  bool replace(std::size_t index, std::uint64_t point);

  [[nodiscard]] const std::vector<std::uint64_t>& points() const { return points_; }

 private:
  [[nodiscard]] bool are_near(std::uint64_t one, std::uint64_t other) const;

  const Problem& problem_;
  std::vector<std::uint64_t> points_, origins_;
};

/// It first deepens the violation, then rounds all values at once, and then shortens one at a time
/// for as long as the claim is still violated.
class Simplification final : public Task {
 public:
  Simplification(Problem& problem, Counterexamples& examples, std::size_t index);

  std::vector<Location> propose() override;
  void learn(std::span<const std::uint64_t> points) override;

 private:
  enum class Stage { deepening, rounding, shortening, ended };

  [[nodiscard]] std::uint64_t current() const { return examples_.points()[index_]; }
  [[nodiscard]] Location current_location() const;
  std::vector<Location> all_rounded();
  [[nodiscard]] std::vector<Location> each_shortened() const;
  void offer(const Location& location, std::vector<Location>& candidates) const;
  [[nodiscard]] bool is_better(std::uint64_t point) const;
  [[nodiscard]] int digits_of(std::uint64_t point) const;

  const Problem& problem_;
  Counterexamples& examples_;
  std::size_t index_;
  RandomStream random_;
  Evolution evolution_;
  std::optional<Generation> generation_;
  std::size_t generations_ = 0;
  Stage stage_ = Stage::deepening;
};

}  // namespace refugia::run::search
