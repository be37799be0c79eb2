#include "solver/history/past_shifts.hpp"

#include <algorithm>

namespace refugia::solver {

std::size_t PastShifts::run_of(std::int64_t piece) const {
  // Searches mostly come again to the same run.
  if (const std::size_t run = last_found_; run < last_pieces_.size() &&
                                           piece <= last_pieces_[run] &&
                                           (run == 0 || piece > last_pieces_[run - 1]))
    return run;
  return last_found_ = std::ranges::lower_bound(last_pieces_, piece) - last_pieces_.begin();
}

std::int64_t PastShifts::start_of_run(std::int64_t piece) const {
  const std::size_t run = run_of(piece);
  return run == 0 ? 0 : last_pieces_[run - 1] + 1;
}

const std::int64_t* PastShifts::search(std::int64_t piece) const {
  return &shifts_[run_of(piece) * states_];
}

void PastShifts::keep_before(std::int64_t first_changed, std::int64_t oldest,
                             std::span<const std::int64_t> present) {
  const std::int64_t last = first_changed - 1;
  if (last < oldest) return clear();
  states_ = present.size();
  const std::size_t run = run_of(last);
  if (run == last_pieces_.size()) shifts_.insert(shifts_.end(), present.begin(), present.end());
  last_pieces_.resize(run + 1);
  last_pieces_[run] = last;
  shifts_.resize((run + 1) * present.size());

  const std::size_t outdated = run_of(oldest);
  last_pieces_.erase(last_pieces_.begin(), last_pieces_.begin() + outdated);
  shifts_.erase(shifts_.begin(), shifts_.begin() + outdated * present.size());
}

void PastShifts::clear_state(std::size_t state) {
  for (std::size_t run = 0; run < last_pieces_.size(); ++run) shifts_[run * states_ + state] = 0;
}

}  // namespace refugia::solver
