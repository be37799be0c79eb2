// The finest grid of an adaptive map, and the cells of each level on it.
#pragma once

#include <cstddef>
#include <cstdint>
#include <vector>

#include "refugia/study/study.hpp"

namespace refugia::run {

/// A node is its index in the finest grid. A cell is its level, from 0 for the starting grid, and
/// its first corner. It spans only the axes that are halved.
class Lattice {
 public:
  using Node = std::uint64_t;

  explicit Lattice(const study::Study& study);

  [[nodiscard]] unsigned levels() const { return levels_; }
  [[nodiscard]] std::vector<double> location(Node node) const;
  [[nodiscard]] std::vector<Node> starting_nodes() const;
  [[nodiscard]] std::vector<Node> starting_cells() const;

  // These replace the contents of `found`, in rising order.
  /// The cells that have the node within them or on a face.
  void cells_around(unsigned level, Node node, std::vector<Node>& found) const;
  /// The nodes of the level that lie within `count` of the first on each axis. With 2 they are a
  /// cell's corners, or on the next level its halves; with 3, on the next level, all its nodes.
  void block(unsigned level, Node first, unsigned count, std::vector<Node>& found) const;

 private:
  struct Axis {
    std::vector<double> values;
    std::uint64_t step;  // between the nodes of neighbouring values
    bool is_halved;

    [[nodiscard]] std::uint64_t index_of(Node node) const { return node / step % values.size(); }
  };

  [[nodiscard]] std::uint64_t width(unsigned level) const {
    return std::uint64_t{1} << (levels_ - level);
  }
  [[nodiscard]] std::vector<Node> starting(bool with_last) const;

  unsigned levels_;
  std::vector<Axis> axes_;
};

}  // namespace refugia::run
