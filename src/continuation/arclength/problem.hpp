// Equations with one unknown more than there are of them, so that their solutions form a curve.
#pragma once

#include <limits>
#include <memory>
#include <optional>
#include <vector>

#include "continuation/equations/solution.hpp"
#include "continuation/linear/spectrum.hpp"

namespace refugia::continuation {

/// The part of the box in which a branch lies: a line along one axis, or all of a square.
struct Slice {
  Place origin{};
  std::vector<std::size_t> axes{0};

  /// The free parameters are the last of the unknowns.
  [[nodiscard]] std::size_t index_of(std::size_t k, const Vector& unknowns) const {
    return unknowns.size() - axes.size() + k;
  }
  [[nodiscard]] Place place_of(const Vector& unknowns) const {
    Place place = origin;
    for (std::size_t k = 0; k < axes.size(); ++k) place[axes[k]] = unknowns[index_of(k, unknowns)];
    return place;
  }
  void append(const Place& place, Vector& unknowns) const {
    for (const std::size_t axis : axes) unknowns.push_back(place[axis]);
  }
};

/// Where a branch is to begin.
struct Start {
  BranchKind kind = BranchKind::equilibrium;
  Solution solution;
  /// If the branch is born here, the change of the first unknowns in which it leaves.
  Vector direction{};
  double frequency = 0;  ///< on a Hopf curve
  /// On a curve along which populations reach 0, the face without them. The solution has them,
  /// too rare to matter.
  Face limit_face{};
  std::size_t axis = 0;  ///< of the line on which it was found
  int doublings = 0;     ///< that led to it
};

/// The functions whose zeros are special points.
struct Indicators {
  Spectrum spectrum;
  Vector tests{};
  /// The branch ends where this falls to 0.
  double room = std::numeric_limits<double>::infinity();
};

struct Point {
  Vector unknowns, tangent;
  Indicators indicators{};
};

/// A zero of an indicator.
struct Crossing {
  enum class Of { exponent, invasion, test, room, turn };
  Of what;
  std::size_t index = 0;
  bool is_smooth = true;  ///< and not a jump or a pole
  /// With one parameter: whether it turns back in this step, and whether it hardly moves here.
  bool turns = false, is_vertical = false;
};

/// A special point, with the branches and curves that it may give rise to.
struct Finding {
  Special special;
  std::vector<Start> branches{}, curves{};
};

struct Ending {
  End end;
  /// The place that the branch tends to, if it does not get there.
  std::optional<Place> limit{};
  std::optional<Finding> finding{};
  /// The face that is reached at the boundary.
  Face face{};
  std::vector<Start> branches{}, curves{};
};

/// For one thread and one way along a branch, of which it may remember what it needs.
class Problem {
 public:
  struct Accuracy {
    double newton, location, longest_step;
    /// The most that a corrector may change any unknown, lest it reach another branch.
    double leeway = std::numeric_limits<double>::infinity();
  };

  virtual ~Problem() = default;
  [[nodiscard]] virtual std::unique_ptr<Problem> clone() const = 0;
  [[nodiscard]] virtual const Slice& slice() const = 0;
  [[nodiscard]] virtual Accuracy accuracy() const = 0;

  /// Called with the guess at the first point.
  virtual void begin_near(const Vector& /*unknowns*/) {}
  /// Whether a guess at a cycle has led to an equilibrium, or to a shorter cycle run twice.
  [[nodiscard]] virtual bool has_collapsed(const Point& /*point*/) const { return false; }

  /// Appends to `residual`, and to `jacobian` unless that is null. False if either has no value.
  virtual bool evaluate(const Vector& unknowns, Vector& residual, Entries* jacobian) = 0;
  /// The length of a change is that of its product with these.
  [[nodiscard]] virtual Vector weights(const Vector& unknowns) const = 0;
  /// Fits what the equations take as given, such as a phase or a mesh, to a new point. True if the
  /// mesh is another, on which the point is only close to a solution.
  virtual bool rebase(Point& /*point*/) { return false; }
  /// Why a solution of the equations is not one of the model, if so.
  virtual std::optional<End> obstacle(const Vector& unknowns) = 0;
  virtual bool is_coarse(const Vector& /*unknowns*/) { return false; }
  [[nodiscard]] virtual double longest_step(const Point& /*point*/) const {
    return accuracy().longest_step;
  }

  virtual Indicators inspect(const Vector& unknowns) = 0;
  virtual Sample describe(const Point& point) = 0;
  [[nodiscard]] virtual bool locates_crossings() const { return true; }
  /// What the crossing at this point is, if it is to be reported.
  virtual std::optional<Finding> classify(const Crossing& crossing, const Point& point) = 0;
  /// Called for each point in turn.
  virtual std::optional<Ending> ending_at(const Point& point) = 0;
  /// For a branch that can go no further than its last point.
  virtual Ending give_up(End reason) { return {reason}; }
};

}  // namespace refugia::continuation
