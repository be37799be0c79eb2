#include "solver/observe/held_at_zero.hpp"

#include <algorithm>
#include <cmath>

#include "solver/compile/compiled_system.hpp"

namespace refugia::solver {

void HeldAtZero::note_step(std::span<const double> start_values) {
  for (std::size_t i = 0; i < system_.dimension; ++i) {
    const double first = column_.of(i, row::rate), last = column_.of(i, row::final_rate);
    const bool empty = column_.of(i, row::value) == 0 && column_.of(i, row::stage_value) == 0;
    if (!empty || !system_.states[i].population || !(last < 0)) continue;
    spells_.resize(system_.dimension);
    Spell& spell = spells_[i];
    if (spell.counts) continue;
    if (spell.end != column_[row::step_start]) spell = {column_[row::step_start]};
    spell.end = column_[row::step_end];
    spell.withheld -= column_[row::step] * (std::min(first, 0.0) + last) / 2;
    // A rate that is 0 on paper can come out slightly negative.
    const double size = start_values[i] > 0 ? start_values[i] : std::ranges::max(start_values);
    spell.counts = spell.withheld > 10 * system_.settings.rtol * std::abs(size);
  }
}

}  // namespace refugia::solver
