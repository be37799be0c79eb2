// The face that a branch meets, along a curve on which some populations reach 0.
#pragma once

#include <span>
#include <utility>

#include "continuation/equations/field.hpp"
#include "continuation/equations/solution.hpp"

namespace refugia::continuation {

/// The curve's solutions have those populations, too rare to matter, and one is held at its level.
class LimitFace {
 public:
  /// The face is empty for a curve of any other kind. `levels` has one for each of the field's
  /// rows.
  LimitFace(Face face, const Field& field, std::span<const double> levels)
      : face_(std::move(face)) {
    if (!exists()) return;
    while (face_[field.residents().states[held_]]) ++held_;
    level_ = levels[held_];
  }

  [[nodiscard]] bool exists() const { return !face_.empty(); }
  [[nodiscard]] std::size_t held_row() const { return held_; }
  [[nodiscard]] double residual(std::span<const double> levels) const {
    return levels[held_] - level_;
  }
  /// Of the solution without the rare populations.
  [[nodiscard]] Sample sample(const Setting& setting, const Solution& solution) const {
    return sample_of(setting, exists() ? solution.restricted_to(face_) : solution, true);
  }

 private:
  Face face_;
  std::size_t held_ = 0;
  double level_ = 0;
};

}  // namespace refugia::continuation
