// What the computed points say of one claim, and the scores by which a search ranks them.
#pragma once

#include <cstddef>
#include <cstdint>
#include <optional>
#include <span>
#include <tuple>
#include <vector>

#include "record/claim_flags.hpp"
#include "refugia/model/model.hpp"
#include "refugia/record/layout.hpp"

namespace refugia::run::search {

/// Less is nearer to a counterexample.
struct Score {
  enum class Standing : std::uint8_t { violated, confirmed, undecided, outside };

  /// Of a point that misses the hypothesis by so much.
  static Score outside(double margin, double room);

  Standing standing = Standing::outside;
  double value = 0;
  double tie_break = 0;

  bool operator==(const Score&) const = default;
  bool operator<(const Score& other) const {
    return std::tie(standing, value, tie_break) <
           std::tie(other.standing, other.value, other.tie_break);
  }
};

/// What a start minimises. The parts of a conclusion are taken one at a time, since one that is
/// always tight would hide the others.
struct Objective {
  enum class Kind : std::uint8_t {
    margin,
    margin_over_edge,  ///< divided by the hypothesis's, so that it does not vanish where both do
    room,              ///< for a comparison with 0, whose margin is always 1
    invasion,  ///< for liminf(S) > 0, the rate at which S invades: a trough can be deep and safe
    damping,   ///< of the interior equilibrium, since cycles upset conclusions that have no margin
    depth,     ///< of a violation, discounted near the edge of the hypothesis
  };

  Kind kind = Kind::margin;
  std::size_t part = 0;

  [[nodiscard]] bool is_margin() const {
    return kind == Kind::margin || kind == Kind::margin_over_edge;
  }
};

class Observations {
 public:
  Observations(const model::Model& model, const model::Claim& claim, const record::Layout& layout);

  /// Of the next point.
  void add(std::span<const double> record);

  [[nodiscard]] std::uint64_t size() const { return values_.size() / sources_.size(); }
  [[nodiscard]] std::size_t part_count() const { return invasions_.size(); }
  [[nodiscard]] record::ClaimOutcome outcome(std::uint64_t point) const;
  [[nodiscard]] double margin(std::uint64_t point) const;
  /// The least value of the objective over the parts of the conclusion; infinite if none has one.
  [[nodiscard]] double least(Objective::Kind kind, std::uint64_t point) const;
  /// The largest Lyapunov exponent of the commonest attractor.
  [[nodiscard]] double exponent(std::uint64_t point) const;
  [[nodiscard]] double witness(std::uint64_t point) const;
  [[nodiscard]] double hypothesis_margin(std::uint64_t point) const;
  [[nodiscard]] Score score(const Objective& objective, std::uint64_t point) const;
  /// Whether the objective is a margin that cannot be told from 0 there.
  [[nodiscard]] bool is_tied(const Objective& objective, std::uint64_t point) const;

 private:
  [[nodiscard]] double at(std::uint64_t point, std::size_t place) const {
    return values_[point * sources_.size() + place];
  }
  [[nodiscard]] double value(const Objective& objective, std::uint64_t point) const;

  std::vector<std::size_t> sources_;                   // in a record, of what is kept of each point
  std::vector<std::optional<std::size_t>> invasions_;  // among those, for each part
  std::vector<double> values_;
};

}  // namespace refugia::run::search
