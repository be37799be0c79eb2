#include "analysis/classify/rest_test.hpp"

#include <algorithm>
#include <cmath>

namespace refugia::analysis {
namespace {

constexpr double far_away = std::numeric_limits<double>::infinity();
constexpr int most_searches = 4;
constexpr double neighbourhood = 0.1;

// A root nearer to 0 than this cannot be told from it.
double neutral_width(const Equilibrium& equilibrium) {
  return std::max(1e-9 * equilibrium.rate_scale, equilibrium.root_error);
}

}  // namespace

void RestTest::begin(const solver::Lane& lane, std::span<const double> parameters,
                     std::span<const Equilibrium> equilibria) {
  parameters_ = parameters;
  given_ = equilibria;
  found_.clear();
  searches_ = 0;
  absent_.resize(context_.dimension());
  for (std::size_t i = 0; i < absent_.size(); ++i) {
    absent_[i] = context_.is_population(i) && lane.current(i) == 0;
  }
  stable_.clear();
  for (const Equilibrium& equilibrium : given_) note_if_stable(equilibrium);
  target_ = stable_.empty() ? nullptr : stable_[0].equilibrium;
  decay_ = stable_.empty() ? missing : stable_[0].decay;
  distance_ = missing;
  dying_since_ = far_away;
}

double RestTest::leading_rate(const Equilibrium& equilibrium) const {
  double rate = -far_away;
  bool has_resident = false;
  for (std::size_t i = 0; i < absent_.size(); ++i) {
    has_resident |= !lacks(equilibrium, i);
    if (lacks(equilibrium, i) && !absent_[i]) rate = std::max(rate, equilibrium.invasion_rate[i]);
  }
  if (equilibrium.singular || (has_resident && !equilibrium.root)) return rate > 0 ? rate : missing;
  if (equilibrium.root) rate = std::max(rate, equilibrium.root->real());
  return std::isinf(rate) ? missing : rate;
}

void RestTest::note_if_stable(const Equilibrium& equilibrium) {
  const double decay = -leading_rate(equilibrium);
  if (decay > neutral_width(equilibrium)) stable_.push_back({&equilibrium, decay});
}

double RestTest::offset(const Equilibrium& equilibrium, std::size_t state, double value) const {
  const double rest = equilibrium.state[state];
  const double scale = context_.is_population(state) ? rest : context_.real_scale(std::abs(rest));
  return std::max(std::abs(value - rest) / scale - context_.noise(), 0.0);
}

double RestTest::distance(const solver::Lane& lane, const Equilibrium& equilibrium) const {
  double farthest = 0;
  for (std::size_t i = 0; i < absent_.size(); ++i) {
    if (lacks(equilibrium, i)) continue;
    const auto [low, high] = lane.recent_range(i);
    farthest = std::max({farthest, offset(equilibrium, i, low), offset(equilibrium, i, high)});
  }
  return farthest;
}

// The nonlinear terms are of the size of the rates times the distance squared.
double RestTest::radius() const {
  constexpr double widest = 3e-3, share = 0.05;
  const double decay = target_->root ? -target_->root->real() : far_away;
  return std::min(widest, share * decay / target_->rate_scale);
}

bool RestTest::has_arrived(const solver::Lane& lane, const Decline* decline) {
  const Equilibrium* const previous = target_;
  const double previous_distance = distance_;
  double best = far_away;
  target_ = nullptr;
  for (const auto& [candidate, decay] : stable_) {
    const double away = distance(lane, *candidate);
    // One with fewer populations is always nearer in those that it has.
    const auto lacking = std::ranges::count(candidate->state, 0.0);
    const double rank = away < neighbourhood ? away + lacking * neighbourhood : 1e6 + away;
    if (rank < best) best = rank, distance_ = away, target_ = candidate, decay_ = decay;
  }
  if (target_ != previous) dying_since_ = far_away;
  if (target_ == nullptr) return false;
  dying_ = distance_ < neighbourhood && missing_are_dying(lane, decline);
  const bool closing = target_ == previous && distance_ < 0.9 * previous_distance;
  return dying_ && (distance_ == 0 || (closing && distance_ <= radius()));
}

// Each missing population must have fallen about as fast as its invasion rate says, for a whole
// lag.
bool RestTest::missing_are_dying(const solver::Lane& lane, const Decline* decline) {
  if (target_->interior) return true;
  const std::size_t count = absent_.size();
  StateSet lacking(count);
  decay_rates_.assign(count, missing);
  bool at_invasion_rates = true;
  for (std::size_t i = 0; i < count; ++i) {
    lacking[i] = lacks(*target_, i);
    if (!lacking[i] || std::isinf(lane.coordinate(i, lane.time()))) continue;
    decay_rates_[i] = -target_->invasion_rate[i];
    if (lane.growth_rate(i) < -0.8 * decay_rates_[i]) continue;
    at_invasion_rates = false;
    if (decline != nullptr) decay_rates_[i] = decline->rates[i];
  }
  if (!at_invasion_rates) {
    dying_since_ = far_away;
    return decline != nullptr && decline->irreversible && decline->dying == lacking;
  }
  dying_since_ = std::min(dying_since_, lane.time());
  return lane.time() > dying_since_ + lane.longest_lag() &&
         is_rare_enough(context_, lane, lacking, decay_rates_);
}

double RestTest::expected_wait() const {
  if (target_ == nullptr) return far_away;
  if (std::isnan(distance_)) return 4 / decay_;
  // A little more than is needed, as a look that comes too soon costs another.
  return (std::log(std::clamp(distance_, radius(), 1.0) / radius()) + 0.25) / decay_;
}

bool RestTest::follows_linearisation(const OrbitRecorder& log) const {
  const Series& windows = log.windows();
  if (target_ == nullptr || !dying_ || windows.size() < 3) return false;
  const auto envelope = [&](std::size_t window) {
    double widest = 0;
    for (std::size_t i = 0; i < absent_.size(); ++i) {
      if (lacks(*target_, i)) continue;
      for (const double end : {windows.at(window, i).low, windows.at(window, i).high}) {
        widest = std::max(widest, offset(*target_, i, value_of(context_, i, end)));
      }
    }
    return widest;
  };

  const std::size_t last = windows.size() - 1;
  const auto matches = [&](std::size_t window) {
    const double ratio =
        std::log(envelope(window - 1) / envelope(window)) / (decay_ * windows.duration(window - 1));
    return ratio > 0.7 && ratio < 1.7;
  };
  return envelope(last) < neighbourhood && envelope(last) < 0.8 * envelope(last - 2) &&
         matches(last) && matches(last - 1);
}

const Equilibrium* RestTest::nearby(const solver::Lane& lane, const StateSet& dying) const {
  const Equilibrium* nearest = nullptr;
  double least = neighbourhood;
  for_each_known([&](const Equilibrium& candidate) {
    for (std::size_t i = 0; i < dying.size(); ++i) {
      if (lacks(candidate, i) != dying[i]) return;
    }
    const double away = distance(lane, candidate);
    if (away < least) least = away, nearest = &candidate;
  });
  return nearest;
}

void RestTest::search_nearby(const solver::Lane& lane, const OrbitRecorder& log,
                             const Decline& decline) {
  if (searches_ == most_searches || context_.forced) return;
  std::vector<double> guess(absent_.size(), 0);
  double motion = 0;
  for (std::size_t i = 0; i < guess.size(); ++i) {
    if (decline.dying[i]) continue;
    const Stretch seen = log.windows().over_last(1, i);
    motion = std::max(motion, seen.range() * log.weight(i, seen));
    guess[i] = lane.current(i);
  }
  // Each search waits for ten times the stillness of the one before.
  if (motion > 0.02 * std::pow(0.1, searches_)) return;
  const Equilibrium* const known = nearby(lane, decline.dying);
  if (known != nullptr && (distance(lane, *known) < 10 * motion + 1e-6)) return;
  ++searches_;
  auto refined = context_.finder.refine(parameters_, guess);
  if (!refined || (known != nullptr && distance(lane, *refined) > 0.99 * distance(lane, *known)))
    return;
  found_.reserve(most_searches);  // target_ may point into it
  found_.push_back(std::move(*refined));
  note_if_stable(found_.back());
}

bool RestTest::is_near_unstable(const solver::Lane& lane, const Decline& decline) const {
  const Equilibrium* const known = nearby(lane, decline.dying);
  return known != nullptr && leading_rate(*known) > neutral_width(*known) &&
         distance(lane, *known) < neighbourhood / 10;
}

bool RestTest::is_still(const solver::Lane& lane, const OrbitRecorder& log,
                        const Decline& decline) const {
  const Series& windows = log.windows();
  if (windows.size() < 3 || !decline.irreversible || is_near_unstable(lane, decline)) return false;
  for (std::size_t i = 0; i < absent_.size(); ++i) {
    if (decline.dying[i]) continue;
    const auto motion = [&](std::size_t back) {
      const Stretch& seen = windows.at(windows.size() - 1 - back, i);
      return seen.range() * log.weight(i, seen);
    };
    const bool quiet = std::max(motion(0), motion(1)) <= 2 * context_.noise();
    const bool settling =
        motion(0) < 1e-4 && motion(0) < motion(1) / 3 && motion(1) < motion(2) / 2;
    if (!quiet && !settling) return false;
  }
  return true;
}

bool RestTest::surrounds_stable(std::span<const Stretch> box, const StateSet& dying) const {
  bool surrounded = false;
  for_each_known([&](const Equilibrium& candidate) {
    // Around a neutral one there may be true cycles of any size, so only the tiniest are doubted.
    const double rate = leading_rate(candidate), width = neutral_width(candidate);
    const double near = rate < -width ? neighbourhood : neighbourhood / 20;
    bool inside = rate <= width;
    for (std::size_t i = 0; inside && i < box.size(); ++i) {
      inside = dying[i] || (offset(candidate, i, value_of(context_, i, box[i].low)) < near &&
                            offset(candidate, i, value_of(context_, i, box[i].high)) < near);
    }
    surrounded |= inside;
  });
  return surrounded;
}

namespace {

void rest_at(const Context& context, std::size_t state, double value, double accuracy, Fate& fate) {
  const bool dies = context.is_population(state) && value <= 0;
  const double scale = context.is_population(state) ? value : context.real_scale(std::abs(value));
  const double error = accuracy * std::abs(scale);
  fate.states[state] = {value, value, value, error, error, error};
  fate.states[state].survival = dies ? Survival::dies : Survival::persists;
}

}  // namespace

void RestTest::describe_arrival(const solver::Lane& lane, Fate& fate, Finding& finding) const {
  constexpr double newton_accuracy = 1e-9;
  fate.kind = Kind::equilibrium;
  fate.lyapunov = -decay_;
  fate.lyapunov_error = neutral_width(*target_);
  for (std::size_t i = 0; i < fate.states.size(); ++i) {
    rest_at(context_, i, target_->state[i], std::max(newton_accuracy, target_->state_error), fate);
    if (i < absent_.size() && lacks(*target_, i)) fate.states[i].decay_rate = decay_rates_[i];
  }
  // Back to when it came within 0.1%, which does not depend on when it was looked at.
  fate.settle_time = lane.time();
  if (distance_ > 0 && target_->interior) {
    fate.settle_time = std::max(lane.time() + std::log(1e-3 / distance_) / fate.lyapunov, 0.0);
  }
  if (!found_.empty() && target_ >= found_.data() && target_ <= &found_.back()) {
    finding.new_equilibrium = *target_;
  }
}

void RestTest::describe_stillness(const solver::Lane& lane, const OrbitRecorder& log,
                                  const Decline& decline, Fate& fate) const {
  const std::size_t count = absent_.size();
  std::vector<double> values(fate.states.size(), 0);
  double accuracy = context_.noise();
  for (std::size_t i = 0; i < count; ++i) {
    if (decline.dying[i]) continue;
    const Stretch seen = log.windows().over_last(1, i);
    accuracy = std::max(accuracy, 2 * seen.range() * log.weight(i, seen));
    values[i] = value_of(context_, i, seen.last);
  }
  context_.values({parameters_, std::span(values).first(count), lane.time()},
                  std::span(values).subspan(count));
  fate.kind = Kind::equilibrium;
  for (std::size_t i = 0; i < values.size(); ++i) rest_at(context_, i, values[i], accuracy, fate);
  for (std::size_t i = 0; i < count; ++i) {
    if (decline.dying[i]) fate.states[i].decay_rate = decline.rates[i];
  }
}

}  // namespace refugia::analysis
