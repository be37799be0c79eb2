#include "analysis/invasion/invasion_sampler.hpp"

#include <algorithm>
#include <array>
#include <bit>
#include <cmath>

#include "analysis/criteria/boundary.hpp"
#include "model/terms.hpp"

namespace refugia::analysis {

void InvasionSampler::begin(solver::Lane& lane, const OrbitEnd& end, std::span<const double> sizes,
                            Community& community) {
  using namespace criteria::invasion;
  constexpr double most_run_lengths = 1024, shares_of_run_at_rest = 1.0 / 1024;
  community_ = &community;
  const Fate& fate = community.fate;
  lane.resume(*end.snapshot, 8 * most_run_lengths * fate.end_time);
  for (std::size_t k = 0; context_.exponents > 1 && k < context_.exponents; ++k) {
    for (std::size_t i = 0; i < context_.dimension(); ++i) lane.tangents().clear(k, i);
  }
  longest_span_ = most_run_lengths * fate.end_time;
  first_step_ = lane.steps();

  // A ratio of an invader to a resident must stay small in the resident's troughs too.
  double deepest_trough = 0;
  for (std::size_t i = 0; i < context_.dimension(); ++i) {
    if (context_.can_be_lost(i) && !community.absent[i])
      deepest_trough = std::min(deepest_trough, std::log(fate.states[i].liminf / sizes[i]));
  }
  invaders_.clear();
  for (std::size_t i = 0; i < context_.dimension(); ++i) {
    if (fate.states[i].survival != Survival::dies) continue;
    invaders_.push_back({i, std::max(std::log(sizes[i]) + deepest_trough - depth, lowest_level)});
    invaders_.back().followed = community.absent[i];  // a hidden state is only kept rare
    lane.introduce(i, std::exp(invaders_.back().level));
  }

  const double season = std::isfinite(lane.forcing_period()) ? lane.forcing_period() : 0;
  double period = std::max(
      {lane.longest_lag(), season, std::fmax(fate.period, 0), std::fmax(end.return_time, 0)});
  if (period == 0) period = shares_of_run_at_rest * fate.end_time;
  span_length_ = (community.is_chaotic() ? returns_in_batch : first_periods) * period;
  note_generation(lane);
  begin_span(lane, lane.time());
  lane.set_alarm(0);
}

// A map's year classes may never mix, and the invader then grows as the fastest of them does.
double InvasionSampler::log_size(const solver::Lane& lane, const Invader& invader,
                                 double when) const {
  return context_.model.is_map ? std::ranges::max(invader.generations)
                               : lane.solution().coordinate(invader.state, when);
}

void InvasionSampler::note_generation(const solver::Lane& lane) {
  if (!context_.model.is_map) return;
  const auto classes = invaders_.size() * static_cast<std::size_t>(lane.longest_lag() + 1);
  for (Invader& invader : invaders_) {
    invader.generations.push_back(lane.solution().coordinate(invader.state, lane.time()));
    if (invader.generations.size() > classes) invader.generations.pop_front();
  }
}

void InvasionSampler::begin_span(const solver::Lane& lane, double start) {
  span_start_ = start;
  for (Invader& invader : invaders_) {
    invader.origin = log_size(lane, invader, start);
    invader.sum = invader.path = 0;
  }
}

// By Gauss's rule of three points, on pieces that are short beside the weight's bump.
void InvasionSampler::add_to_span(const solver::Lane& lane, double from, double to) {
  constexpr double node = 0.3872983346207417, pieces_in_span = 256;
  constexpr std::array<std::array<double, 2>, 3> rule{
      {{0.5 - node, 5.0 / 18}, {0.5, 8.0 / 18}, {0.5 + node, 5.0 / 18}}};
  const int pieces = 1 + static_cast<int>(pieces_in_span * (to - from) / span_length_);
  const double width = (to - from) / pieces;
  for (int piece = 0; piece < pieces; ++piece) {
    for (const auto [place, weight] : rule) {
      const double when = from + (piece + place) * width;
      const double factor =
          weight * width * weight_of_logarithm((when - span_start_) / span_length_);
      for (Invader& invader : invaders_) {
        // A population that is held at 0 for a while has no logarithm, and no exponent is given.
        invader.sum += factor * (log_size(lane, invader, when) - invader.origin);
      }
    }
  }
  for (Invader& invader : invaders_)
    invader.path += (to - from) * std::abs(lane.solution().growth_rate(invader.state));
}

bool InvasionSampler::end_span(const solver::Lane& lane) {
  using namespace criteria::invasion;
  const bool chaotic = community_->is_chaotic();
  const double rtol = context_.settings.rtol;
  bool accurate = true;
  for (Invader& invader : invaders_) {
    invader.followed &= std::isfinite(invader.sum);
    if (!invader.followed) continue;
    invader.average.add(invader.sum / (span_length_ * span_length_), invader.path / span_length_);
    const Invasion found =
        chaotic ? invader.average.by_batches(rtol) : invader.average.by_convergence(rtol);
    community_->invasions[invader.state] = found;
    const std::size_t spans = invader.average.size();
    accurate &= chaotic ? spans >= fewest_batches && std::has_single_bit(spans) &&
                              found.error < chaotic_accuracy * std::abs(found.rate)
                        : found.error <= relative_accuracy * std::abs(found.rate) +
                                             2 * invader.average.integration_error(rtol);
  }
  give_classes_exponents();
  const bool is_open = !community_->can_be_invaded() && !community_->attracts();
  const std::int64_t allowed = most_steps * (is_open ? more_for_open_sign : 1);
  return !accurate && lane.steps() - first_step_ < allowed && span_length_ < longest_span_;
}

// A class that is empty between seasons has no logarithm. Its peaks grow as its sources do.
void InvasionSampler::give_classes_exponents() const {
  for (const Invader& invader : invaders_) {
    const auto& form = context_.model.states[invader.state].integral_form;
    if (invader.followed || !form || !community_->absent[invader.state]) continue;
    Invasion fastest;
    for (const Invader& source : invaders_) {
      const Invasion& found = community_->invasions[source.state];
      if (source.followed && model::reads_state(form->value, source.state) &&
          !(found.rate <= fastest.rate))
        fastest = found;
    }
    community_->invasions[invader.state] = fastest;
  }
}

// All are rescaled alike, as one may feed another. The fastest is the one that is kept in place.
void InvasionSampler::keep_rare(solver::Lane& lane) {
  constexpr double greatest_change = 200;
  double excess = -infinite;
  for (const Invader& invader : invaders_) {
    const double height = log_size(lane, invader, lane.time()) - invader.level;
    excess = std::max(excess, height);
  }
  if (std::abs(excess) < criteria::invasion::depth_leeway || std::isinf(excess)) return;
  excess = std::clamp(excess, -greatest_change, greatest_change);
  for (Invader& invader : invaders_) {
    lane.multiply(invader.state, std::exp(-excess));
    invader.origin -= excess;
    for (double& logarithm : invader.generations) logarithm -= excess;
  }
}

bool InvasionSampler::observe(solver::Lane& lane) {
  for (double from = lane.step_start(); from < lane.time();) {
    const double span_end = span_start_ + span_length_, to = std::min(lane.time(), span_end);
    add_to_span(lane, from, to);
    from = to;
    if (to < span_end) break;
    if (!end_span(lane)) return false;
    if (!community_->is_chaotic()) span_length_ *= 2;
    begin_span(lane, span_end);
  }
  note_generation(lane);
  keep_rare(lane);
  using namespace criteria::invasion;
  return lane.steps() - first_step_ < 2 * more_for_open_sign * most_steps;
}

}  // namespace refugia::analysis
