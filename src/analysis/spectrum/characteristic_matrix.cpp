#include "analysis/spectrum/characteristic_matrix.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <limits>
#include <numbers>
#include <numeric>

#include "formula/invariant.hpp"

namespace refugia::analysis {
namespace {

/// Up to this many states, a short step alone keeps the determinant from turning by pi.
constexpr std::size_t most_states_without_trace = 4;

/// If |X| < 0.9 in the Frobenius norm, arg det(I + X) is within -log(0.1) - 0.9 < pi of Im tr X.
constexpr double margin_with_trace = 0.9;

/// The work after which roots are left unestablished: under a second, or a few for a large system.
long evaluation_budget(const LinearSystem& system) {
  const auto n = static_cast<double>(system.size);
  const double cost = 100 + 2 * n * n * n + 30 * static_cast<double>(system.couplings.size());
  return std::lround(std::max(3e8 / cost, std::min(5000.0, 2e9 / cost)));
}

/// The turns added when a step of less than half a turn crosses the negative real axis.
int branch_crossing(Complex from, Complex to) {
  const bool was_below = std::signbit(from.imag());
  if (was_below == std::signbit(to.imag())) return 0;
  const double cross = from.real() * to.imag() - from.imag() * to.real();
  if (was_below) return cross < 0 ? -1 : 0;
  return cross > 0 ? 1 : 0;
}

/// The same for a step whose turn is within pi of `estimate`.
long whole_turns(Complex from, Complex to, double estimate) {
  return std::lround((std::arg(from) + estimate - std::arg(to)) / (2 * std::numbers::pi));
}

bool is_instant_diagonal(const Coupling& c) { return c.lag == 0 && c.row == c.column; }

}  // namespace

CharacteristicMatrix::CharacteristicMatrix(const LinearSystem& system)
    : system_(system),
      size_(system.size),
      longest_lag_(system.couplings.back().lag),
      margin_(std::min(0.98, 1.95 / std::sqrt(static_cast<double>(system.size)))),
      step_margin_(is_large() ? margin_with_trace : margin_),
      evaluations_left_(evaluation_budget(system)),
      weighted_(system.couplings.size()),
      rows_(size_),
      inverse_(size_ * size_),
      product_(size_ * size_),
      vector_(size_),
      image_(size_) {
  REFUGIA_ASSERT(std::ranges::is_sorted(system.couplings, {}, &Coupling::lag),
                 "the couplings are sorted by lag");
  if (is_large()) exact_inverse_.resize(size_ * size_);
  for (const Coupling& c : system.couplings) {
    if (is_instant_diagonal(c)) rows_[c.row].diagonal += c.value;
    scale_ = std::max(scale_, product_[c.row] += std::abs(c.value));
  }
}

bool CharacteristicMatrix::is_large() const { return size_ > most_states_without_trace; }

double CharacteristicMatrix::length_scale(Complex z) const {
  return std::min(rough_size(z) + 1e-6 * scale_, 1 / longest_lag_);
}

double CharacteristicMatrix::right_bound() const {
  std::vector<double> sums(size_);
  for (const Coupling& c : system_.couplings) {
    sums[c.row] += is_instant_diagonal(c) ? c.value : std::abs(c.value);
  }
  return std::max(0.0, *std::ranges::max_element(sums)) + 1e-3 * length_scale(scale_);
}

void CharacteristicMatrix::weigh_couplings(double real_part) {
  double lag = 0;
  double factor = 1;
  for (std::size_t k = 0; k < weighted_.size(); ++k) {
    const Coupling& c = system_.couplings[k];
    if (c.lag != lag) factor = std::exp(-real_part * (lag = c.lag));
    weighted_[k].on_line = c.value * factor;
  }
}

void CharacteristicMatrix::assemble_at(Complex z) {
  --evaluations_left_;
  lu_.clear(size_);
  for (std::size_t i = 0; i < size_; ++i) lu_(i, i) = z;
  double lag = 0;
  Complex turn = 1;
  for (std::size_t k = 0; k < weighted_.size(); ++k) {
    const Coupling& c = system_.couplings[k];
    if (c.lag != lag) turn = std::polar(1.0, -z.imag() * (lag = c.lag));
    lu_(c.row, c.column) -= weighted_[k].at_point = weighted_[k].on_line * turn;
  }
}

bool CharacteristicMatrix::factor_at(Complex z) {
  assemble_at(z);
  return lu_.factor();
}

// Newton's method in the form of inverse iteration, which is fast at repeated roots too.
std::optional<Root> CharacteristicMatrix::polish(Complex seed) {
  const double rounding = 8 * std::numeric_limits<double>::epsilon() * scale_;
  Complex z = seed;
  const auto root = [&](double error) {
    const bool real = std::abs(z.imag()) <= 1e-7 * length_scale(z);
    return Root{{z.real(), real ? 0 : std::abs(z.imag())}, error + rounding};
  };
  for (std::size_t i = 0; i < size_; ++i) vector_[i] = 1 / (1.3 + static_cast<double>(i));
  for (int iteration = 0; iteration < 60 && evaluations_left_ > 0; ++iteration) {
    if (!(-z.real() * longest_lag_ < 600)) return std::nullopt;
    weigh_couplings(z.real());
    if (!factor_at(z)) return rough_size(z) < 1e6 * scale_ ? std::optional(root(0)) : std::nullopt;
    image_ = vector_;
    for (std::size_t k = 0; k < weighted_.size(); ++k) {
      const Coupling& c = system_.couplings[k];
      if (c.lag > 0) image_[c.row] += c.lag * weighted_[k].at_point * vector_[c.column];
    }
    lu_.solve(image_);
    Complex overlap = 0;
    double length = 0;
    for (std::size_t i = 0; i < size_; ++i) {
      overlap += std::conj(image_[i]) * vector_[i];
      length += std::norm(image_[i]);
    }
    if (std::isinf(length)) return root(0);
    // Unlike the least-squares step, this is small only where M is nearly singular.
    double vector_length = 0;
    for (const Complex v : vector_) vector_length += std::norm(v);
    Complex step = -vector_length * reciprocal(std::conj(overlap));
    // exp(-z lag) is far from linear to the left, and Newton's method returns from there slowly.
    const double room = std::max(z.real(), 0.0) + 1.5 / longest_lag_;
    if (-step.real() > room) step *= room / -step.real();
    z += step;
    if (rough_size(step) <= 1e-9 * length_scale(z) + rounding) return root(rough_size(step));
    const double shrink = 1 / std::sqrt(length);
    for (std::size_t i = 0; i < size_; ++i) vector_[i] = image_[i] * shrink;
  }
  return std::nullopt;
}

// Close to a root of multiplicity m, det M grows by a factor 2^m when the distance doubles.
long CharacteristicMatrix::multiplicity(Complex root, double radius) {
  std::array<double, 2> levels{};
  for (const int k : {0, 1}) {
    const Complex z = root + (k + 1) * radius;
    weigh_couplings(z.real());
    if (!factor_at(z)) return 1;
    levels[k] = lu_.log2_determinant_modulus();
  }
  const double estimate = levels[1] - levels[0];
  return std::abs(estimate - std::round(estimate)) < 0.01 ? std::max(1L, std::lround(estimate)) : 1;
}

void CharacteristicMatrix::bound_rows() {
  std::ranges::fill(product_, 0);
  for (std::size_t k = 0; k < weighted_.size(); ++k) {
    const Coupling& c = system_.couplings[k];
    if (is_instant_diagonal(c)) continue;
    product_[c.row * size_ + c.column] += std::abs(weighted_[k].on_line);
  }
  for (std::size_t i = 0; i < size_; ++i) {
    rows_[i].rest = 0;
    for (std::size_t j = 0; j < size_; ++j) {
      rows_[i].rest += product_[i * size_ + j] * product_[i * size_ + j];
    }
  }
}

void CharacteristicMatrix::bound_inverse() {
  for (std::size_t k = 0; k < size_; ++k) {
    for (std::size_t i = 0; i < size_; ++i) image_[i] = i == k ? 1 : 0;
    lu_.solve(image_);
    for (std::size_t i = 0; i < size_; ++i) {
      inverse_[i * size_ + k] = std::sqrt(std::norm(image_[i]));
      if (is_large()) exact_inverse_[i * size_ + k] = image_[i];
    }
  }
}

// Im tr X for the step from z, which is the turn of the determinant to first order.
double CharacteristicMatrix::predicted_turn(double step) const {
  double turn = 0;
  for (std::size_t i = 0; i < size_; ++i) turn += step * exact_inverse_[i * size_ + i].real();
  for (std::size_t k = weighted_.size(); k-- > 0 && system_.couplings[k].lag > 0;) {
    const Coupling& c = system_.couplings[k];
    const Complex change = weighted_[k].at_point * (1.0 - std::polar(1.0, -step * c.lag));
    turn += (exact_inverse_[c.column * size_ + c.row] * change).imag();
  }
  return turn;
}

// M(z + i h) = M(z) (I + X). This bounds each entry of X for h up to `step`, given that no lagged
// term moves by more than `chord` times its size.
void CharacteristicMatrix::bound_change(double step, double chord) {
  for (std::size_t k = 0; k < product_.size(); ++k) product_[k] = step * inverse_[k];
  for (std::size_t k = weighted_.size(); k-- > 0 && system_.couplings[k].lag > 0;) {
    const Coupling& c = system_.couplings[k];
    const double change = std::min(step * c.lag, chord) * std::abs(weighted_[k].on_line);
    for (std::size_t i = 0; i < size_; ++i) {
      product_[i * size_ + c.column] += inverse_[i * size_ + c.row] * change;
    }
  }
}

double CharacteristicMatrix::norm_of_change() const {
  return std::sqrt(std::inner_product(product_.begin(), product_.end(), product_.begin(), 0.0));
}

// Only the eigenvalues of X matter, so its rows and columns may be rescaled to shrink the bound.
void CharacteristicMatrix::balance_change() {
  for (std::size_t turn = 0; turn < 2 * size_; ++turn) {
    const std::size_t i = turn % size_;
    double row = 0;
    double column = 0;
    for (std::size_t j = 0; j < size_; ++j) {
      if (j == i) continue;
      row += product_[i * size_ + j] * product_[i * size_ + j];
      column += product_[j * size_ + i] * product_[j * size_ + i];
    }
    const double factor = std::sqrt(std::sqrt(row / column));
    if (!std::isnormal(factor)) continue;
    for (std::size_t j = 0; j < size_; ++j) {
      product_[i * size_ + j] /= factor;
      product_[j * size_ + i] *= factor;
    }
  }
}

// Once many steps have been taken, a tighter bound is worth its cost. Where the lagged terms are
// weak, one step can then span many periods of exp(-z lag).
double CharacteristicMatrix::safe_step(double last_step, bool many_steps) {
  bound_inverse();
  if (many_steps) {
    const double leap = std::max(2 * last_step, 4 / longest_lag_);
    for (const double step : {leap, leap / 4}) {
      if (step < 2 / longest_lag_) break;
      bound_change(step, 2);
      balance_change();
      if (norm_of_change() < step_margin_) return step;
    }
  }
  bound_change(1, HUGE_VAL);
  if (many_steps) balance_change();
  return step_margin_ / norm_of_change();
}

// True if M stays close to its diagonal without lags everywhere above z and to the right of it.
bool CharacteristicMatrix::diagonal_dominates(Complex z) const {
  double square = 0;
  for (const Row& row : rows_) {
    square += row.rest / std::norm(Complex(std::max(z.real() - row.diagonal, 0.0), z.imag()));
  }
  return square < margin_ * margin_;
}

// The argument of det M, on the branch that tends to 0 along the positive real axis.
double CharacteristicMatrix::angle_in_tail(Complex z, Complex determinant) const {
  double angle = 0;
  for (const Row& row : rows_) angle += std::arg(z - row.diagonal);
  return angle + std::remainder(std::arg(determinant) - angle, 2 * std::numbers::pi);
}

// Bendixson's bound: symmetric couplings without a lag, such as diffusion, add nothing to it.
double CharacteristicMatrix::numerical_range_height() {
  std::ranges::fill(product_, 0);
  std::vector<double> sums(size_);
  for (std::size_t k = 0; k < weighted_.size(); ++k) {
    const Coupling& c = system_.couplings[k];
    if (c.lag == 0) {
      product_[c.row * size_ + c.column] += c.value;
      product_[c.column * size_ + c.row] -= c.value;
    } else {
      sums[c.row] += std::abs(weighted_[k].on_line);
      sums[c.column] += std::abs(weighted_[k].on_line);
    }
  }
  for (std::size_t k = 0; k < product_.size(); ++k) sums[k / size_] += std::abs(product_[k]);
  return 1.01 * std::ranges::max(sums) / 2 + 1e-10 * scale_;
}

// Above the numerical range, (M - M*)/2i is positive definite, and so is that of every Schur
// complement. No pivot can then leave the upper half-plane on the way to the far right.
double CharacteristicMatrix::angle_above_numerical_range(Complex z) {
  assemble_at(z);
  double angle = 0;
  for (std::size_t k = 0; k < size_; ++k) {
    REFUGIA_ASSERT(lu_(k, k).imag() > 0, "the pivots lie in the upper half-plane");
    angle += std::arg(lu_(k, k));
    for (std::size_t i = k + 1; i < size_; ++i) {
      if (lu_(i, k) == Complex{}) continue;
      const Complex factor = lu_(i, k) * reciprocal(lu_(k, k));
      for (std::size_t j = k + 1; j < size_; ++j) lu_(i, j) -= factor * lu_(k, j);
    }
  }
  return angle;
}

std::optional<long> CharacteristicMatrix::count_right_of(double line, std::vector<Complex>& seeds) {
  if (!(-line * longest_lag_ < 300)) return std::nullopt;
  weigh_couplings(line);
  bound_rows();
  const double height = is_large() ? numerical_range_height() : HUGE_VAL;
  Complex z = line;
  if (!factor_at(z)) return std::nullopt;
  // A zero imaginary part of either sign counts as above the real axis.
  Complex determinant(lu_.determinant_direction().real(), 0.0);
  long half_turns = determinant.real() < 0 ? -1 : 0;
  double last_step = std::numeric_limits<double>::infinity();
  Complex last_point = z;
  bool shrinking = true;
  for (long steps = 0; z.imag() <= height && !diagonal_dominates(z); ++steps) {
    const double step = safe_step(last_step, steps >= 40);
    if (evaluations_left_ <= 0 || !(step > 1e-15 * rough_size(z))) return std::nullopt;
    if (shrinking && step > last_step) seeds.push_back(last_point + Complex(0, 0.1 * last_step));
    shrinking = step <= last_step;
    last_step = step;
    last_point = z;
    const double turn = is_large() ? predicted_turn(step) : 0;
    z += Complex(0, step);
    if (!factor_at(z)) return std::nullopt;
    const Complex next = lu_.determinant_direction();
    half_turns += 2 * (is_large() ? whole_turns(determinant, next, turn)
                                  : branch_crossing(determinant, next));
    determinant = next;
  }
  if (shrinking) seeds.push_back(z);
  const double angle =
      z.imag() > height ? angle_above_numerical_range(z) : angle_in_tail(z, determinant);
  const double unwound = angle - std::arg(determinant);
  return std::lround(unwound / std::numbers::pi) - half_turns;
}

}  // namespace refugia::analysis
