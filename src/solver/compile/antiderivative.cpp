#include "solver/compile/antiderivative.hpp"

#include <algorithm>
#include <cmath>
#include <functional>
#include <numbers>

#include "formula/transform.hpp"
#include "model/periodic_parts.hpp"

namespace refugia::solver {
namespace {

using formula::Expr;

// The cells must resolve the highest harmonic.
std::optional<double> common_period(std::vector<double> frequencies) {
  constexpr double highest_harmonic = 64, rounding = 1e-15;
  std::erase(frequencies, 0.0);
  for (double& frequency : frequencies) frequency = std::abs(frequency);
  if (frequencies.empty()) return 1;
  const double lowest = std::ranges::min(frequencies);
  for (int turns = 1; turns <= highest_harmonic; ++turns) {
    const auto fits = [&](double frequency) {
      const double harmonic = turns * frequency / lowest;
      return harmonic < highest_harmonic + 0.5 &&
             std::abs(harmonic - std::round(harmonic)) <= rounding * harmonic;
    };
    if (std::ranges::all_of(frequencies, fits)) return turns * (2 * std::numbers::pi / lowest);
  }
  return std::nullopt;
}

class Tabulation {
 public:
  Tabulation(std::function<double(double)> function, double period, double rtol)
      : function_(std::move(function)), period_(period), rtol_(std::max(rtol, 1e-13)) {}

  std::vector<Piece> pieces() {
    constexpr std::size_t cells = Antiderivative::cells;
    const auto edge = [&](std::size_t i) { return period_ * static_cast<double>(i) / cells; };
    pieces_.resize(1 + cells);
    double first = function_(0);
    for (std::size_t i = 0; i < cells && is_sound_; ++i) {
      const double middle = function_((edge(i) + edge(i + 1)) / 2), last = function_(edge(i + 1));
      cover(1 + i, edge(i), edge(i + 1), {first, middle, last});
      first = last;
    }
    pieces_[0] = {0, period_, 1 / period_, {sum_}};
    return is_sound_ ? std::move(pieces_) : std::vector<Piece>{};
  }

 private:
  // `known` has the values at the ends and in the middle. Halving closes in on kinks and jumps.
  void cover(std::size_t index, double from, double to, const std::array<double, 3>& known) {
    constexpr std::size_t most_pieces = 1 << 14;
    constexpr double narrowest = 1e-14;
    const double width = to - from, middle = (from + to) / 2;
    const Quartic values{known[0], function_(from + width / 4), known[1], function_(to - width / 4),
                         known[2]};
    const Piece fit{from, to, 1 / width, quartic_through(values)};
    is_sound_ &= std::isfinite(fit.a[4]) && pieces_.size() < most_pieces;
    if (!is_sound_) return;
    // The table lacks a fifth power, which costs a thousandth of this; a jump costs a hundredth.
    const double misfit = std::abs(fit.a[4]) * width;
    const double size = std::max(std::ranges::max(values), -std::ranges::min(values));
    if (misfit > rtol_ * size * period_ / Antiderivative::cells && width > narrowest * period_) {
      const std::size_t halves = pieces_.size();
      pieces_[index] = {middle, to, 0, {static_cast<double>(halves * sizeof(Piece))}};
      pieces_.resize(halves + 2);
      cover(halves, from, middle, {values[0], values[1], values[2]});
      cover(halves + 1, middle, to, {values[2], values[3], values[4]});
      return;
    }
    Quartic rise{};
    for (std::size_t k = 1; k < rise.size(); ++k)
      rise[k] = width * fit.primitive_at(static_cast<double>(k) / 4);
    pieces_[index] = {from, to, fit.per_length, quartic_through(rise)};
    pieces_[index].a[0] = sum_;
    sum_ += rise.back();
  }

  std::function<double(double)> function_;
  double period_, rtol_;
  std::vector<Piece> pieces_;
  double sum_ = 0;
  bool is_sound_ = true;
};

}  // namespace

std::optional<PeriodicIntegrand> PeriodicIntegrand::of(const Expr& integral) {
  using namespace formula;
  const auto at = [&](const Expr& place) {
    return replace_dummy(integral[0], integral.index(), place);
  };
  const Expr function = at(0);
  if ((function.reads() & ~(reads_parameter | reads_time)) != 0 ||
      (integral[0].reads() & ~(reads_parameter | reads_time | reads_dummy)) != 0)
    return std::nullopt;
  std::vector<Expr> frequencies;
  if (!is_time_invariant(model::PeriodicParts(frequencies).replaced_in(function)))
    return std::nullopt;
  for (const double direction : {1.0, -1.0}) {
    const Expr at_one_time = at(direction * (input(0) - now()));
    if ((at_one_time.reads() & reads_dummy) != 0 || !is_time_invariant(at_one_time)) continue;
    PeriodicIntegrand found;
    found.function_ = Evaluator(function);
    found.frequencies_ = Evaluator(frequencies);
    found.direction_ = direction;
    return found;
  }
  return std::nullopt;
}

Antiderivative PeriodicIntegrand::tabulate(std::span<const double> parameters, double rtol) const {
  std::vector<double> frequencies(frequencies_.size());
  frequencies_({.parameters = parameters}, frequencies);
  const std::optional<double> period = common_period(std::move(frequencies));
  if (!period || !std::isnormal(*period)) return {};
  const auto function = [&](double time) {
    return function_({.parameters = parameters, .time = time});
  };
  return {Tabulation(function, *period, rtol).pieces()};
}

}  // namespace refugia::solver
