#include "analysis/spectrum/arnoldi.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "analysis/spectrum/eigenvalues.hpp"
#include "analysis/spectrum/vectors.hpp"
#include "formula/invariant.hpp"

namespace refugia::analysis {
namespace {

// `direction` has length 1. Returns the component.
double remove_component(std::span<const double> direction, std::vector<double>& vector) {
  const double along = scalar_product(direction, vector);
  subtract_multiple(vector, along, direction);
  return along;
}

std::vector<std::complex<double>> without_neutral(std::vector<std::complex<double>> values,
                                                  std::size_t count) {
  constexpr double farthest = 5e-3;
  const auto gap = [](std::complex<double> value) { return std::abs(value - 1.0); };
  for (; count > 0 && !values.empty(); --count) {
    const auto nearest = std::ranges::min_element(values, {}, gap);
    if (gap(*nearest) < farthest) values.erase(nearest);
  }
  return values;
}

}  // namespace

Arnoldi::Arnoldi(std::vector<double> start, std::vector<double> excluded, bool complete,
                 std::size_t neutral)
    : excluded_(std::move(excluded)),
      dimension_(start.size() - (excluded_.empty() ? 0 : 1)),
      neutral_(neutral),
      complete_(complete),
      finished_(dimension_ == 0) {
  const double size = euclidean_length(excluded_);
  for (double& entry : excluded_) entry /= size;
  if (finished_) return;
  const double length = orthogonalise(start).back();
  extend_basis(std::move(start), length);
}

// Gram-Schmidt twice, as once loses orthogonality when little is left.
std::vector<double> Arnoldi::orthogonalise(std::vector<double>& vector) const {
  std::vector<double> components(basis_.size() + 1, 0.0);
  for (int pass = 0; pass < 2; ++pass) {
    remove_component(excluded_, vector);
    for (std::size_t j = 0; j < basis_.size(); ++j) {
      components[j] += remove_component(basis_[j], vector);
    }
  }
  components.back() = euclidean_length(vector);
  return components;
}

// Where the basis spans an invariant subspace, it goes on with a coordinate axis outside that.
void Arnoldi::extend_basis(std::vector<double> rest, double length) {
  for (std::size_t axis = 0; length == 0 && axis < rest.size(); ++axis) {
    std::ranges::fill(rest, 0);
    rest[axis] = 1;
    length = orthogonalise(rest).back();
    if (length * length * static_cast<double>(rest.size()) < 0.5) length = 0;
  }
  for (double& entry : rest) entry /= length;
  basis_.push_back(std::move(rest));
}

void Arnoldi::add_image(std::vector<double> image) {
  REFUGIA_ASSERT(!finished_ && image.size() == next().size(), "an image answers next()");
  const double whole = euclidean_length(image);
  finished_ = !std::isfinite(whole);
  if (finished_) return;
  double& rest = hessenberg_.emplace_back(orthogonalise(image)).back();
  if (rest <= 1e-13 * whole) rest = 0;

  const std::size_t count = hessenberg_.size();
  constexpr double wanted_margin = 1e-3, widest_margin = 0.02;
  if (count == dimension_) {
    conclude(0, true);
    finished_ = true;
  } else if (!complete_ && count == most_iterations) {
    conclude(widest_margin, false);
    finished_ = true;
  } else if (!complete_ && (count < 16 || count % 4 == 0)) {  // the Ritz values cost count^3
    conclude(wanted_margin, false);
    finished_ = leading_.has_value();
  }
  if (!finished_) extend_basis(std::move(image), rest);
}

// With p the characteristic polynomial of the Hessenberg matrix, p(map) takes the start to a vector
// whose length is the product of the subdiagonal. So an eigenvalue z whose mode has the weight w in
// the start obeys w |p(z)| <= that product, which bounds the weight of any mode that was missed.
void Arnoldi::conclude(double margin, bool exact) {
  LinearSystem matrix{hessenberg_.size(), {}};
  double log_product = 0;
  for (std::size_t column = 0; column < matrix.size; ++column) {
    for (std::size_t row = 0; row < std::min(column + 2, matrix.size); ++row) {
      matrix.couplings.push_back({row, column, 0, hessenberg_[column][row]});
    }
    log_product += std::log(hessenberg_[column].back());
  }
  const std::vector<std::complex<double>> ritz = instant_spectrum(matrix, 0);
  const std::vector<std::complex<double>> wanted = without_neutral(ritz, neutral_);
  if (wanted.empty()) return;
  const auto largest = std::ranges::max(wanted, {}, [](auto value) { return std::abs(value); });
  const double radius = std::abs(largest) + margin * std::max(1.0, std::abs(largest));
  constexpr double faintest_weight = 1e-3;
  // On that circle |p| is least beside the Ritz values.
  const auto is_excluded_near = [&](std::complex<double> value) {
    const std::complex<double> z = std::polar(radius, std::arg(value));
    double log_p = 0;
    for (const std::complex<double> root : ritz) {
      log_p += std::log(std::abs(z - root) * (root.imag() > 0 ? std::abs(z - std::conj(root)) : 1));
    }
    return log_product - log_p < std::log(faintest_weight);
  };
  if (exact || std::ranges::all_of(wanted, is_excluded_near)) leading_ = largest;
}

}  // namespace refugia::analysis
