// Periodic solutions on one face: of an autonomous flow, of a forced one, or of a map.
#pragma once

#include "continuation/arclength/escape.hpp"
#include "continuation/arclength/problem.hpp"
#include "continuation/cycles/collocation.hpp"
#include "continuation/cycles/divergence.hpp"

namespace refugia::continuation {

/// The unknowns are the profile, the logarithm of the period if that is free, and the free
/// parameters. A free period comes with an integral condition on the phase.
class CycleProblem : public Problem {
 public:
  CycleProblem(const Setting& setting, const Start& start, Slice slice);

  [[nodiscard]] Vector unknowns_of(const Solution& solution) const;
  /// Takes the phase, and the amplitude that counts as ordinary, from this cycle.
  void begin_near(const Vector& unknowns) override;
  [[nodiscard]] bool has_collapsed(const Point& point) const override;

  [[nodiscard]] const Slice& slice() const override { return slice_; }
  [[nodiscard]] Accuracy accuracy() const override;
  bool evaluate(const Vector& unknowns, Vector& residual, Entries* jacobian) override;
  [[nodiscard]] Vector weights(const Vector& unknowns) const override;
  bool rebase(Point& point) override;
  std::optional<End> obstacle(const Vector& unknowns) override;
  bool is_coarse(const Vector& unknowns) override;
  [[nodiscard]] double longest_step(const Point& point) const override;
  Indicators inspect(const Vector& unknowns) override;
  std::optional<Ending> ending_at(const Point& point) override;
  Ending give_up(End reason) override;

 protected:
  [[nodiscard]] const Setting& setting() const { return field_.setting(); }
  [[nodiscard]] const Field& field() const { return field_; }
  [[nodiscard]] const Mesh& mesh() const { return mesh_; }
  [[nodiscard]] std::size_t profile_size() const { return mesh_.nodes() * field_.width(); }
  [[nodiscard]] bool has_free_period() const {
    return !field_.is_map() && !setting().equations.is_forced;
  }
  Solution solution_at(const Vector& unknowns);
  Collocation collocation_at(const Vector& unknowns);
  /// As `evaluate`, with `alternating` as for Collocation::assemble.
  bool assemble(const Vector& unknowns, Vector& residual, Entries* jacobian,
                std::span<const double> alternating = {});
  /// The derivatives by the profile alone; empty if they have no value.
  LinearSystem variational_equations(const Vector& unknowns);

 private:
  /// The part of a profile that vanishes at a Hopf point, or at a period doubling.
  enum class Part { oscillation, alternation };
  struct Amplitude {
    double size = 0, slope = 0;  ///< the root mean square, and its derivative along the branch
  };

  [[nodiscard]] std::span<const double> profile_of(const Vector& unknowns) const {
    return std::span(unknowns).first(profile_size());
  }
  double period_at(const Vector& unknowns);
  [[nodiscard]] Vector part_of(const Vector& unknowns, Part part) const;
  [[nodiscard]] bool can_vanish(Part part) const;
  [[nodiscard]] Amplitude amplitude(const Point& point, Part part) const;
  [[nodiscard]] double error_tolerance(const Vector& unknowns) const;
  const std::optional<Collocation::Assessment>& assessment(const Vector& unknowns);
  Exponents own_exponents(const Vector& unknowns);
  void take_phase_from(const Vector& unknowns);
  std::optional<Ending> collapse_at(const Point& point);
  double least_speed(const Vector& unknowns);
  [[nodiscard]] Ending homoclinic_at(const Place& limit) const;

  Field field_;
  Slice slice_;
  Mesh mesh_;
  double multiple_ = 1;  ///< of the forcing's period
  Vector phase_weights_;
  double phase_ = 0;
  double ordinary_amplitude_ = 1;
  Vector highest_peaks_;  ///< so far
  Vector assessed_;       ///< the unknowns of `assessment_`
  std::optional<Collocation::Assessment> assessment_;
  Escape escape_;
  Divergence divergence_;
  int vertical_steps_ = 0;
};

}  // namespace refugia::continuation
