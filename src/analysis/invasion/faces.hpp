// The faces of the boundary that orbits cannot leave. A face is named by its absent populations.
#pragma once

#include <span>
#include <vector>

#include "analysis/classify/orbit.hpp"

namespace refugia::analysis {

/// An absent population stays absent unless others feed it, as adults do juveniles. That is tested
/// at a state in general position.
class InvariantFaces {
 public:
  InvariantFaces() = default;
  /// `times` are those at which forced rates are tried. The context and parameters must outlive it.
  InvariantFaces(const Context& context, std::span<const double> parameters,
                 std::vector<double> generic_state, std::vector<double> times);

  /// Those of `absent` that stay so.
  [[nodiscard]] StateSet staying_absent(StateSet absent) const;
  /// The populations that can be absent at all, and can be so together.
  [[nodiscard]] StateSet smallest_face() const;
  /// The face that an orbit is on once `invader` has entered this one.
  [[nodiscard]] StateSet after_entry(StateSet absent, std::size_t invader) const;
  /// The same for each of `invaders`, and empty for other states. They share the work.
  [[nodiscard]] std::vector<StateSet> after_each_entry(const StateSet& absent,
                                                       const StateSet& invaders) const;
  /// For each population, as few others as must be absent with it; each set once.
  [[nodiscard]] std::vector<StateSet> largest_faces() const;
  /// Empty if there are more than `most`.
  [[nodiscard]] std::vector<StateSet> all_faces(std::size_t most) const;
  /// Whether the population can run out, or has no rate at 0. No exponent then describes it.
  [[nodiscard]] bool lacks_exponent(std::size_t population) const;
  /// Whether that holds for any.
  [[nodiscard]] bool lacks_exponents() const;
  /// The greatest loss per head of the populations that are not left out.
  [[nodiscard]] double fastest_fall(std::span<const double> state, const StateSet& left_out) const;

 private:
  /// Takes out of `absent` those that the others feed directly, and calls `action` with each.
  /// Returns whether there were any.
  template <class Action>
  bool admit_fed(StateSet& absent, std::span<double> work, const Action& action) const;
  [[nodiscard]] StateSet largest_face_without(std::size_t kept, const StateSet& smallest,
                                              std::span<const StateSet> after_entries) const;

  const Context* context_ = nullptr;
  std::span<const double> parameters_;
  std::vector<double> generic_state_, times_;
};

}  // namespace refugia::analysis
