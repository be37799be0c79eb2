#include "analysis/spectrum/root_search.hpp"

#include <algorithm>
#include <cmath>
#include <limits>
#include <map>
#include <numbers>
#include <utility>

#include "analysis/spectrum/balance.hpp"
#include "analysis/spectrum/characteristic_matrix.hpp"
#include "analysis/spectrum/eigenvalues.hpp"
#include "formula/invariant.hpp"

namespace refugia::analysis {
namespace {

constexpr double root_rounding = 16 * std::numeric_limits<double>::epsilon();

/// A stiff system of over twice this many states takes its first guesses from this many modes.
constexpr std::size_t slow_mode_count = 12;

/// The principal branch of Lambert's W at sign * exp(level), which may be beyond a double's range.
Complex lambert_w_of_exponential(double sign, double level) {
  if (sign > 0 || level <= -1) {
    double log_w = level < 1 ? level : std::log(level);
    for (int iteration = 0; iteration < 60; ++iteration) {
      const double w = sign * std::exp(log_w);
      if (w <= -1) return -1;
      const double step = (w + log_w - level) / (w + 1);
      if (std::abs(step) < 1e-9) return w * (1 - step);
      log_w -= step;
    }
    return sign * std::exp(log_w);
  }
  const Complex target(level, std::numbers::pi);
  Complex w = level < 1 ? Complex(2 * (level + 1) / 3 - 1, std::sqrt(2 * (level + 1)))
                        : target - std::log(target);
  for (int iteration = 0; iteration < 30; ++iteration) {
    const Complex step = (w + std::log(w) - target) * w * reciprocal(w + 1.0);
    w -= step;
    if (rough_size(step) < 1e-9 * rough_size(w)) break;
  }
  return w;
}

/// Of z = a + b exp(-z lag).
Root scalar_root(double a, double b, double lag) {
  const double log_gain = std::log(std::abs(b) * lag);
  const Complex w = lambert_w_of_exponential(std::copysign(1.0, b), log_gain - a * lag);
  // The first form avoids cancellation at long lags.
  const double real =
      rough_size(w) > 2 ? (log_gain - std::log(std::abs(w))) / lag : a + w.real() / lag;
  // Near w = -1 the root is nearly double, and so more sensitive.
  const double sensitivity = 1 / std::clamp(rough_size(w + 1.0), 1e-8, 1.0);
  return {{real, std::abs(w.imag()) / lag},
          root_rounding * sensitivity * (std::abs(a) + std::abs(b) + std::abs(real))};
}

std::optional<Root> root_without_lags(const LinearSystem& block) {
  const std::vector<Complex> spectrum = instant_spectrum(block, 0);
  if (spectrum.empty()) return std::nullopt;
  double norm = 0;
  for (const Coupling& c : block.couplings) norm += std::abs(c.value);
  // Rounding can split a double eigenvalue by the square root of its size.
  double gap = spectrum[0].imag() > 0 ? spectrum[0].imag() : norm;
  for (std::size_t i = 1; i < spectrum.size(); ++i) {
    gap = std::min(gap, rough_size(spectrum[i] - spectrum[0]));
  }
  return Root{spectrum[0], norm == 0 ? 0 : root_rounding * norm / std::max(gap / norm, 1e-7)};
}

/// Finds roots by Newton's method until they account for all that lie right of some line.
class RootSearch {
 public:
  explicit RootSearch(const LinearSystem& block) : block_(block), matrix_(block) {}

  std::optional<Root> run() {
    if (block_.size > 2 * slow_mode_count && is_stiff()) {
      add_seeds(collocation_spectrum(slow_modes(block_, slow_mode_count), 10 * slow_mode_count), 8);
      polish_seeds();
      if (best_ && accounts_for_all(clearance_for(0.1))) return best_;
    }
    const double small = 0.1 * matrix_.length_scale(matrix_.scale());
    seeds_.assign(1, Complex(0, small));
    if (block_.size > 2) add_instant_seeds();
    if (is_large()) add_seeds(collocation_spectrum(block_, 5 * block_.size), 10);
    polish_seeds();
    if (!plausible()) {
      add_instant_seeds();
      (void)matrix_.count_right_of(small, seeds_);
      polish_seeds();
    }
    // For a large system a finer collocation costs less than further counts.
    if (plausible() && (is_large() ? accounts_for_all(clearance_for(0.1)) : certify()))
      return best_;
    add_seeds(collocation_spectrum(block_, std::min<std::size_t>(24 + 9 * block_.size, 500)), 6);
    polish_seeds();
    if (plausible() && certify()) return best_;
    close_in_from_the_right();
    return best_ && certify() ? best_ : std::nullopt;
  }

 private:
  /// Many states crowd their roots together, so that a count cannot point each of them out.
  [[nodiscard]] bool is_large() const { return block_.size >= 8; }

  /// True if the couplings without a lag far outweigh the others, as diffusion on a fine grid does.
  [[nodiscard]] bool is_stiff() const {
    double instant = 0;
    double lagged = 0;
    for (const Coupling& c : block_.couplings) (c.lag == 0 ? instant : lagged) += std::abs(c.value);
    return instant > 8 * lagged;
  }

  /// The distance from the best root to the line on which the roots are counted.
  [[nodiscard]] double clearance_for(double gap) const {
    const double real = best_->value.real();
    double distance = gap * matrix_.length_scale(best_->value);
    if (!is_large()) return distance;
    for (const auto& [imag, other] : known_) {
      if (other < real) distance = std::min(distance, (real - other) / 2);
    }
    return distance;
  }

  /// A count far to the left of the axis is costly, and rarely needed.
  [[nodiscard]] bool plausible() const {
    return best_ && best_->value.real() * block_.couplings.back().lag > -4;
  }

  void add_seeds(const std::vector<Complex>& spectrum, std::ptrdiff_t most) {
    seeds_.insert(seeds_.end(), spectrum.begin(),
                  spectrum.begin() + std::min(std::ssize(spectrum), most));
  }

  /// The roots without the lagged terms, and those with the lags as 0.
  void add_instant_seeds() {
    if (std::exchange(has_instant_seeds_, true)) return;
    for (const double longest_lag : {0.0, HUGE_VAL})
      add_seeds(instant_spectrum(block_, longest_lag), 2);
  }

  void keep(const Root& root) {
    const Complex z = root.value;
    const double same = 1e-6 * matrix_.length_scale(z) + 4 * root.error;
    for (auto near = known_.lower_bound(z.imag() - same);
         near != known_.end() && near->first <= z.imag() + same; ++near) {
      if (std::abs(near->second - z.real()) <= same) return;
    }
    known_.emplace(z.imag(), z.real());
    if (!best_ || z.real() > best_->value.real()) best_ = root;
  }

  /// Stops early once `wanted` roots are known right of `line`.
  void polish_seeds(double line = 0, long wanted = -1) {
    const bool few = seeds_.size() < 16;
    for (const Complex seed : seeds_) {
      if (few && known_right_of(line) == wanted) break;
      if (const auto root = matrix_.polish(seed)) keep(*root);
    }
    seeds_.clear();
  }

  [[nodiscard]] long known_right_of(double line) const {
    long count = 0;
    for (const auto& [imag, real] : known_) {
      if (real > line) count += imag > 0 ? 2 : 1;
    }
    return count;
  }

  /// True if the known roots make up the count once repeated ones, as of identical species, count
  /// by their multiplicity.
  bool repeats_make_up(long count, double line) {
    const auto radius = [&](Complex z) {
      return 1e-8 * matrix_.length_scale(z) + 1e-11 * matrix_.scale();
    };
    if (block_.size == 1 || known_right_of(line) > 16) return false;
    for (const auto& [imag, real] : known_) {
      if (real > line)
        count -= (imag > 0 ? 2 : 1) * matrix_.multiplicity({real, imag}, radius({real, imag}));
    }
    if (count == 0) best_->error += radius(best_->value);
    return count == 0;
  }

  /// True if every root right of a line this far left of the best one is known, or becomes so.
  bool accounts_for_all(double distance) {
    const double line = best_->value.real() - distance;
    const long count = matrix_.count_right_of(line, seeds_).value_or(-1);
    polish_seeds(line, count);
    if (count != known_right_of(line)) add_instant_seeds();
    polish_seeds(line, count);
    return count > 0 && (count == known_right_of(line) || repeats_make_up(count, line));
  }

  /// True once no root can lie right of the best one, which may improve on the way.
  bool certify() {
    double gap = 0.1;
    for (int round = 0; round < 12 && gap > 1e-6; ++round) {
      const Complex best = best_->value;
      const double distance = clearance_for(gap);
      if (accounts_for_all(distance)) return true;
      if (best_->value == best) gap = distance / (100 * matrix_.length_scale(best));
    }
    // In a cluster not every root can be found. It is enough that none is beyond the best.
    for (const double clearance : {1e-10, 1e-7, 1e-5}) {
      const double distance = clearance * matrix_.length_scale(best_->value) + 4 * best_->error;
      const std::optional<long> count =
          matrix_.count_right_of(best_->value.real() + distance, seeds_);
      seeds_.clear();
      if (count == 0) {
        best_->error = distance;
        return true;
      }
    }
    return false;
  }

  /// Bisects for the last line with roots to its right; those roots then lie close to it.
  void close_in_from_the_right() {
    double clear = matrix_.right_bound();
    std::optional<double> occupied;
    for (int round = 0; round < 60; ++round) {
      const double stride = std::max(clear, 0.0) + matrix_.length_scale(matrix_.scale());
      const double line = occupied ? (*occupied + clear) / 2 : clear - stride;
      const std::optional<long> count = matrix_.count_right_of(line, seeds_);
      if (count == 0) {
        clear = line;
        seeds_.clear();
        continue;
      }
      polish_seeds();
      if (!count || count == known_right_of(line)) return;
      occupied = line;
      if (clear - line < 1e-6 * matrix_.length_scale(line)) return;
    }
  }

  const LinearSystem& block_;
  CharacteristicMatrix matrix_;
  std::vector<Complex> seeds_;
  std::multimap<double, double> known_;  ///< real parts by imaginary parts
  std::optional<Root> best_;
  bool has_instant_seeds_ = false;
};

}  // namespace

std::optional<Root> rightmost_root_of_block(LinearSystem block) {
  const std::vector<Coupling>& couplings = block.couplings;
  REFUGIA_ASSERT(std::ranges::is_sorted(couplings, {}, &Coupling::lag),
                 "the couplings are sorted by lag");
  if (couplings.empty()) return Root{};
  if (block.size == 1) {
    const double instant = couplings[0].lag == 0 ? couplings[0].value : 0;
    const std::size_t lagged = couplings.size() - (couplings[0].lag == 0 ? 1 : 0);
    if (lagged == 0) return Root{instant};
    if (lagged == 1) return scalar_root(instant, couplings.back().value, couplings.back().lag);
  }
  balance_block(block);
  return couplings.back().lag == 0 ? root_without_lags(block) : RootSearch(block).run();
}

}  // namespace refugia::analysis
