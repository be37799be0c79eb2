#include "analysis/invasion/replaced_species.hpp"

#include <optional>

#include "formula/transform.hpp"

namespace refugia::analysis {
namespace {

bool are_replaced_by_impulses(const model::Model& model, const StateSet& species) {
  using formula::Expr, formula::Op;
  StateSet kept = species;
  for (const model::Impulse& impulse : model.impulses) {
    for (const model::Impulse::Assignment& jump : impulse.set) {
      const Expr alone = formula::substitute(jump.value, [&](const Expr& part) {
        const bool is_other =
            part.op() == Op::past || (part.op() == Op::state && part.index() != jump.state);
        return is_other && species[part.index()] ? std::optional<Expr>(0) : std::nullopt;
      });
      if (alone.is(0)) kept[jump.state] = false;
    }
  }
  return is_empty(kept);
}

}  // namespace

bool ReplacedSpecies::contains(const StateSet& species) const {
  const std::lock_guard lock(mutex_);
  const auto [answer, is_new] = answers_.try_emplace(species);
  if (is_new) answer->second = are_replaced_by_impulses(model_, species);
  return answer->second;
}

}  // namespace refugia::analysis
