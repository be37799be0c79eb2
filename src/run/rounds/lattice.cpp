#include "run/rounds/lattice.hpp"

#include "study/round_settings.hpp"

namespace refugia::run {
namespace {

/// Replaces each node by `count` of them, `step` apart, and keeps their order.
void repeat_along_axis(std::vector<Lattice::Node>& nodes, std::uint64_t count, std::uint64_t step) {
  const std::size_t size = nodes.size();
  nodes.resize(size * count);
  for (std::size_t i = size; i-- > 0;) {
    const Lattice::Node first = nodes[i];
    for (std::uint64_t k = 0; k < count; ++k) nodes[i * count + k] = first + k * step;
  }
}

}  // namespace

Lattice::Lattice(const study::Study& study) : levels_(study.rounds()->levels) {
  const study::RoundSettings& settings = *study.rounds();
  axes_.resize(study.axes().size());
  std::uint64_t step = 1;
  for (std::size_t a = axes_.size(); a-- > 0;) {
    axes_[a] = {study.axes()[a].values, step, settings.is_halved[a]};
    step *= axes_[a].values.size();
  }
}

std::vector<double> Lattice::location(Node node) const {
  std::vector<double> values;
  values.reserve(axes_.size());
  for (const Axis& axis : axes_) values.push_back(axis.values[axis.index_of(node)]);
  return values;
}

std::vector<Lattice::Node> Lattice::starting(bool with_last) const {
  std::vector<Node> nodes{0};
  for (const Axis& axis : axes_) {
    const std::uint64_t stride = axis.is_halved ? width(0) : 1;
    const std::uint64_t cells = (axis.values.size() - 1) / stride;
    repeat_along_axis(nodes, cells + (with_last || !axis.is_halved ? 1 : 0), stride * axis.step);
  }
  return nodes;
}

std::vector<Lattice::Node> Lattice::starting_nodes() const { return starting(true); }

std::vector<Lattice::Node> Lattice::starting_cells() const { return starting(false); }

void Lattice::cells_around(unsigned level, Node node, std::vector<Node>& found) const {
  found.assign(1, node);
  for (const Axis& axis : axes_) {
    if (!axis.is_halved) continue;
    const std::uint64_t index = axis.index_of(node), within = index % width(level);
    const bool has_cell_before = within == 0 && index > 0;
    const bool has_cell_after = index + 1 < axis.values.size();
    for (Node& cell : found) cell -= (has_cell_before ? width(level) : within) * axis.step;
    if (has_cell_before && has_cell_after) repeat_along_axis(found, 2, width(level) * axis.step);
  }
}

void Lattice::block(unsigned level, Node first, unsigned count, std::vector<Node>& found) const {
  found.assign(1, first);
  for (const Axis& axis : axes_) {
    if (axis.is_halved) repeat_along_axis(found, count, width(level) * axis.step);
  }
}

}  // namespace refugia::run
