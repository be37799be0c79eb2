#include "analysis/invasion/faces.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

namespace refugia::analysis {

bool is_empty(const StateSet& set) { return std::find(set.begin(), set.end(), true) == set.end(); }

bool is_subset(const StateSet& part, const StateSet& whole) {
  for (std::size_t i = 0; i < part.size(); ++i) {
    if (part[i] && !whole[i]) return false;
  }
  return true;
}

InvariantFaces::InvariantFaces(const Context& context, std::span<const double> parameters,
                               std::vector<double> generic_state, std::vector<double> times)
    : context_(&context),
      parameters_(parameters),
      generic_state_(std::move(generic_state)),
      times_(std::move(times)) {}

StateSet InvariantFaces::staying_absent(StateSet absent) const {
  const std::size_t count = absent.size();
  std::vector<double> work(2 * count);
  const std::span state = std::span(work).first(count), rates = std::span(work).last(count);
  for (bool fed = !is_empty(absent); fed;) {
    fed = false;
    for (std::size_t i = 0; i < count; ++i) state[i] = absent[i] ? 0 : generic_state_[i];
    for (const double time : times_) {
      context_->steady_rates.balance(parameters_, time, state, rates);
      for (std::size_t i = 0; i < count; ++i) {
        if (absent[i] && rates[i] > 0) absent[i] = false, fed = true;
      }
    }
  }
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

std::vector<StateSet> InvariantFaces::largest_faces() const {
  const StateSet smallest = smallest_face();
  std::vector<StateSet> faces;
  for (std::size_t kept = 0; kept < smallest.size(); ++kept) {
    if (!smallest[kept]) continue;
    StateSet face = smallest;
    for (std::size_t other = 0; other < face.size(); ++other) {
      if (other == kept || !face[other]) continue;
      if (StateSet larger = after_entry(face, other); larger[kept]) face = std::move(larger);
    }
    if (std::ranges::find(faces, face) == faces.end()) faces.push_back(std::move(face));
  }
  return faces;
}

std::vector<StateSet> InvariantFaces::all_faces(std::size_t most) const {
  std::vector<StateSet> faces{smallest_face()};
  if (is_empty(faces[0])) return {};
  for (std::size_t next = 0; next < faces.size(); ++next) {
    for (std::size_t invader = 0; invader < context_->dimension(); ++invader) {
      if (!faces[next][invader]) continue;
      StateSet face = after_entry(faces[next], invader);
      if (!is_empty(face) && std::ranges::find(faces, face) == faces.end())
        faces.push_back(std::move(face));
    }
    if (faces.size() > most) return {};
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
