#include "analysis/orbits/floquet.hpp"

#include <algorithm>
#include <cmath>

#include "analysis/spectrum/vectors.hpp"

namespace refugia::analysis {

FloquetAnalysis::FloquetAnalysis(const Context& context, const Fate& cycle, std::size_t totals,
                                 solver::Lane& lane)
    : end_(lane.time() + cycle.period),
      totals_(totals),
      grid_(lane.tangents().grid()),
      origins_(grid_.entries.size()) {
  find_origins(context, cycle);
  for (std::size_t k = 0; k < grid_.entries.size(); ++k) {
    const auto [state, offset] = grid_.entries[k];
    if (state == context.dimension()) {  // the time of a jump
      entries_.emplace_back(k, 1 / cycle.period);
      continue;
    }
    const StateFate& fate = cycle.states[state];
    if (fate.survival == Survival::dies || origins_[k] == k) continue;
    if (fate.ignorable && !context.symmetries.is_read_by_others(state)) continue;
    // A population's changes are relative already, and a state's whole past weighs as its present.
    const double size = context.is_population(state) || fate.ignorable
                            ? 1
                            : context.scale(state, std::max(-fate.liminf, fate.limsup));
    const double share = offset == 0 ? 1 : 1 / std::sqrt(static_cast<double>(grid_.past_nodes()));
    entries_.emplace_back(k, share / size);
  }
  if (!context.has_flow_direction()) {
    start_iteration();
  } else {
    flow_ = to_vector(lane.tangents().flow(grid_));
    const double length = euclidean_length(flow_);
    for (double& entry : flow_) entry /= length;
  }
  start_pass(lane);
}

void FloquetAnalysis::find_origins(const Context& context, const Fate& cycle) {
  for (const std::vector<std::size_t>& phases : context.symmetries.shifts()) {
    const auto is_ignorable = [&](std::size_t state) { return cycle.states[state].ignorable; };
    if (!std::ranges::all_of(phases, is_ignorable)) continue;
    const auto origin = std::ranges::find_if(grid_.entries, [&](const auto& entry) {
      return entry.state == phases.front() && entry.offset == 0;
    });
    for (std::size_t k = 0; k < origins_.size(); ++k) {
      if (std::ranges::count(phases, grid_.entries[k].state) > 0)
        origins_[k] = origin - grid_.entries.begin();
    }
  }
}

std::vector<double> FloquetAnalysis::to_vector(std::span<const double> changes) const {
  std::vector<double> vector;
  vector.reserve(entries_.size());
  for (const auto& [entry, factor] : entries_) {
    const std::optional<std::size_t> origin = origins_[entry];
    vector.push_back((changes[entry] - (origin ? changes[*origin] : 0)) * factor);
  }
  return vector;
}

// The start is smooth in time, and differs from state to state with no symmetry.
void FloquetAnalysis::start_iteration() {
  std::vector<double> start;
  start.reserve(entries_.size());
  for (const auto& [entry, factor] : entries_) {
    const auto [state, offset] = grid_.entries[entry];
    const double number = state + 1.0, place = offset == 0 ? 0 : offset / grid_.panel_ends.front();
    const double level = std::sin(number * number);
    const double value = level + std::copysign(0.5, level) + std::sin(place * (2 + 7 * place));
    start.push_back(offset == 0 ? value : value / std::sqrt(grid_.past_nodes()));
  }
  const bool whole_matrix = grid_.past_nodes() == 0 && start.size() <= Arnoldi::most_iterations;
  arnoldi_.emplace(std::move(start), flow_, whole_matrix, totals_);
}

void FloquetAnalysis::start_pass(solver::Lane& lane) {
  const std::span<const double> vector = arnoldi_ ? arnoldi_->next() : flow_;
  std::vector<double> changes(grid_.entries.size(), 0.0);
  for (std::size_t i = 0; i < entries_.size(); ++i) {
    changes[entries_[i].first] = vector[i] / entries_[i].second;
  }
  lane.tangents().assign(grid_, changes);
}

// The flow is the trivial mode. Projecting along its computed image, and not along the flow itself,
// keeps the error of its direction out of the other multipliers however strong the shear is.
bool FloquetAnalysis::finish_pass(solver::Lane& lane) {
  if (!lane.are_tangents_valid()) {
    arnoldi_.reset();
    return false;
  }
  std::vector<double> image = to_vector(lane.tangents().read(grid_, end_));
  if (!arnoldi_) {
    flow_image_ = std::move(image);
    start_iteration();
  } else {
    const double along = scalar_product(flow_, image) / scalar_product(flow_, flow_image_);
    for (std::size_t i = 0; i < flow_.size(); ++i) image[i] -= along * flow_image_[i];
    arnoldi_->add_image(std::move(image));
  }
  return arnoldi_ && !arnoldi_->is_finished();
}

}  // namespace refugia::analysis
