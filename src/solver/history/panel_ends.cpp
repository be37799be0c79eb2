#include "solver/history/panel_ends.hpp"

#include <algorithm>

namespace refugia::solver {

void PanelEnds::append(double from, double to, std::vector<double>& times) {
  catch_up();
  const auto first = std::ranges::upper_bound(ends_, from);
  times.insert(times.end(), first, std::lower_bound(first, ends_.end(), to));
  const History& history = trajectory_.history();
  for (std::int64_t i = next_piece_; i <= history.newest(); ++i) {
    if (const double end = history.at(0, i).end; end > from && end < to) times.push_back(end);
  }
}

void PanelEnds::catch_up() {
  // The long steps of a loose tolerance leave less to spare.
  const std::int64_t most_steps = system_.settings.rtol <= 1e-5 ? 4 : 2;
  const History& history = trajectory_.history();
  next_piece_ = std::max(next_piece_, history.oldest());
  for (; next_piece_ + most_steps <= history.newest() + 1; next_piece_ += most_steps)
    cut(next_piece_, most_steps);
  if (std::ssize(ends_) > 2 * history.capacity())
    ends_.erase(ends_.begin(), ends_.end() - history.capacity());
}

void PanelEnds::cut(std::int64_t first, std::int64_t count) {
  if (count == 1 || is_smooth(first, count)) {
    ends_.push_back(trajectory_.history().at(0, first + count - 1).end);
  } else {
    cut(first, count / 2);
    cut(first + count / 2, count / 2);
  }
}

// A step that is much shorter than the others has met something that no breakpoint marks.
bool PanelEnds::is_smooth(std::int64_t first, std::int64_t count) const {
  constexpr double unevenness = 1.5;
  const History& history = trajectory_.history();
  const double begin = history.at(0, first).begin, end = history.at(0, first + count - 1).end;
  for (std::int64_t i = first; i < first + count; ++i) {
    const Piece& piece = history.at(0, i);
    if (unevenness * count * (piece.end - piece.begin) < end - begin) return false;
  }
  return breakpoints_.after(begin).time >= end;
}

}  // namespace refugia::solver
