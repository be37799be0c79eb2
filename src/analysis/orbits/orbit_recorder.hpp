// Records a lane's windows and its returns to a Poincare section, in bounded memory.
#pragma once

#include <optional>
#include <vector>

#include "analysis/classify/orbit.hpp"
#include "solver/lane.hpp"

namespace refugia::analysis {

class OrbitRecorder {
 public:
  explicit OrbitRecorder(std::size_t dimension);

  void open(solver::Lane& lane);
  /// Goes on in another lane.
  void reopen(solver::Lane& lane) const;
  /// Takes in what the lane has gathered, and its crossing if it has one.
  void gather(solver::Lane& lane);
  void close_window(const PresentState& now);
  /// With what the lane gathered before it broke down.
  void close_last_window(solver::Lane& lane, const PresentState& now);
  /// Drops the returns to the old section.
  void move_section(solver::Lane& lane, const std::optional<PoincareSection>& section);

  [[nodiscard]] const RecordedOrbit& orbit() const { return orbit_; }

 private:
  void add_return(solver::Lane& lane, const PoincareSection& section, double time);

  RecordedOrbit orbit_;
  std::vector<Segment> window_, since_crossing_;  ///< still open
  std::vector<solver::Extent> extents_;
  bool has_crossed_ = false;
};

}  // namespace refugia::analysis
