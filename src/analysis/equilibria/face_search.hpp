// The search for equilibria at which a given set of populations is present.
#pragma once

#include <optional>
#include <span>
#include <vector>

#include "analysis/equilibria/face_equations.hpp"
#include "analysis/equilibria/steady_newton.hpp"

namespace refugia::analysis {

struct Face {
  std::vector<bool> present;               ///< for each dynamic state; a real state always is
  std::optional<FaceEquations> equations;  ///< if it has few states and its formulas allow
};

/// The faces worth searching, the interior first. With many populations these are not all of them.
/// `terms` are those of `rates`, which read no past.
std::vector<Face> faces_to_search(std::span<const formula::Expr> rates, const RateTerms& terms,
                                  const std::vector<bool>& is_population);

/// Newton's method from the candidates that a face's equations give. Where those may not be all,
/// it also starts from points spread over many scales.
class FaceSearch {
 public:
  FaceSearch(const RateTerms& terms, std::span<const double> parameters,
             std::span<const Coordinate> coordinates);

  /// The result lasts until the next call. Smaller faces give hints, and are best searched first.
  std::vector<RestPoint>& search(const Face& face);

 private:
  template <class Position>
  void place_start(const Position& position);
  bool try_start(SteadyNewton::Form form);
  void try_start();
  bool try_candidates(const FaceEquations& equations);
  void try_spread_starts();
  void try_corners();
  void try_smaller_faces();
  void try_far_scales();
  void try_scattered();
  void try_near_known();
  void remember(const RestPoint& point);

  SteadyNewton newton_;
  std::span<const double> parameters_;
  std::span<const Coordinate> coordinates_;
  const Face* face_ = nullptr;
  std::size_t unknown_count_ = 0;
  bool signs_vary_;  ///< of states or of terms, so that the logarithmic form is not enough
  std::vector<double> start_;
  std::vector<double> latest_;  ///< each state's last value other than 0 on an earlier face
  double latest_size_ = 0;
  Candidates candidates_;
  std::vector<RestPoint> found_;
};

}  // namespace refugia::analysis
