// The shifts with which older pieces of a history were stored, where they are not the present ones.
#pragma once

#include <cstdint>
#include <span>
#include <vector>

namespace refugia::solver {

/// Runs of pieces, each with one shift for every state. Pieces after the last have the present
/// ones.
class PastShifts {
 public:
  void clear() {
    last_pieces_.clear();
    shifts_.clear();
  }
  /// Null if the piece has the present shifts.
  [[nodiscard]] const std::int64_t* of(std::int64_t piece) const {
    return last_pieces_.empty() || piece > last_pieces_.back() ? nullptr : search(piece);
  }
  /// The first piece of the run that holds this one, or of those after the runs.
  [[nodiscard]] std::int64_t start_of_run(std::int64_t piece) const;
  /// The first piece after the runs.
  [[nodiscard]] std::int64_t end() const {
    return last_pieces_.empty() ? 0 : last_pieces_.back() + 1;
  }
  /// Before a change of the present shifts: the pieces from `oldest` to just before `first_changed`
  /// keep the shifts that they have, and the later ones take the new.
  void keep_before(std::int64_t first_changed, std::int64_t oldest,
                   std::span<const std::int64_t> present);
  /// Gives the state no shift in any piece.
  void clear_state(std::size_t state);

 private:
  [[nodiscard]] std::size_t run_of(std::int64_t piece) const;
  [[nodiscard]] const std::int64_t* search(std::int64_t piece) const;

  std::vector<std::int64_t> last_pieces_;  ///< of each run
  std::vector<std::int64_t> shifts_;       ///< run after run
  std::size_t states_ = 0;
  mutable std::size_t last_found_ = 0;
};

}  // namespace refugia::solver
