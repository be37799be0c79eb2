// An adaptive map: halves each cell in which two computed points differ.
#pragma once

#include <cstdint>
#include <unordered_map>
#include <vector>

#include "run/rounds/chosen_points.hpp"
#include "run/rounds/labels.hpp"
#include "run/rounds/lattice.hpp"
#include "run/rounds/sampler.hpp"

namespace refugia::run {

/// Points on a cell's faces count as its corners do. That is how a boundary is followed into a
/// cell whose corners agree.
class Refinement final : public Sampler {
 public:
  Refinement(const study::Study& study, const record::Layout& layout, ChosenPoints& chosen);

  void take(std::uint64_t point, std::span<const double> record) override;
  [[nodiscard]] SamplerReport report(const study::Study& study,
                                     const std::string& result_path) const override;

 private:
  using Node = Lattice::Node;
  struct Cell {
    std::vector<std::uint32_t> points;  // those on it that have been taken, until it is halved
    bool is_halved = false;
    bool lacks_room = false;  // it should be halved, but the cap forbids it
  };

  void choose(Node node);
  void add_to_cell(unsigned level, Node first, std::uint32_t point);
  void halve(unsigned level, Node first, Cell& cell);
  [[nodiscard]] bool is_halved(unsigned level, Node first) const;
  [[nodiscard]] std::string progress_in_words(const study::Study& study) const;
  void share_out(unsigned level, Node first, double volume, std::vector<double>& shares) const;

  ChosenPoints& chosen_;
  Lattice lattice_;
  Labels labels_;
  std::vector<Node> nodes_;                  // of each chosen point
  std::vector<std::uint32_t> point_labels_;  // of each that has been taken
  std::unordered_map<Node, std::uint32_t> points_;
  std::vector<std::unordered_map<Node, Cell>> cells_;  // of each level that can be halved
  std::uint64_t cells_without_room_ = 0;
};

}  // namespace refugia::run
