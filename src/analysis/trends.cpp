#include "analysis/trends.hpp"

#include <algorithm>
#include <array>
#include <cmath>

namespace refugia::analysis {
namespace {

constexpr std::size_t trend_windows = 3;
// Coordinates at which a population counts as vanishingly rare while its products stay in range.
constexpr double vanishing = -70;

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

// A ratio of two dying populations can decide their rates, as at the ratio-dependent origin. It
// must have settled, or be heading where the rates are no better, or not matter either way.
bool ratios_are_harmless(const Inquiry& inquiry, const Series& windows, const solver::Lane& lane,
                         const Decline& decline, bool at_end) {
  const std::vector<double> now = present_coordinates(lane, decline.dying);
  const std::size_t top = std::ranges::max_element(now) - now.begin(), last = windows.size() - 1;
  const auto fall = [&](std::size_t i, std::size_t window) {
    return windows.at(window, i).first - windows.at(window, i).last;
  };
  const auto drift = [&](std::size_t i, std::size_t window) {
    return fall(top, window) - fall(i, window);
  };
  const auto peak_rate = [&](std::size_t i, std::size_t window) {
    return (windows.at(window - 1, i).high - windows.at(window, i).high) /
           windows.duration(window - 1);
  };
  // A swing of the ratio that was growing would change the pace of a long fall.
  const double depth = windows.over(0, last, top).high - now[top], steady = at_end ? 0.05 : 0.005;
  const bool long_fall = depth > (at_end ? 40 : 1000) &&
                         peak_rate(top, last) > (1 - steady) * peak_rate(top, last - 1);
  std::vector<double> drifts(now.size(), 0);
  bool heading_one_way = true;
  for (std::size_t i = 0; i < now.size(); ++i) {
    if (!std::isfinite(now[i])) continue;
    const double latest = drift(i, last), earlier = drift(i, last - 1);
    const double larger = std::max(std::abs(latest), std::abs(earlier));
    const bool settled = larger < (at_end ? 1e-2 : 1e-4) + inquiry.noise() * fall(top, last);
    const bool swinging = long_fall && larger < 3 + fall(top, last) / 100 &&
                          std::abs(peak_rate(i, last) / peak_rate(top, last) - 1) < 2 * steady;
    if (settled || swinging) continue;
    drifts[i] = latest;
    heading_one_way &=
        latest * earlier > 0 && std::abs(latest) > std::max(std::abs(earlier) * 0.8, 3.0);
  }
  const double fastest = std::max(std::ranges::max(drifts), -std::ranges::min(drifts));
  if (fastest == 0) return true;
  const double widest = now[top] - std::ranges::min(now, {}, [&](double c) {
                          return std::isfinite(c) ? c : now[top];
                        });
  const double far = std::isfinite(widest) ? widest + 40 : 1e4;
  for (const double shift : {0.5, 1.5, 4.0, 10.0, far, -1.5, -far}) {
    if (shift < 0 && heading_one_way) break;
    const auto ahead = [&](std::size_t i) { return now[i] + shift * drifts[i] / fastest; };
    double highest = now[top] - 1e300;
    for (std::size_t i = 0; i < now.size(); ++i) highest = std::max(highest, ahead(i));
    const auto trial = [&](std::size_t i) {
      return vanishing + std::max(ahead(i) - highest, vanishing);
    };
    const auto no_better = [&](std::size_t i, double change) {
      if (!std::isfinite(now[i]) || change < decline.rates[i] / 20) return true;
      return lane.growth_rate(i) + change < -decline.rates[i] / 5;
    };
    if (!holds_at(lane, now, trial, no_better)) return false;
  }
  return true;
}

// The steady rate at which its peaks have fallen over the last windows, if they have.
std::optional<double> steady_decay(const Series& windows, std::size_t state, double least_fall) {
  const std::size_t last = windows.size() - 1;
  const auto rate = [&](std::size_t i) {
    return (windows.at(i - 1, state).high - windows.at(i, state).high) / windows.duration(i - 1);
  };
  const Stretch& final = windows.at(last, state);
  const double fall = windows.at(last - 2, state).high - final.high;
  const double earlier = rate(last - 1), later = rate(last);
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

bool is_rare_enough(const Inquiry& inquiry, const solver::Lane& lane, const StateSet& dying,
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
        inquiry.is_population(i) ? 1 : inquiry.real_scale(std::abs(lane.current(i)));
    return std::abs(change) < scale * slowest / 5;
  };
  // Steps on the way down too, where an Allee threshold may lie.
  return std::ranges::all_of(
      std::array{vanishing, top - 4, top - 1.5, top - 0.4},
      [&](double lower) { return holds_at(lane, now, lowered_to(now, lower), is_little); });
}

Decline find_decline(const Inquiry& inquiry, const Logbook& log, const solver::Lane& lane,
                     bool at_end) {
  const Series& windows = log.windows();
  const std::size_t count = inquiry.dimension();
  Decline decline{StateSet(count), std::vector<double>(count, missing), true};
  if (windows.size() < trend_windows) return decline;
  if (std::isfinite(lane.season()) && windows.duration(windows.size() - 1) < lane.season())
    return decline;
  StateSet gone(count);
  bool falling = false;
  for (std::size_t i = 0; i < count; ++i) {
    if (!inquiry.is_population(i)) continue;
    decline.dying[i] = gone[i] = std::isinf(windows.at(windows.size() - 1, i).high);
    if (gone[i]) continue;
    if (const auto rate = steady_decay(windows, i, at_end ? 0.05 : 1)) {
      decline.dying[i] = falling = true;
      decline.rates[i] = *rate;
    }
  }
  if (!falling) return decline;
  if (!is_rare_enough(inquiry, lane, decline.dying, decline.rates))
    return {gone, decline.rates, true};
  decline.irreversible = rates_have_a_limit(lane, decline) &&
                         ratios_are_harmless(inquiry, windows, lane, decline, at_end);
  return decline;
}

StateSet find_escape(const Inquiry& inquiry, const Logbook& log, const solver::Lane& lane,
                     const Decline& decline) {
  const Series& windows = log.windows();
  const std::size_t count = inquiry.dimension(), last = windows.size() - 1;
  StateSet growing(count), none(count);
  if (windows.size() < trend_windows) return none;
  bool enormous = false;
  for (std::size_t i = 0; i < count; ++i) {
    const auto size = [&](std::size_t window) {
      const Stretch& seen = windows.at(window, i);
      return inquiry.is_population(i) ? seen.high : std::log(std::max(seen.high, -seen.low));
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
          inquiry.is_population(i) ? std::max(now, 0.0) + further : now * std::exp(further);
    }
    lane.growth_rates_at(coordinates, rates);
    for (std::size_t i = 0; i < count; ++i) {
      const double outward = inquiry.is_population(i) || coordinates[i] > 0 ? rates[i] : -rates[i];
      if (growing[i] && !(outward > 0)) return none;
      // A predator with no limit of its own is still limited by the prey that it would eat up.
      const double change = std::abs(rates[i] - lane.growth_rate(i)) * lane.time();
      if (!growing[i] && !decline.dying[i] && !(change < 1)) return none;
    }
  }
  return growing;
}

bool looks_heteroclinic(const Inquiry& inquiry, const Logbook& log) {
  const Series& windows = log.windows();
  if (windows.size() < 2 * trend_windows) return false;
  const std::size_t end = windows.size();
  const std::size_t split = std::max<std::size_t>(windows.first_after(windows.end(end - 1) / 8), 1);
  int deepening = 0;
  for (std::size_t i = 0; i < inquiry.dimension(); ++i) {
    if (!inquiry.is_population(i)) continue;
    const Stretch early = windows.over(0, split, i), late = windows.over(split, end, i);
    const bool recovers = late.high > early.high - 3;
    deepening += recovers && late.low < early.low - std::max(early.range() / 2, 10.0);
  }
  return deepening >= 2;
}

}  // namespace refugia::analysis
