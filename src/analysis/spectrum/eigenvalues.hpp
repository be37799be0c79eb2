// Eigenvalues of matrices that stand for a linear delay system.
#pragma once

#include <complex>
#include <cstddef>
#include <vector>

#include "analysis/spectrum/roots.hpp"

namespace refugia::analysis {

// The two spectra of a LinearSystem hold one of each conjugate pair, the rightmost first, and
// nothing on failure.

/// Of the system without those couplings whose lag exceeds `longest_lag`; the other lags count as
/// 0.
std::vector<std::complex<double>> instant_spectrum(const LinearSystem& system, double longest_lag);

/// Of Chebyshev collocation on the history of each lagged state, with the nodes that a matrix of
/// `order` rows leaves room for. These approximate the roots of modest imaginary part.
std::vector<std::complex<double>> collocation_spectrum(const LinearSystem& system,
                                                       std::size_t order);

/// The Galerkin projection on about the `count` least damped modes of the part without lags. Its
/// roots approximate the rightmost ones where the other modes are strongly damped.
LinearSystem slow_modes(const LinearSystem& system, std::size_t count);

/// All the eigenvalues of a complex Hessenberg matrix, given by its columns down to the
/// subdiagonal.
std::vector<std::complex<double>> hessenberg_spectrum(
    const std::vector<std::vector<std::complex<double>>>& columns);

}  // namespace refugia::analysis
