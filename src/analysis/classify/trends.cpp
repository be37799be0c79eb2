#include "analysis/classify/trends.hpp"

#include <algorithm>
#include <array>
#include <cmath>

namespace refugia::analysis {
namespace {

constexpr std::size_t trend_windows = 3;
// Coordinates at which a population counts as vanishingly rare while its products stay in range.
constexpr double vanishing = -70;

// How fast its peaks fell from the window before to this one.
double peak_rate(const Series& windows, std::size_t state, std::size_t window) {
  return (windows.at(window - 1, state).high - windows.at(window, state).high) /
         windows.duration(window - 1);
}

// Gives the trial coordinate of each dying population, and compares the per-capita rates.
template <class Trial, class Accept>
bool holds_at(const solver::Lane& lane, std::span<const double> now, const Trial& trial,
              const Accept& accept) {
  std::vector<double> work(2 * now.size(), missing);
  const std::span<double> coordinates = std::span(work).first(now.size());
  const std::span<double> rates = std::span(work).last(now.size());
  for (std::size_t i = 0; i < now.size(); ++i) {
    if (std::isfinite(now[i])) coordinates[i] = trial(i);
  }
  lane.growth_rates_at(coordinates, rates);
  for (std::size_t i = 0; i < now.size(); ++i) {
    if (!accept(i, rates[i] - lane.growth_rate(i))) return false;
  }
  return true;
}

// Minus infinity for all but the dying.
std::vector<double> present_coordinates(const solver::Lane& lane, const StateSet& dying) {
  std::vector<double> now(dying.size(), -std::numeric_limits<double>::infinity());
  for (std::size_t i = 0; i < now.size(); ++i) {
    if (dying[i]) now[i] = lane.coordinate(i, lane.time());
  }
  return now;
}

// The trial that has the largest of the dying at the given coordinate, and the same ratios.
auto lowered_to(std::span<const double> now, double coordinate) {
  return [=, top = std::ranges::max(now)](std::size_t i) {
    return coordinate + std::max(now[i] - top, vanishing);
  };
}

// Under a fractional power, a per-capita rate keeps creeping up however rare the populations are.
bool rates_have_a_limit(const solver::Lane& lane, const Decline& decline) {
  const std::vector<double> now = present_coordinates(lane, decline.dying);
  std::vector<double> changes(now.size());
  holds_at(lane, now, lowered_to(now, vanishing), [&](std::size_t i, double change) {
    changes[i] = change;
    return true;
  });
  return holds_at(lane, now, lowered_to(now, 1.4 * vanishing), [&](std::size_t i, double change) {
    return !std::isfinite(now[i]) || change - changes[i] < 1e-4 * decline.rates[i];
  });
}

// How the logarithm of one dying population's ratio to the largest has moved, window by window.
class RatioRecord {
 public:
  RatioRecord(const Series& windows, std::size_t state, std::size_t top)
      : windows_(windows), state_(state), top_(top), last_(windows.size() - 1) {}

  [[nodiscard]] double drift(std::size_t back = 0) const {
    return fall(top_, back) - fall(state_, back);
  }

  [[nodiscard]] bool has_settled(double noise, bool at_end) const {
    return largest_drift() < (at_end ? 1e-2 : 1e-4) + noise * fall(top_, 0);
  }

  // Either by far, or at one speed for so long that it can be no swing.
  [[nodiscard]] bool is_diverging() const {
    constexpr double clear_drift = 15;
    return std::abs(drift()) > clear_drift ? keeps_speed(1, 0.6) : keeps_speed(3, 0.1);
  }

  // A swing that was growing would change the pace of a long fall.
  [[nodiscard]] bool swings_steadily(bool at_end) const {
    const double least_depth = at_end ? 40 : 1000, leeway = at_end ? 0.05 : 0.005;
    const double depth = windows_.over(0, last_, top_).high - windows_.at(last_, top_).last;
    double net = 0, path = 0;
    for (std::size_t back = 0; back < std::min<std::size_t>(8, last_); ++back) {
      net += drift(back), path += std::abs(drift(back));
    }
    const bool goes_to_and_fro = std::abs(net) < 0.7 * path && !keeps_speed(3, 0.99);
    return goes_to_and_fro && depth > least_depth && pace(top_, 0) > (1 - leeway) * pace(top_, 1) &&
           std::abs(pace(state_, 0) / pace(top_, 0) - 1) < 2 * leeway;
  }

 private:
  [[nodiscard]] bool keeps_speed(std::size_t earlier_windows, double leeway) const {
    const auto speed = [&](std::size_t back) {
      return drift(back) / windows_.duration(last_ - back);
    };
    for (std::size_t back = 1; back <= earlier_windows; ++back) {
      if (back > last_ || !(std::abs(speed(back) / speed(0) - 1) < leeway)) return false;
    }
    return true;
  }
  [[nodiscard]] double fall(std::size_t state, std::size_t back) const {
    return windows_.at(last_ - back, state).first - windows_.at(last_ - back, state).last;
  }
  [[nodiscard]] double pace(std::size_t state, std::size_t back) const {
    return peak_rate(windows_, state, last_ - back);
  }
  [[nodiscard]] double largest_drift() const {
    return std::max(std::abs(drift()), std::abs(drift(1)));
  }

  const Series& windows_;
  std::size_t state_, top_, last_;
};

// Whether the rates are no better once the coordinates have moved on by `shift` times `heading`.
bool rates_hold_ahead(const solver::Lane& lane, const Decline& decline, std::span<const double> now,
                      std::span<const double> heading, double shift) {
  std::vector<double> ahead(now.size());
  for (std::size_t i = 0; i < now.size(); ++i) ahead[i] = now[i] + shift * heading[i];
  return holds_at(lane, now, lowered_to(ahead, vanishing), [&](std::size_t i, double change) {
    if (!std::isfinite(now[i]) || change < decline.rates[i] / 20) return true;
    return lane.growth_rate(i) + change < -decline.rates[i] / 5;
  });
}

// A ratio of two dying populations can decide their rates, as at the ratio-dependent origin. It
// must have settled, or be heading where the rates are no better, or not matter either way.
bool ratios_are_harmless(const Context& context, const Series& windows, const solver::Lane& lane,
                         const Decline& decline, bool at_end) {
  const std::vector<double> now = present_coordinates(lane, decline.dying);
  const std::size_t top = std::ranges::max_element(now) - now.begin();
  std::vector<double> heading(now.size(), 0);
  double fastest = 0, widest_gap = 0;
  bool one_way = true;
  for (std::size_t i = 0; i < now.size(); ++i) {
    if (!std::isfinite(now[i])) continue;
    widest_gap = std::max(widest_gap, now[top] - now[i]);
    const RatioRecord ratio(windows, i, top);
    if (ratio.has_settled(context.noise(), at_end) || ratio.swings_steadily(at_end)) continue;
    heading[i] = ratio.drift();
    fastest = std::max(fastest, std::abs(heading[i]));
    one_way &= ratio.is_diverging();
  }
  if (fastest == 0) return true;
  const double far = widest_gap + 40;
  return std::ranges::all_of(std::array{0.5, 1.5, 4.0, 10.0, far, -1.5, -far}, [&](double shift) {
    return (shift < 0 && one_way) || rates_hold_ahead(lane, decline, now, heading, shift / fastest);
  });
}

// The steady rate at which its peaks have fallen over the last windows, if they have.
std::optional<double> steady_decay(const Series& windows, std::size_t state, double least_fall) {
  const std::size_t last = windows.size() - 1;

  const Stretch& final = windows.at(last, state);
  const double fall = windows.at(last - 2, state).high - final.high;
  const double earlier = peak_rate(windows, state, last - 1),
               later = peak_rate(windows, state, last);
  const double latest = (final.first - final.last) / windows.duration(last);
  if (!(fall > least_fall && earlier > 0 && later > earlier / 2)) return {};
  if (!(final.low < windows.at(last - 1, state).low)) return {};
  const auto wiggle = [&](std::size_t i) {
    const Stretch& seen = windows.at(i, state);
    return seen.range() - (seen.first - seen.last);
  };
  const bool monotone = wiggle(last) <= 1e-6 * final.range();
  // A rise that is no habit of the fall may be the start of a recovery.
  int wiggles = 0;
  double widest = 0;
  for (std::size_t i = last;
       i-- > 1 && windows.at(i, state).high < windows.at(i - 1, state).high;) {
    wiggles += wiggle(i) > 1e-6 * windows.at(i, state).range();
    widest = std::max(widest, wiggle(i));
  }
  if (!monotone && (wiggles < 2 || wiggle(last) > 4 * widest + 1)) return {};
  if (monotone && latest < later / 2) return {};
  return monotone ? latest : later;
}

}  // namespace

bool is_rare_enough(const Context& context, const solver::Lane& lane, const StateSet& dying,
                    std::span<const double> rates) {
  const std::vector<double> now = present_coordinates(lane, dying);
  const double top = std::ranges::max(now);
  if (top < vanishing) return true;
  double slowest = std::numeric_limits<double>::infinity();
  for (std::size_t i = 0; i < now.size(); ++i) {
    if (std::isfinite(now[i])) slowest = std::min(slowest, rates[i]);
  }
  // The others count too, as a predator feels its own rarity only through its prey.
  const auto is_little = [&](std::size_t i, double change) {
    if (dying[i])
      return !std::isfinite(now[i]) ||
             change < std::max(rates[i], -lane.growth_rate(i)) - 0.8 * rates[i];
    const double scale =
        context.is_population(i) ? 1 : context.real_scale(std::abs(lane.current(i)));
    return std::abs(change) < scale * slowest / 5;
  };
  // Steps on the way down too, where an Allee threshold may lie.
  return std::ranges::all_of(
      std::array{vanishing, top - 4, top - 1.5, top - 0.4},
      [&](double lower) { return holds_at(lane, now, lowered_to(now, lower), is_little); });
}

Decline find_decline(const Context& context, const OrbitRecorder& log, const solver::Lane& lane,
                     bool at_end) {
  const Series& windows = log.windows();
  const std::size_t count = context.dimension();
  Decline decline{StateSet(count), std::vector<double>(count, missing), true};
  if (windows.size() < trend_windows) return decline;
  if (std::isfinite(lane.season()) && windows.duration(windows.size() - 1) < lane.season())
    return decline;
  StateSet gone(count);
  bool falling = false;
  for (std::size_t i = 0; i < count; ++i) {
    if (!context.is_population(i)) continue;
    decline.dying[i] = gone[i] = std::isinf(windows.at(windows.size() - 1, i).high);
    if (gone[i]) continue;
    if (const auto rate = steady_decay(windows, i, at_end ? 0.05 : 1)) {
      decline.dying[i] = falling = true;
      decline.rates[i] = *rate;
    }
  }
  if (!falling) return decline;
  if (!is_rare_enough(context, lane, decline.dying, decline.rates))
    return {gone, decline.rates, true};
  decline.irreversible = rates_have_a_limit(lane, decline) &&
                         ratios_are_harmless(context, windows, lane, decline, at_end);
  return decline;
}

StateSet find_escape(const Context& context, const OrbitRecorder& log, const solver::Lane& lane,
                     const Decline& decline) {
  const Series& windows = log.windows();
  const std::size_t count = context.dimension(), last = windows.size() - 1;
  StateSet growing(count), none(count);
  if (windows.size() < trend_windows) return none;
  bool enormous = false;
  for (std::size_t i = 0; i < count; ++i) {
    const auto size = [&](std::size_t window) {
      const Stretch& seen = windows.at(window, i);
      return context.is_population(i) ? seen.high : std::log(std::max(seen.high, -seen.low));
    };
    const auto pace = [&](std::size_t window) {
      return (size(window) - size(window - 1)) /
             std::log(windows.end(window) / windows.begin(window));
    };
    // At least as a power of t.
    growing[i] = pace(last - 1) > 0.1 && pace(last) > 0.9 * pace(last - 1);
    enormous |= growing[i] && size(last) > std::log(1e60);
  }
  if (enormous || growing == none) return growing;

  std::vector<double> coordinates(count, missing), rates(count);
  for (const double further : {1.0, 3.0, 10.0, 30.0, 90.0}) {
    for (std::size_t i = 0; i < count; ++i) {
      const double now = lane.coordinate(i, lane.time());
      if (!growing[i]) continue;
      coordinates[i] =
          context.is_population(i) ? std::max(now, 0.0) + further : now * std::exp(further);
    }
    lane.growth_rates_at(coordinates, rates);
    for (std::size_t i = 0; i < count; ++i) {
      const double outward = context.is_population(i) || coordinates[i] > 0 ? rates[i] : -rates[i];
      if (growing[i] && !(outward > 0)) return none;
      // A predator with no limit of its own is still limited by the prey that it would eat up.
      const double change = std::abs(rates[i] - lane.growth_rate(i)) * lane.time();
      if (!growing[i] && !decline.dying[i] && !(change < 1)) return none;
    }
  }
  return growing;
}

bool looks_heteroclinic(const Context& context, const OrbitRecorder& log) {
  const Series& windows = log.windows();
  if (windows.size() < 2 * trend_windows) return false;
  const std::size_t end = windows.size();
  const std::size_t split = std::max<std::size_t>(windows.first_after(windows.end(end - 1) / 8), 1);
  int deepening = 0;
  for (std::size_t i = 0; i < context.dimension(); ++i) {
    if (!context.is_population(i)) continue;
    const Stretch early = windows.over(0, split, i), late = windows.over(split, end, i);
    const bool recovers = late.high > early.high - 3;
    deepening += recovers && late.low < early.low - std::max(early.range() / 2, 10.0);
  }
  return deepening >= 2;
}

}  // namespace refugia::analysis
