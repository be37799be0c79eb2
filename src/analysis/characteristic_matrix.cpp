#include "analysis/characteristic_matrix.hpp"

#include <algorithm>
#include <cmath>
#include <limits>
#include <numbers>

namespace refugia::analysis {
namespace {

/// About a second's work, after which the roots are left unestablished.
long evaluation_budget(const LinearSystem& system) {
  const auto n = static_cast<double>(system.size);
  return std::lround(6e8 /
                     (100 + 2 * n * n * n + 15 * static_cast<double>(system.couplings.size())));
}

/// The turns added when a step of less than half a turn crosses the negative real axis.
int branch_crossing(Complex from, Complex to) {
  const bool was_below = std::signbit(from.imag());
  if (was_below == std::signbit(to.imag())) return 0;
  const double cross = from.real() * to.imag() - from.imag() * to.real();
  if (was_below) return cross < 0 ? -1 : 0;
  return cross > 0 ? 1 : 0;
}

bool is_instant_diagonal(const Coupling& c) { return c.lag == 0 && c.row == c.column; }

}  // namespace

CharacteristicMatrix::CharacteristicMatrix(const LinearSystem& system)
    : system_(system),
      size_(system.size),
      longest_lag_(system.couplings.back().lag),
      margin_(std::min(0.98, 1.95 / std::sqrt(static_cast<double>(system.size)))),
      evaluations_left_(evaluation_budget(system)),
      weighted_(system.couplings.size()),
      rows_(size_),
      product_(size_ * size_),
      vector_(size_),
      image_(size_) {
  for (const Coupling& c : system.couplings) {
    if (is_instant_diagonal(c)) rows_[c.row].diagonal += c.value;
    scale_ = std::max(scale_, product_[c.row] += std::abs(c.value));
  }
}

double CharacteristicMatrix::reach(Complex z) const {
  return std::min(rough_size(z) + 1e-6 * scale_, 1 / longest_lag_);
}

double CharacteristicMatrix::right_bound() const {
  std::vector<double> sums(size_);
  for (const Coupling& c : system_.couplings) {
    sums[c.row] += is_instant_diagonal(c) ? c.value : std::abs(c.value);
  }
  return std::max(0.0, *std::ranges::max_element(sums)) + 1e-3 * reach(scale_);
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

bool CharacteristicMatrix::factor_at(Complex z) {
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
  return lu_.factor();
}

// Newton's method in the form of inverse iteration, which is fast at repeated roots too.
std::optional<Root> CharacteristicMatrix::polish(Complex seed) {
  const double rounding = 8 * std::numeric_limits<double>::epsilon() * scale_;
  Complex z = seed;
  const auto root = [&](double error) {
    const bool real = std::abs(z.imag()) <= 1e-7 * reach(z);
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
    if (rough_size(step) <= 1e-9 * reach(z) + rounding) return root(rough_size(step));
    const double shrink = 1 / std::sqrt(length);
    for (std::size_t i = 0; i < size_; ++i) vector_[i] = image_[i] * shrink;
  }
  return std::nullopt;
}

void CharacteristicMatrix::bound_on_line() {
  slope_bound_.assign(size_ * size_, 0);
  std::ranges::fill(product_, 0);
  for (std::size_t k = 0; k < weighted_.size(); ++k) {
    const Coupling& c = system_.couplings[k];
    if (is_instant_diagonal(c)) continue;
    slope_bound_[c.row * size_ + c.column] += c.lag * std::abs(weighted_[k].on_line);
    product_[c.row * size_ + c.column] += std::abs(weighted_[k].on_line);
  }
  for (std::size_t i = 0; i < size_; ++i) {
    slope_bound_[i * size_ + i] += 1;
    rows_[i].rest = 0;
    for (std::size_t j = 0; j < size_; ++j) {
      rows_[i].rest += product_[i * size_ + j] * product_[i * size_ + j];
    }
  }
}

// M(z + i h) = M(z) (I + X), where |X| is at most h |inverse of M(z)| |M'| entry by entry.
double CharacteristicMatrix::safe_step() {
  std::ranges::fill(product_, 0);
  for (std::size_t k = 0; k < size_; ++k) {
    for (std::size_t i = 0; i < size_; ++i) image_[i] = i == k ? 1 : 0;
    lu_.solve(image_);
    for (std::size_t i = 0; i < size_; ++i) {
      const double entry = std::sqrt(std::norm(image_[i]));
      for (std::size_t j = 0; j < size_; ++j) {
        product_[i * size_ + j] += entry * slope_bound_[k * size_ + j];
      }
    }
  }
  double square = 0;
  for (const double entry : product_) square += entry * entry;
  return margin_ / std::sqrt(square);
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

std::optional<long> CharacteristicMatrix::count_right_of(double line, std::vector<Complex>& seeds) {
  if (!(-line * longest_lag_ < 300)) return std::nullopt;
  weigh_couplings(line);
  bound_on_line();
  Complex z = line;
  if (!factor_at(z)) return std::nullopt;
  // A zero imaginary part of either sign counts as above the real axis.
  Complex determinant(lu_.determinant_direction().real(), 0.0);
  long half_turns = determinant.real() < 0 ? -1 : 0;
  double last_step = std::numeric_limits<double>::infinity();
  Complex last_point = z;
  bool shrinking = true;
  while (!diagonal_dominates(z)) {
    const double step = safe_step();
    if (evaluations_left_ <= 0 || !(step > 1e-15 * rough_size(z))) return std::nullopt;
    if (shrinking && step > last_step) seeds.push_back(last_point + Complex(0, 0.1 * last_step));
    shrinking = step <= last_step;
    last_step = step;
    last_point = z;
    z += Complex(0, step);
    if (!factor_at(z)) return std::nullopt;
    const Complex next = lu_.determinant_direction();
    half_turns += 2L * branch_crossing(determinant, next);
    determinant = next;
  }
  if (shrinking) seeds.push_back(z);
  const double unwound = angle_in_tail(z, determinant) - std::arg(determinant);
  return std::lround(unwound / std::numbers::pi) - half_turns;
}

}  // namespace refugia::analysis
