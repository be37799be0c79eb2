#include "analysis/spectrum/sparse_characteristic.hpp"

#include <algorithm>
#include <cmath>
#include <limits>
#include <map>
#include <numbers>
#include <utility>

#include "analysis/spectrum/eigenvalues.hpp"
#include "formula/invariant.hpp"

namespace refugia::analysis {
namespace {

/// Work is counted in about nanoseconds.
constexpr double work_per_state = 2e7;
constexpr double factoring_per_row = 600, solving_per_row = 30, work_per_entry = 4;

Complex overlap_of(std::span<const Complex> a, std::span<const Complex> b) {
  double real = 0, imag = 0;
  for (std::size_t i = 0; i < a.size(); ++i) {
    real += a[i].real() * b[i].real() + a[i].imag() * b[i].imag();
    imag += a[i].real() * b[i].imag() - a[i].imag() * b[i].real();
  }
  return {real, imag};
}

/// Returns the length that it had.
double normalise(std::span<Complex> vector) {
  const double length = std::sqrt(overlap_of(vector, vector).real());
  for (Complex& entry : vector) entry *= 1 / length;
  return length;
}

}  // namespace

SparseCharacteristic::SparseCharacteristic(const LinearSystem& system)
    : system_(system),
      longest_lag_(system.couplings.back().lag),
      work_left_(work_per_state * static_cast<double>(system.size)) {
  REFUGIA_ASSERT(std::ranges::is_sorted(system.couplings, {}, &Coupling::lag),
                 "the couplings are sorted by lag");
  std::vector<double> sums(system.size);
  for (const Coupling& c : system.couplings) {
    entries_.push_back({c.row, c.column});
    scale_ = std::max(scale_, sums[c.row] += std::abs(c.value));
  }
  for (std::size_t i = 0; i < system.size; ++i) entries_.push_back({i, i});
}

double SparseCharacteristic::longest_time() const {
  return longest_lag_ + (system_.is_map ? 1 : 0);
}

double SparseCharacteristic::length_scale(Complex z) const {
  return std::min(system_.is_map ? 1 : rough_size(z) + 1e-6 * scale_, 1 / longest_time());
}

double SparseCharacteristic::rounding(Complex z) const {
  const double size = system_.is_map ? 1 + std::abs(z.real()) + scale_ * std::exp(-z.real())
                                     : scale_ + rough_size(z);
  return 8 * std::numeric_limits<double>::epsilon() * size;
}

// Gershgorin's bound, by rows or by columns. Movement that loses nobody adds nothing to the second.
double SparseCharacteristic::right_bound() const {
  std::vector<double> rows(system_.size), columns(system_.size);
  for (const Coupling& c : system_.couplings) {
    const bool is_centre = c.lag == 0 && c.row == c.column && !system_.is_map;
    rows[c.row] += is_centre ? c.value : std::abs(c.value);
    columns[c.column] += is_centre ? c.value : std::abs(c.value);
  }
  const double sum = std::min(std::ranges::max(rows), std::ranges::max(columns));
  const double bound = system_.is_map ? std::log(sum) : sum;
  return (longest_lag_ > 0 ? std::max(bound, 0.0) : bound) + 1e-3 * length_scale(bound);
}

// Bendixson's bound on the numerical range.
double SparseCharacteristic::height(double line) const {
  if (system_.is_map) return std::numbers::pi;
  std::vector<double> sums(system_.size);
  std::map<std::pair<std::size_t, std::size_t>, double> skew;
  for (const Coupling& c : system_.couplings) {
    if (c.lag > 0) {
      const double size = std::abs(c.value) * std::exp(-line * c.lag);
      sums[c.row] += size;
      sums[c.column] += size;
    } else if (c.row != c.column) {
      skew[std::minmax(c.row, c.column)] += c.row < c.column ? c.value : -c.value;
    }
  }
  for (const auto& [place, value] : skew) {
    sums[place.first] += std::abs(value);
    sums[place.second] += std::abs(value);
  }
  return 1.01 * std::ranges::max(sums) / 2 + 1e-10 * scale_;
}

bool SparseCharacteristic::factor_at(Complex z, Pivots pivots) {
  if (is_exhausted()) return false;
  double lag = 0;
  Complex weight = 1;
  for (std::size_t k = 0; k < system_.couplings.size(); ++k) {
    const Coupling& c = system_.couplings[k];
    if (c.lag != lag) weight = std::exp(-z * (lag = c.lag));
    entries_[k].value = -c.value * weight;
  }
  diagonal_slope_ = system_.is_map ? std::exp(z) : 1;
  for (auto& entry : std::span(entries_).last(system_.size))
    entry.value = system_.is_map ? diagonal_slope_ : z;
  const auto size = static_cast<double>(system_.size);
  work_left_ -= factoring_per_row * size + work_per_entry * static_cast<double>(entries_.size());
  if (!lu_.factor(system_.size, entries_, pivots)) return false;
  const auto fill = static_cast<double>(lu_.fill());
  work_left_ -= work_per_entry * fill * fill / size;
  return true;
}

void SparseCharacteristic::solve(std::span<Complex> sides) {
  const auto fill_per_row = static_cast<double>(lu_.fill()) / static_cast<double>(system_.size);
  work_left_ -=
      (solving_per_row + work_per_entry * fill_per_row) * static_cast<double>(sides.size());
  lu_.solve(sides);
}

// Points of a square, pushed out to the circle.
std::vector<Complex> SparseCharacteristic::random_phases(std::size_t count) {
  const auto coordinate = [&] { return static_cast<double>(random_() % 4096) - 2047.5; };
  std::vector<Complex> phases(count);
  for (Complex& phase : phases) {
    phase = {coordinate(), coordinate()};
    phase *= 1 / std::sqrt(std::norm(phase));
  }
  return phases;
}

std::vector<Complex> SparseCharacteristic::apply_quotient(std::span<const Complex> vector) {
  std::vector<Complex> image(vector.begin(), vector.end());
  for (Complex& entry : image) entry *= diagonal_slope_;
  for (std::size_t k = system_.couplings.size(); k-- > 0 && system_.couplings[k].lag > 0;) {
    const Coupling& c = system_.couplings[k];
    image[c.row] -= c.lag * entries_[k].value * vector[c.column];
  }
  solve(image);
  return image;
}

Complex SparseCharacteristic::moved(Complex z, Complex step) const {
  if (!system_.is_map) return z + step;
  z += std::log(1.0 + step);
  return {z.real(), std::remainder(z.imag(), 2 * std::numbers::pi)};
}

auto SparseCharacteristic::roots_around(Complex z, std::size_t steps) -> std::vector<Estimate> {
  if (!factor_at(z)) return {};
  std::vector<std::vector<Complex>> basis{random_phases(system_.size)}, hessenberg;
  normalise(basis[0]);
  while (hessenberg.size() < steps) {
    std::vector<Complex> image = apply_quotient(basis.back());
    const double whole = std::sqrt(overlap_of(image, image).real());
    if (!std::isfinite(whole)) return {};
    std::vector<Complex>& column = hessenberg.emplace_back(basis.size());
    // Gram-Schmidt twice, as once loses orthogonality when little is left.
    for (std::size_t turn = 0; turn < 2 * basis.size(); ++turn) {
      const std::vector<Complex>& direction = basis[turn % basis.size()];
      const Complex along = overlap_of(direction, image);
      column[turn % basis.size()] += along;
      for (std::size_t i = 0; i < image.size(); ++i) image[i] -= along * direction[i];
    }
    column.emplace_back(normalise(image));
    if (column.back().real() <= 1e-13 * whole) break;
    basis.push_back(std::move(image));
  }
  std::vector<Estimate> estimates;
  for (const Complex value : hessenberg_spectrum(hessenberg)) {
    if (value != 0.0) estimates.push_back({moved(z, -1.0 / value), 1 / std::abs(value)});
  }
  std::ranges::sort(estimates, {}, &Estimate::distance);
  return estimates;
}

// Rayleigh quotient iteration, whose least-squares step is short even amid a cluster.
std::optional<Root> SparseCharacteristic::polish(Complex seed) {
  constexpr int most_iterations = 30, solves = 3;
  Complex z = seed;
  const auto root = [&](double error) {
    const bool is_real = std::abs(z.imag()) <= 1e-7 * length_scale(z);
    return Root{{z.real(), is_real ? 0 : std::abs(z.imag())}, error + rounding(z)};
  };
  std::vector<Complex> vector = random_phases(system_.size);
  for (int iteration = 0; iteration < most_iterations; ++iteration) {
    // Exactly on a root there are no factors.
    if (!factor_at(z) && !factor_at(z += rounding(z))) return std::nullopt;
    Complex step;
    double distance = 0;
    for (int k = 0; k < solves; ++k) {
      std::vector<Complex> image = apply_quotient(vector);
      distance = 1 / normalise(image);
      step = -overlap_of(image, vector) * distance;
      vector = std::move(image);
    }
    if (!std::isnormal(distance)) return std::nullopt;
    // exp(-z lag) is far from linear to the left, and Newton's method returns from there slowly.
    const double room = std::max(z.real(), 0.0) + 1.5 / longest_lag_;
    if (!system_.is_map && -step.real() > room) step *= room / -step.real();
    z = moved(z, step);
    if (distance <= 1e-10 * length_scale(z) + 2 * rounding(z)) return root(distance);
  }
  return std::nullopt;
}

}  // namespace refugia::analysis
