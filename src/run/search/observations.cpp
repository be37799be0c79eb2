#include "run/search/observations.hpp"

#include <algorithm>
#include <cmath>
#include <limits>

#include "analysis/claims/claims.hpp"
#include "record/names.hpp"
#include "run/search/criteria.hpp"

namespace refugia::run::search {
namespace {

using record::ClaimOutcome;

// The places of what is kept of a point. Each part has a margin and then a room.
enum Kept : std::size_t {
  kept_outcome,
  kept_margin,
  kept_witness,
  kept_exponent,
  kept_root_real,
  kept_root_imag,
  kept_hypothesis_margin,
  kept_hypothesis_room,
  kept_parts
};

/// The population S, if the condition is liminf(S) > 0.
const model::State* persisting_in(const formula::Expr& condition, const model::Model& model) {
  using formula::Op;
  if (condition.op() != Op::less || !condition[0].is(0) || condition[1].op() != Op::input)
    return nullptr;
  const model::Measurement& measured = model.measurements[condition[1].index()];
  return measured.kind == model::Measurement::Kind::liminf && !measured.coefficient
             ? &model.states[measured.state]
             : nullptr;
}

}  // namespace

Score Score::outside(double margin, double room) {
  return {Standing::outside, margin <= 0 ? -margin : 1, room <= 0 ? -room : HUGE_VAL};
}

Observations::Observations(const model::Model& model, const model::Claim& claim,
                           const record::Layout& layout) {
  namespace names = record::names;
  for (const std::string& name :
       {names::claim(claim.name), names::claim_margin(claim.name), names::claim_witness(claim.name),
        std::string(names::lyapunov), std::string(names::root_real), std::string(names::root_imag),
        names::claim_rooms(claim.name)}) {
    const record::Variable& variable = *layout.find(name);
    for (std::size_t i = 0; i < variable.size(); ++i) sources_.push_back(variable.offset + i);
  }
  for (const formula::Expr& part : analysis::conjuncts_of(claim.then)) {
    const model::State* const state = persisting_in(part, model);
    const record::Variable* const rate =
        state != nullptr ? layout.find(names::invasion_rate(state->name)) : nullptr;
    invasions_.push_back(rate != nullptr ? std::optional(sources_.size()) : std::nullopt);
    if (rate != nullptr) sources_.push_back(rate->offset);
  }
}

void Observations::add(std::span<const double> record) {
  for (const std::size_t source : sources_) values_.push_back(record[source]);
}

ClaimOutcome Observations::outcome(std::uint64_t point) const {
  const double stored = at(point, kept_outcome);
  return stored >= 1 ? static_cast<ClaimOutcome>(static_cast<int>(stored))
                     : ClaimOutcome::undecided;
}

double Observations::margin(std::uint64_t point) const { return at(point, kept_margin); }

double Observations::least(Objective::Kind kind, std::uint64_t point) const {
  double least = HUGE_VAL;
  for (std::size_t part = 0; part < part_count(); ++part)
    least = std::fmin(least, value({kind, part}, point));
  return least;
}

double Observations::exponent(std::uint64_t point) const { return at(point, kept_exponent); }

double Observations::witness(std::uint64_t point) const { return at(point, kept_witness); }

double Observations::hypothesis_margin(std::uint64_t point) const {
  const double stored = at(point, kept_hypothesis_margin);
  return std::isnan(stored) ? 1 : stored;  // it compares nothing, and has no edge
}

double Observations::value(const Objective& objective, std::uint64_t point) const {
  constexpr double least_edge = 1e-9;
  const double edge = std::max(hypothesis_margin(point), least_edge);
  const double of_part = at(point, kept_parts + 2 * objective.part);
  const double room = at(point, kept_parts + 2 * objective.part + 1);
  const double real = at(point, kept_root_real);
  switch (objective.kind) {
    case Objective::Kind::margin:
      return of_part;
    case Objective::Kind::margin_over_edge:
      // As odds, since a margin levels off at 1, and the ratio would then just flee from the edge.
      return (of_part < 1 - criteria::tied_margin ? of_part / (1 - of_part) : room) / edge;
    case Objective::Kind::room:
      return room;
    case Objective::Kind::invasion: {
      const std::optional<std::size_t> place = invasions_[objective.part];
      return place ? at(point, *place) : std::numeric_limits<double>::quiet_NaN();
    }
    case Objective::Kind::damping:
      // A real root passes through 0 where the equilibrium is lost, which starts no cycle.
      return at(point, kept_root_imag) != 0 ? -real / std::hypot(real, at(point, kept_root_imag))
                                            : 1;
    case Objective::Kind::depth:
      return std::fmin(margin(point), -least_edge) * std::min(1.0, edge / criteria::inside_margin);
  }
  return of_part;
}

Score Observations::score(const Objective& objective, std::uint64_t point) const {
  using Standing = Score::Standing;
  const ClaimOutcome found = outcome(point);
  if (found == ClaimOutcome::not_applicable)
    return Score::outside(at(point, kept_hypothesis_margin), at(point, kept_hypothesis_room));
  if (found == ClaimOutcome::violated)
    return {Standing::violated, value({Objective::Kind::depth}, point)};
  const double measured =
      objective.kind == Objective::Kind::depth ? margin(point) : value(objective, point);
  // No counterexample can be confirmed among undecided points, and they cost the most.
  if (found == ClaimOutcome::undecided || !std::isfinite(measured)) return {Standing::undecided};
  return {Standing::confirmed, measured};
}

bool Observations::is_tied(const Objective& objective, std::uint64_t point) const {
  return objective.is_margin() && outcome(point) == ClaimOutcome::confirmed &&
         at(point, kept_parts + 2 * objective.part) < criteria::tied_margin;
}

}  // namespace refugia::run::search
