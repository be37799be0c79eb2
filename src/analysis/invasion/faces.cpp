#include "analysis/invasion/faces.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <utility>

namespace refugia::analysis {

InvariantFaces::InvariantFaces(const Context& context, std::span<const double> parameters,
                               std::vector<double> generic_state, std::vector<double> times)
    : context_(&context),
      parameters_(parameters),
      generic_state_(std::move(generic_state)),
      times_(std::move(times)) {}

template <class Action>
bool InvariantFaces::admit_fed(StateSet& absent, std::span<double> work,
                               const Action& action) const {
  if (is_empty(absent)) return false;
  const std::size_t count = absent.size();
  const std::span state = work.first(count), rates = work.last(count);
  for (std::size_t i = 0; i < count; ++i) state[i] = absent[i] ? 0 : generic_state_[i];
  bool fed = false;
  for (const double time : times_) {
    context_->steady_rates.balance(parameters_, time, state, rates);
    for (std::size_t i = 0; i < count; ++i) {
      if (!absent[i] || !(rates[i] > 0)) continue;
      absent[i] = false, fed = true;
      action(i);
    }
  }
  return fed;
}

StateSet InvariantFaces::staying_absent(StateSet absent) const {
  std::vector<double> work(2 * absent.size());
  while (admit_fed(absent, work, [](std::size_t) {})) continue;
  return absent;
}

StateSet InvariantFaces::smallest_face() const {
  StateSet populations(context_->dimension());
  for (std::size_t i = 0; i < populations.size(); ++i) populations[i] = context_->can_be_lost(i);
  return staying_absent(std::move(populations));
}

StateSet InvariantFaces::after_entry(StateSet absent, std::size_t invader) const {
  absent[invader] = false;
  return staying_absent(std::move(absent));
}

// An invader spreads along a chain of patches by one patch for each evaluation of the rates. But
// once it feeds another invader, it brings in all that the other does. So those that were reached
// last are tried next, and each soon feeds one that is known.
std::vector<StateSet> InvariantFaces::after_each_entry(const StateSet& absent,
                                                       const StateSet& invaders) const {
  std::vector<StateSet> faces(absent.size());
  std::vector<double> work(2 * absent.size());
  std::vector<std::size_t> pending(absent.size());
  std::iota(pending.begin(), pending.end(), 0);
  while (!pending.empty()) {
    const std::size_t invader = pending.back();
    pending.pop_back();
    if (!invaders[invader] || !faces[invader].empty()) continue;
    StateSet face = absent;
    face[invader] = false;
    const auto follow = [&](std::size_t fed) {
      if (faces[fed].empty()) return pending.push_back(fed);
      for (std::size_t i = 0; i < face.size(); ++i) face[i] = face[i] && faces[fed][i];
    };
    while (admit_fed(face, work, follow)) continue;
    faces[invader] = std::move(face);
  }
  return faces;
}

StateSet InvariantFaces::largest_face_without(std::size_t kept, const StateSet& smallest,
                                              std::span<const StateSet> after_entries) const {
  StateSet feeders = smallest;
  for (std::size_t other = 0; other < feeders.size(); ++other)
    feeders[other] = smallest[other] && !after_entries[other][kept];
  if (StateSet face = staying_absent(feeders); face[kept]) return face;
  // Some feed it only together, as the two sexes do their young.
  StateSet face = smallest;
  for (std::size_t other = 0; other < face.size(); ++other) {
    if (feeders[other] || !face[other]) continue;
    if (StateSet larger = after_entry(face, other); larger[kept]) face = std::move(larger);
  }
  return face;
}

std::vector<StateSet> InvariantFaces::largest_faces() const {
  const StateSet smallest = smallest_face();
  const std::vector<StateSet> after_entries = after_each_entry(smallest, smallest);
  std::vector<StateSet> faces;
  for (std::size_t kept = 0; kept < smallest.size(); ++kept) {
    // Populations that feed each other are absent together.
    bool is_new = smallest[kept];
    for (std::size_t earlier = 0; earlier < kept && is_new; ++earlier)
      is_new = !smallest[earlier] || after_entries[earlier][kept] || after_entries[kept][earlier];
    if (!is_new) continue;
    StateSet face = largest_face_without(kept, smallest, after_entries);
    if (std::ranges::find(faces, face) == faces.end()) faces.push_back(std::move(face));
  }
  return faces;
}

std::vector<StateSet> InvariantFaces::all_faces(std::size_t most) const {
  std::vector<StateSet> faces{smallest_face()};
  if (is_empty(faces[0])) return {};
  for (std::size_t next = 0; next < faces.size(); ++next) {
    for (StateSet& face : after_each_entry(faces[next], faces[next])) {
      if (!is_empty(face) && std::ranges::find(faces, face) == faces.end())
        faces.push_back(std::move(face));
      if (faces.size() > most) return {};
    }
  }
  return faces;
}

bool InvariantFaces::lacks_exponent(std::size_t population) const {
  const SteadyRates& steady = context_->steady_rates;
  std::vector<double> without = generic_state_, rates(without.size());
  without[population] = 0;
  return std::ranges::any_of(times_, [&](double time) {
    steady.balance(parameters_, time, without, rates);
    return !(rates[population] >= 0) ||
           steady.can_run_out({parameters_, time, without}, population, generic_state_[population]);
  });
}

double InvariantFaces::fastest_fall(std::span<const double> state, const StateSet& left_out) const {
  std::vector<double> rates(state.size());
  context_->steady_rates.balance(parameters_, times_.front(), state, rates);
  double fastest = 0;
  for (std::size_t i = 0; i < state.size(); ++i) {
    if (context_->can_be_lost(i) && !left_out[i])
      fastest = std::fmax(fastest, -rates[i] / state[i]);
  }
  return fastest;
}

bool InvariantFaces::lacks_exponents() const {
  for (std::size_t i = 0; i < context_->dimension(); ++i) {
    if (context_->can_be_lost(i) && lacks_exponent(i)) return true;
  }
  return false;
}

}  // namespace refugia::analysis
