#include "continuation/equilibria/equilibrium_curve.hpp"

#include <numbers>

#include "continuation/equations/signature.hpp"

namespace refugia::continuation {
namespace {

/// The tests on a fold curve. A Hopf curve has only the first.
enum Test : std::uint8_t { normal_form_test, double_root_test };

/// For a map, 2 - 2 cos(frequency) takes the square's place. At this value the multiplier is -1.
constexpr double greatest_square_of_map = 4;

}  // namespace

EquilibriumCurve::EquilibriumCurve(const Setting& setting, const Start& start)
    : EquilibriumProblem(setting, start, {.axes = {0, 1}}),
      kind_(start.kind),
      limit_face_(start.limit_face, field(), start.solution.profile) {
  across_[start.axis] = 1;
  if (kind_ == BranchKind::hopf)
    square_unit_ =
        std::pow(field().is_map() ? 2 * std::sin(start.frequency / 2) : start.frequency, 2);
}

std::optional<Vector> EquilibriumCurve::first_unknowns(const Start& start) {
  Vector unknowns = start.solution.profile;
  if (kind_ == BranchKind::hopf) unknowns.push_back(1);
  if (is_branch_point()) unknowns.push_back(0);
  slice().append(start.solution.place, unknowns);
  if (limit_face_.exists()) return unknowns;
  if (!linearise(unknowns)) return std::nullopt;
  const std::optional<Eigenvectors> vectors = characteristic().eigenvectors(root_at(unknowns));
  if (!vectors) return std::nullopt;
  right_ = nearest_real(vectors->right);
  left_ = nearest_real(vectors->left);
  return unknowns;
}

bool EquilibriumCurve::is_branch_point() const {
  return !limit_face_.exists() &&
         (kind_ == BranchKind::transcritical || kind_ == BranchKind::pitchfork);
}

double EquilibriumCurve::square_at(const Vector& unknowns) const {
  return unknowns[field().width()] * square_unit_;
}

// Beyond a Bogdanov-Takens point it is real: two roots of opposite signs, which is no bifurcation.
Complex EquilibriumCurve::root_at(const Vector& unknowns) const {
  if (kind_ == BranchKind::period_doubling) return {0, std::numbers::pi};
  if (kind_ != BranchKind::hopf) return 0;
  // Close to 0 a real root's odd part is lost to rounding, and an imaginary one's is not.
  const bool is_tiny = std::abs(unknowns[field().width()]) < 1e-13;
  const double square = is_tiny ? 1e-26 * square_unit_ : square_at(unknowns);
  const double size = std::sqrt(std::abs(square));
  if (!field().is_map()) return square > 0 ? Complex(0, size) : size;
  if (square < 0) return 2 * std::asinh(size / 2);
  return size < 2 ? Complex(0, 2 * std::asin(size / 2))
                  : Complex(2 * std::acosh(size / 2) + 1e-7, std::numbers::pi);
}

std::optional<Eigenvectors> EquilibriumCurve::vectors_at(const Vector& unknowns) const {
  return characteristic().bordered(root_at(unknowns), right_, left_);
}

Vector EquilibriumCurve::conditions(const Vector& unknowns) {
  if (limit_face_.exists()) return {limit_face_.residual(unknowns)};
  const auto vectors = linearise(unknowns) ? vectors_at(unknowns) : std::nullopt;
  if (!vectors) return {};
  if (is_branch_point()) {
    double push = 0;
    for (std::size_t row = 0; row < field().width(); ++row)
      push += vectors->left[row].real() * dot(across_, field().drift(row));
    return {vectors->defect.real(), push};
  }
  if (kind_ != BranchKind::hopf) return {vectors->defect.real()};
  const Complex s = root_at(unknowns);
  Complex mirrored = std::conj(vectors->defect);
  if (s.real() != 0) {
    const std::optional<Eigenvectors> other = characteristic().bordered(-s, right_, left_);
    if (!other) return {};
    mirrored = other->defect;
  }
  return {(vectors->defect + mirrored).real(),
          ((vectors->defect - mirrored) / (field().is_map() ? std::sinh(s) : s)).real()};
}

// The conditions come from the formulas' derivatives. Their own gradients only steer Newton's
// method, so differences will do.
bool EquilibriumCurve::add_gradients(const Vector& unknowns, Entries& jacobian) {
  constexpr double step = 1e-6;
  for (std::size_t j = 0; j < unknowns.size(); ++j) {
    Vector low = unknowns, high = unknowns;
    const bool is_parameter = j >= slice().index_of(0, unknowns);
    if (!is_parameter || unknowns[j] > step) low[j] -= step;
    if (!is_parameter || unknowns[j] < 1 - step) high[j] += step;
    const Vector below = conditions(low), above = conditions(high);
    if (below.empty() || above.empty()) return false;
    for (std::size_t k = 0; k < above.size(); ++k)
      jacobian.push_back({field().width() + k, j, 0, (above[k] - below[k]) / (high[j] - low[j])});
  }
  return true;
}

bool EquilibriumCurve::evaluate(const Vector& unknowns, Vector& residual, Entries* jacobian) {
  if (!EquilibriumProblem::evaluate(unknowns, residual, jacobian)) return false;
  const std::size_t width = field().width();
  for (std::size_t row = 0; is_branch_point() && row < width; ++row) {
    residual[row] += unknowns[width] * left_[row];
    if (jacobian != nullptr) jacobian->push_back({row, width, 0, left_[row]});
  }
  const Vector values = conditions(unknowns);
  residual.insert(residual.end(), values.begin(), values.end());
  return !values.empty() && (jacobian == nullptr || add_gradients(unknowns, *jacobian));
}

Vector EquilibriumCurve::weights(const Vector& unknowns) const {
  Vector weights = EquilibriumProblem::weights(unknowns);
  // A full step may change the squared frequency by twice itself, and so can pass 0.
  if (kind_ == BranchKind::hopf) weights[field().width()] = 0.01;
  return weights;
}

bool EquilibriumCurve::rebase(Point& point) {
  if (limit_face_.exists() || !linearise(point.unknowns)) return false;
  if (const std::optional<Eigenvectors> vectors = vectors_at(point.unknowns)) {
    right_ = nearest_real(vectors->right);
    left_ = nearest_real(vectors->left);
  }
  const std::size_t own = field().width();
  if (kind_ == BranchKind::hopf && point.unknowns[own] > 0) {
    square_unit_ *= point.unknowns[own];
    point.tangent[own] /= point.unknowns[own];
    point.unknowns[own] = 1;
  }
  const Place along = slice().place_of(point.tangent);
  if (length(along) > 0) across_ = {along[1] / length(along), -along[0] / length(along)};
  return false;
}

std::optional<End> EquilibriumCurve::obstacle(const Vector& unknowns) {
  if (const std::optional<End> end = EquilibriumProblem::obstacle(unknowns)) return end;
  if (!is_branch_point()) return std::nullopt;
  // The unfolding has the unit of a rate. Its size is judged by the second derivatives.
  const ComplexVector mode(rest().readings.size(), 1);
  double scale = 0;
  for (const Field::Term& term : field().residents().terms) scale += std::abs(term.value);
  for (const Complex value : field().form(rest().readings, std::array{mode, mode}))
    scale += std::abs(value);
  for (const Complex value : field().form(rest().readings, std::array{mode, mode, mode}))
    scale += std::abs(value);
  const bool is_unfolded = std::abs(unknowns[field().width()]) > 1e-11 * scale;
  return is_unfolded ? std::optional(End::degenerate) : std::nullopt;
}

Indicators EquilibriumCurve::inspect(const Vector& unknowns) {
  Indicators indicators = EquilibriumProblem::inspect(unknowns);
  const Complex root = root_at(unknowns);
  indicators.spectrum.residents.remove_nearest(root);
  if (kind_ == BranchKind::hopf) {
    indicators.spectrum.residents.remove_nearest(-root);
    const double square = square_at(unknowns);
    indicators.room = field().is_map() ? std::min(square, greatest_square_of_map - square) : square;
    if (root.real() == 0) indicators.tests = {hopf_coefficient(rest(), root.imag()).in_coordinates};
  } else if (const auto vectors = kind_ == BranchKind::fold ? vectors_at(unknowns) : std::nullopt) {
    indicators.tests = {
        quadratic_coefficient(rest(), *vectors),
        product(vectors->left, characteristic().slope_times(0, vectors->right)).real()};
  }
  return indicators;
}

Sample EquilibriumCurve::describe(const Point& point) {
  Sample sample = limit_face_.sample(setting(), solution_at(point.unknowns));
  point.indicators.spectrum.describe(sample);
  if (kind_ == BranchKind::period_doubling) sample.period = 1;
  if (kind_ != BranchKind::hopf) return sample;
  constexpr double zero = 1e-9;  // relative to the square at the point before
  const double frequency = root_at(point.unknowns).imag();
  if (point.unknowns[field().width()] < zero) {
    sample.signature[period_in_signature] =
        std::log(2 * std::numbers::pi / std::sqrt(square_unit_));
    return sample;
  }
  sample.period = 2 * std::numbers::pi / frequency;
  sample.signature[period_in_signature] = std::log(sample.period);
  if (linearise(point.unknowns))
    sample.lyapunov_coefficient = hopf_coefficient(rest(), frequency).lyapunov;
  return sample;
}

std::optional<SpecialKind> EquilibriumCurve::kind_of(const Crossing& crossing,
                                                     const Spectrum& spectrum) const {
  const bool on_hopf = kind_ == BranchKind::hopf;
  if (!crossing.is_smooth || (!on_hopf && kind_ != BranchKind::fold)) return std::nullopt;
  switch (crossing.what) {
    case Crossing::Of::room:
      return SpecialKind::bogdanov_takens;
    case Crossing::Of::test:
      if (crossing.index == double_root_test) return SpecialKind::bogdanov_takens;
      return on_hopf ? SpecialKind::bautin : SpecialKind::cusp;
    case Crossing::Of::invasion:
      if (!on_hopf || spectrum.invasions[crossing.index].imag() != 0) return std::nullopt;
      return SpecialKind::transcritical_hopf;
    default:
      break;
  }
  const Complex root = spectrum.residents.values.at(crossing.index);
  if (is_paired(root, field().is_map())) {
    // Rounding splits a double root at 0 into a pair, of which one is taken for the fold's own.
    if (std::ranges::count(spectrum.residents.values, std::conj(root)) == 0) return std::nullopt;
    return on_hopf ? SpecialKind::double_hopf : SpecialKind::fold_hopf;
  }
  return on_hopf && root.imag() == 0 ? std::optional(SpecialKind::fold_hopf) : std::nullopt;
}

std::optional<Finding> EquilibriumCurve::classify(const Crossing& crossing, const Point& point) {
  const Spectrum& spectrum = point.indicators.spectrum;
  const std::optional<SpecialKind> kind = kind_of(crossing, spectrum);
  if (!kind || !linearise(point.unknowns)) return std::nullopt;
  Finding finding{{*kind}};
  const auto curve = [&](BranchKind other, double frequency) {
    finding.curves.push_back(
        {.kind = other, .solution = solution_at(point.unknowns), .frequency = frequency});
  };
  const double own = root_at(point.unknowns).imag();
  if (*kind == SpecialKind::bogdanov_takens) {
    if (field().is_map() && own > 1) return std::nullopt;  // the multipliers have met at -1
    if (kind_ == BranchKind::hopf) curve(BranchKind::fold, 0);
    return finding;
  }
  if (kind_ == BranchKind::hopf) finding.special.period = 2 * std::numbers::pi / own;
  if (crossing.what != Crossing::Of::exponent) return finding;
  const double other = std::abs(spectrum.residents.values[crossing.index].imag());
  if (kind_ == BranchKind::fold) finding.special.period = 2 * std::numbers::pi / other;
  if (other > 0) curve(BranchKind::hopf, other);
  return finding;
}

}  // namespace refugia::continuation
