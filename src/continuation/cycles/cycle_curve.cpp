#include "continuation/cycles/cycle_curve.hpp"

#include <numbers>
#include <utility>

#include "continuation/linear/multipliers.hpp"

namespace refugia::continuation {

CycleCurve::CycleCurve(const Setting& setting, const Start& start)
    : CycleProblem(setting, start, {.axes = {0, 1}}),
      kind_(start.kind),
      limit_face_(start.limit_face, field(),
                  means_of(mesh(), start.solution.profile, field().width())) {}

std::size_t CycleCurve::matrix_size() const {
  return profile_size() + (kind_ == BranchKind::cycle_fold && has_free_period() ? 1 : 0);
}

Entries CycleCurve::critical_matrix(Entries jacobian) const {
  std::erase_if(jacobian,
                [&](const Entry& e) { return std::max(e.row, e.column) >= matrix_size(); });
  return kind_ == BranchKind::cycle_fold ? jacobian : antiperiodic(std::move(jacobian));
}

bool CycleCurve::evaluate(const Vector& unknowns, Vector& residual, Entries* jacobian) {
  Entries own;
  Entries& entries = jacobian != nullptr ? *jacobian : own;
  if (!assemble(unknowns, residual, limit_face_.exists() ? jacobian : &entries)) return false;
  const std::size_t width = field().width();
  if (limit_face_.exists()) {
    for (std::size_t node = 0; node < mesh().nodes(); ++node)
      entries.push_back(
          {residual.size(), node * width + limit_face_.held_row(), 0, mesh().weight_of(node)});
    residual.push_back(limit_face_.residual(means_of(mesh(), unknowns, width)));
    return true;
  }
  const Entries matrix = critical_matrix(entries);
  if (!borders_) borders_ = null_vectors(matrix_size(), matrix);
  const auto vectors =
      borders_ ? bordered_null_vectors(matrix_size(), matrix, *borders_) : std::nullopt;
  if (!vectors) return false;
  residual.push_back(vectors->defect);
  return jacobian == nullptr || add_gradient(unknowns, *vectors, *jacobian);
}

// The defect changes by -left' (dA) right. Second derivatives are symmetric, so that is the change
// of the Jacobian along `right`. It only steers Newton's method, and a difference will do.
bool CycleCurve::add_gradient(const Vector& unknowns, const NullVectors& vectors,
                              Entries& jacobian) {
  const double step = 10 * accuracy().newton / largest(vectors.right);
  Vector gradient(unknowns.size());
  for (const double side : {-1, 1}) {
    Vector residual;
    Entries moved;
    const bool has_value =
        kind_ == BranchKind::cycle_fold
            ? assemble(plus(unknowns, side * step, vectors.right), residual, &moved)
            : assemble(unknowns, residual, &moved, times(side * step, vectors.right));
    if (!has_value) return false;
    for (const Entry& e : moved) {
      if (e.row < matrix_size())
        gradient[e.column] -= side * vectors.left[e.row] * e.value / (2 * step);
    }
  }
  for (std::size_t j = 0; j < gradient.size(); ++j)
    jacobian.push_back({unknowns.size() - 2, j, 0, gradient[j]});
  return true;
}

bool CycleCurve::rebase(Point& point) {
  const bool has_new_mesh = CycleProblem::rebase(point);
  if (has_new_mesh) borders_.reset();
  Vector residual;
  Entries jacobian;
  if (!borders_ || !assemble(point.unknowns, residual, &jacobian)) return has_new_mesh;
  if (const auto vectors =
          bordered_null_vectors(matrix_size(), critical_matrix(std::move(jacobian)), *borders_))
    borders_ = {normalised(vectors->right), normalised(vectors->left)};
  return has_new_mesh;
}

Indicators CycleCurve::inspect(const Vector& unknowns) {
  Indicators indicators = CycleProblem::inspect(unknowns);
  indicators.spectrum.residents.remove_nearest(
      {0, kind_ == BranchKind::period_doubling ? std::numbers::pi : 0});
  return indicators;
}

Sample CycleCurve::describe(const Point& point) {
  Sample sample = limit_face_.sample(setting(), solution_at(point.unknowns));
  point.indicators.spectrum.describe(sample);
  return sample;
}

std::optional<Ending> CycleCurve::ending_at(const Point& point) {
  std::optional<Ending> ending = CycleProblem::ending_at(point);
  if (ending && ending->end == End::hopf && kind_ == BranchKind::cycle_fold && !field().is_map())
    ending->end = End::bautin;
  return ending;
}

}  // namespace refugia::continuation
