// The states whose level has no effect on any rate, as the formulas show.
#pragma once

#include <cstddef>
#include <span>
#include <vector>

#include "refugia/formula/evaluator.hpp"
#include "refugia/model/model.hpp"

namespace refugia::analysis {

class Symmetries {
 public:
  explicit Symmetries(const model::Model& model);

  /// No rate reads it, not even its own.
  [[nodiscard]] bool is_unread(std::size_t state) const { return roles_[state].unread; }
  /// A real state that is read only in differences, and in sines and cosines.
  [[nodiscard]] bool is_phase(std::size_t state) const { return roles_[state].phase; }
  [[nodiscard]] bool is_read_by_others(std::size_t state) const {
    return roles_[state].read_by_others;
  }
  /// How far a phase must move for the slowest of its sines to turn once; 0 if it has none.
  [[nodiscard]] double turn(std::size_t state, std::span<const double> parameters) const;
  /// Each is a set of phases that can be moved together by any amount without changing a rate.
  [[nodiscard]] const std::vector<std::vector<std::size_t>>& shifts() const { return shifts_; }

 private:
  struct Role {
    bool unread = true, read_by_others = false, phase = false;
    formula::Evaluator frequencies;  ///< of its sines, per unit of the phase
  };
  std::vector<Role> roles_;
  std::vector<std::vector<std::size_t>> shifts_;
};

}  // namespace refugia::analysis
