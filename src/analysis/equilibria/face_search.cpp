#include "analysis/equilibria/face_search.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>
#include <optional>

#include "analysis/equilibria/steady_formulas.hpp"
#include "formula/invariant.hpp"

namespace refugia::analysis {
namespace {

using formula::Expr;
using formula::Op;
using Form = SteadyNewton::Form;

constexpr std::size_t most_populations_for_all_faces = 5;
constexpr std::size_t most_populations_for_invasions = 12;
constexpr std::size_t most_equilibria_on_a_face = 64;
/// Bistable patches have more than could ever be listed, and each is costly.
constexpr std::size_t most_equilibria_of_many_states = 8;
/// The work of a complete search grows exponentially with the states that are present.
constexpr std::size_t most_states_for_complete_search = 4;

/// True for a product of parameters and populations, which is 0 only if it is 0 throughout a face.
bool is_monomial(const Expr& e, const std::vector<bool>& is_population, int depth = 0) {
  if (e.is_fixed()) return true;
  if (e.op() == Op::state) return is_population[e.index()];
  const bool product = e.op() == Op::multiply || e.op() == Op::divide || e.op() == Op::negate ||
                       (e.op() == Op::power && e[1].is_fixed());
  return product && depth < 12 && std::ranges::all_of(e.arguments(), [&](const Expr& factor) {
           return is_monomial(factor, is_population, depth + 1);
         });
}

/// True if some population that is present can only fall, like a predator without prey.
bool cannot_balance(const std::vector<bool>& face, const RateTerms& terms,
                    const std::vector<bool>& is_population) {
  std::vector<std::vector<Expr>> left(face.size());
  for (std::size_t i = 0; i < terms.terms().size(); ++i) {
    const std::size_t row = terms.term_rows()[i];
    if (!face[row] || left[row].size() > 1) continue;
    const Expr term = on_face(terms.terms()[i], face);
    if (!term.is(0)) left[row].push_back(term);
  }
  return std::ranges::any_of(left, [&](const std::vector<Expr>& row) {
    return row.size() == 1 && is_monomial(row[0], is_population);
  });
}

/// `position` 0 is the middle of the range, and -1 and 1 lie well beyond its ends.
double value_at(const Coordinate& range, double position, const double* known) {
  if (!range.population && range.low <= 0) {
    const double half = std::max((range.high - range.low) / 2, known ? std::abs(*known) : 0);
    const double spread = std::abs(position) <= 1
                              ? 3 * position
                              : std::copysign(std::pow(30, std::abs(position)), position);
    // Off centre, since a symmetric model is often singular at 0.
    return (range.low + range.high) / 2 + half * (spread + 0.13);
  }
  const double low = known && *known > 0 ? std::min(range.low, *known) : range.low;
  const double high = known ? std::max(range.high, *known) : range.high;
  if (position == 0) return std::sqrt(low) * std::sqrt(high);
  if (std::abs(position) == 1) return position < 0 ? low / 10 : high * 10;
  return std::sqrt(low) * std::sqrt(high) * std::pow(100 * high / low, position / 2);
}

}  // namespace

std::vector<Face> faces_to_search(std::span<const Expr> rates, const RateTerms& terms,
                                  const std::vector<bool>& is_population) {
  std::vector<std::size_t> populations;
  for (std::size_t i = 0; i < is_population.size(); ++i) {
    if (is_population[i]) populations.push_back(i);
  }
  std::vector<Face> faces;
  const auto add = [&](const auto& is_present) {
    std::vector<bool> face(is_population.size(), true);
    for (std::size_t k = 0; k < populations.size(); ++k) face[populations[k]] = is_present(k);
    if (cannot_balance(face, terms, is_population)) return;
    faces.push_back({face, std::nullopt});
    const auto states = static_cast<std::size_t>(std::count(face.begin(), face.end(), true));
    if (states == 0 || states > most_states_for_complete_search) return;
    if (const auto cases = expand_to_signomials(rates, face, is_population)) {
      faces.back().equations.emplace(*cases);
    }
  };
  if (populations.size() <= most_populations_for_all_faces) {
    for (unsigned absent = 0; absent < 1U << populations.size(); ++absent) {
      add([&](std::size_t k) { return (absent >> k & 1U) == 0; });
    }
    return faces;
  }
  add([](std::size_t) { return true; });
  for (std::size_t one = 0; one < populations.size(); ++one) {
    if (populations.size() > most_populations_for_invasions) break;
    add([&](std::size_t k) { return k != one; });
    add([&](std::size_t k) { return k == one; });
  }
  add([](std::size_t) { return false; });
  return faces;
}

FaceSearch::FaceSearch(const RateTerms& terms, std::span<const double> parameters,
                       std::span<const Coordinate> coordinates)
    : newton_(terms, parameters, coordinates),
      parameters_(parameters),
      coordinates_(coordinates),
      signs_vary_(terms.terms_change_sign() ||
                  !std::ranges::all_of(coordinates, &Coordinate::population)),
      start_(coordinates.size()),
      latest_(coordinates.size()) {}

// The box of starts stretches to hold the first equilibrium, whose scale may be far from the
// ranges.
template <class Position>
void FaceSearch::place_start(const Position& position) {
  std::size_t rank = 0;
  for (std::size_t i = 0; i < start_.size(); ++i) {
    const double* known = found_.empty() ? nullptr : &found_[0].state[i];
    start_[i] = face_->present[i] ? value_at(coordinates_[i], position(rank++), known) : 0;
  }
}

// True if it reaches an equilibrium, new or not.
bool FaceSearch::try_start(Form form) {
  const bool has_many_states = unknown_count_ > most_dense_states;
  if (found_.size() >=
      (has_many_states ? most_equilibria_of_many_states : most_equilibria_on_a_face))
    return false;
  std::optional<RestPoint> point = newton_.solve(start_, form, found_);
  if (point && std::ranges::none_of(found_, [&](const RestPoint& other) {
        return newton_.distance(point->state, other.state) <=
               1e-7 + 10 * (point->error + other.error);
      })) {
    found_.push_back(std::move(*point));
  }
  return point.has_value();
}

void FaceSearch::try_start() {
  if (signs_vary_) try_start(Form::per_head);
  try_start(Form::logarithmic);
}

// True if the candidates stand for all the face's equilibria.
bool FaceSearch::try_candidates(const FaceEquations& equations) {
  candidates_.clear();
  const bool complete = equations.solve(parameters_, candidates_);
  for (const std::vector<double>& candidate : candidates_) {
    REFUGIA_ASSERT(candidate.size() == start_.size(), "a candidate holds every dynamic state");
    start_ = candidate;
    if (try_start(signs_vary_ ? Form::per_head : Form::logarithmic)) continue;
    // Exactly on a kink the slopes may all be 0.
    for (double& value : start_) value *= 1 + 1e-9;
    if (!try_start(Form::per_head) && signs_vary_) try_start(Form::logarithmic);
  }
  return complete;
}

void FaceSearch::try_corners() {
  for (const double side : {0.0, 1.0, -1.0}) {
    place_start([&](std::size_t) { return side; });
    try_start();
    if (side == 0 || unknown_count_ < 2) continue;
    place_start([&](std::size_t rank) { return rank % 2 == 0 ? side : -side; });
    try_start();
  }
}

// A state that was on no smaller face starts at the size of one that was.
void FaceSearch::try_smaller_faces() {
  if (latest_size_ == 0) return;
  for (const double share : {0.9, 0.03}) {
    for (std::size_t i = 0; i < start_.size(); ++i) {
      start_[i] = face_->present[i] ? share * (latest_[i] != 0 ? latest_[i] : latest_size_) : 0;
    }
    try_start();
  }
}

void FaceSearch::remember(const RestPoint& point) {
  for (std::size_t i = 0; i < start_.size(); ++i) {
    if (point.state[i] != 0) latest_size_ = std::abs(latest_[i] = point.state[i]);
  }
}

void FaceSearch::try_far_scales() {
  for (const double position : {3.0, -3.0, 6.0, -6.0}) {
    place_start([&](std::size_t) { return position; });
    try_start();
  }
  // One state may be on a scale of its own.
  for (std::size_t far = 0; far < unknown_count_ && unknown_count_ > 1 && unknown_count_ < 5;
       ++far) {
    place_start([&](std::size_t rank) { return rank == far ? 4.0 : 1.0; });
    try_start();
  }
}

// An additive recurrence, which covers a box evenly from its first few points on.
void FaceSearch::try_scattered() {
  const std::size_t count = 4 * std::min<std::size_t>(unknown_count_ * unknown_count_, 9);
  const double base = std::pow(2, -1 / (static_cast<double>(unknown_count_) + 0.44));
  for (std::size_t k = 1; k <= (found_.empty() ? count / 2 : count); ++k) {
    place_start([&](std::size_t rank) {
      return 2 * std::fmod(0.5 + static_cast<double>(k) * std::pow(base, rank + 1), 1) - 1;
    });
    if (!signs_vary_ && k % 4 == 0) try_start(Form::per_head);
    try_start();
  }
}

// Between two equilibria, or a little beyond one, there is often another.
void FaceSearch::try_near_known() {
  for (std::size_t a = 0; a < found_.size(); ++a) {
    for (std::size_t b = a < 8 ? 0 : a - 8; b < a; ++b) {
      for (const double share : {0.5, 0.2, 0.8, -0.7, 1.7}) {
        for (std::size_t i = 0; i < start_.size(); ++i) {
          const double from = found_[a].state[i];
          const double to = found_[b].state[i];
          start_[i] =
              from * to > 0 ? from * std::pow(to / from, share) : from + share * (to - from);
        }
        try_start();
      }
    }
  }
}

void FaceSearch::try_spread_starts() {
  try_corners();
  // With many states each start is costly, so one equilibrium that is no saddle ends the search.
  const bool is_large = unknown_count_ > most_states_for_complete_search;
  if (is_large && found_.size() == 1 && !found_[0].saddle) return;
  try_smaller_faces();
  try_far_scales();
  try_scattered();
  try_near_known();
}

std::vector<RestPoint>& FaceSearch::search(const Face& face) {
  face_ = &face;
  found_.clear();
  REFUGIA_ASSERT(face.present.size() == coordinates_.size(), "a face covers every dynamic state");
  unknown_count_ = std::count(face.present.begin(), face.present.end(), true);
  if (unknown_count_ == 0) {
    std::ranges::fill(start_, 0);
    try_start(Form::per_head);
    return found_;
  }
  if (!face.equations || !try_candidates(*face.equations)) try_spread_starts();
  if (!found_.empty()) remember(found_.front());
  return found_;
}

}  // namespace refugia::analysis
