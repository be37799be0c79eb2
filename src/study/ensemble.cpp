#include "study/ensemble.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <complex>
#include <numbers>

#include "model/structure.hpp"
#include "study/given_history.hpp"
#include "study/random.hpp"

namespace refugia::study {
namespace {

constexpr std::int64_t default_members = 16;

/// Starts where the constant history of the same draw does. Before that its share of the range
/// wanders by a few random waves, added to the share's log-odds so that it stays in range.
class SmoothHistory final : public model::InitialHistory {
 public:
  SmoothHistory(std::vector<Ensemble::Interval> intervals, std::uint64_t seed, std::size_t draw,
                double span)
      : intervals_(std::move(intervals)),
        shapes_(intervals_.size()),
        frequency_(std::numbers::pi / span) {
    for (std::size_t state = 0; state < shapes_.size(); ++state) {
      shapes_[state].start = uniform_pair(seed, Purpose::history, draw, state)[0];
      for (std::uint32_t k = 1; k <= wave_count; ++k) {
        const auto [a, b] = uniform_pair(seed, Purpose::history, draw, state, k);
        shapes_[state].waves.at(k - 1) = {(2 * a - 1) / k, (2 * b - 1) / k};
      }
    }
  }

  [[nodiscard]] double value(std::size_t state, double when) const override {
    return intervals_[state].at(share(state, when).first);
  }
  [[nodiscard]] double slope(std::size_t state, double when) const override {
    const auto [level, speed] = share(state, when);
    return intervals_[state].slope_at(level) * speed;
  }
  [[nodiscard]] bool is_constant(std::size_t /*state*/) const override { return false; }

 private:
  static constexpr std::uint32_t wave_count = 4;
  struct Shape {
    double start = 0;
    std::array<std::pair<double, double>, wave_count> waves{};
  };

  /// With its time derivative.
  [[nodiscard]] std::pair<double, double> share(std::size_t state, double when) const {
    const Shape& shape = shapes_[state];
    const std::complex<double> turn = std::polar(1.0, frequency_ * when);
    std::complex<double> phase = 1;
    double frequency = 0;
    double shift = 0;
    double speed = 0;
    for (const auto& [sine, cosine] : shape.waves) {
      phase *= turn;
      frequency += frequency_;
      shift += sine * phase.imag() + cosine * (phase.real() - 1);
      speed += frequency * (sine * phase.real() - cosine * phase.imag());
    }
    const double level = shape.start / (shape.start + (1 - shape.start) * std::exp(-shift));
    return {level, level * (1 - level) * speed};
  }

  std::vector<Ensemble::Interval> intervals_;
  std::vector<Shape> shapes_;
  double frequency_;
};

}  // namespace

Ensemble::Interval::Interval(double low, double high, bool prefer_logarithmic)
    : low(low),
      high(high),
      logarithmic(prefer_logarithmic && low > 0),
      width(logarithmic ? std::log(high) - std::log(low) : high - low) {}

double Ensemble::Interval::at(double share) const {
  return logarithmic ? high * std::exp((share - 1) * width) : low + share * width;
}

double Ensemble::Interval::slope_at(double share) const {
  return logarithmic ? at(share) * width : width;
}

Ensemble::Ensemble(const Context& context, std::size_t given_count) : seed_(context.seed) {
  const Entry* const section = context.document.find("ensemble");
  // To ask for probes beside given histories is not to ask for drawn ones.
  const bool only_probes =
      section != nullptr && section->children.size() == 1 && section->find("probes") != nullptr;
  size_ = (section != nullptr && !only_probes) || given_count == 0 ? default_members : 0;
  for (std::size_t i = 0; i < context.model.dynamic_count; ++i)
    ranges_.push_back(context.model.states[i].range);
  if (section != nullptr) {
    read(*section, context);
    if (size_ + given_count == 0)
      section->fail("the study has no members; raise 'members' or add a [[history]]");
  }

  std::vector<formula::Expr> ends;
  for (const model::Range& range : ranges_) ends.insert(ends.end(), {range.low, range.high});
  ends_ = formula::Evaluator(ends);
  if (std::all_of(ends.begin(), ends.end(), [](const formula::Expr& e) { return e.reads() == 0; }))
    fixed_intervals_ = intervals_at({});
  std::vector<formula::Expr> lags;
  for (const model::Lookback& lookback : context.model.structure->lookbacks)
    lags.push_back(lookback.lag);
  lags_ = formula::Evaluator(lags);
}

void Ensemble::read(const Entry& section, const Context& context) {
  section.allow_only({"members", "shape", "scale", "range", "probes"});
  if (const Entry* probes = section.find("probes")) probes_ = probes->as_boolean();
  if (const Entry* members = section.find("members")) size_ = members->as_whole(0, max_members);
  if (const Entry* shape = section.find("shape"))
    smooth_ = shape->as_choice({"constant", "smooth"}) == "smooth";
  if (const Entry* scale = section.find("scale"))
    logarithmic_ = scale->as_choice({"log", "linear"}) == "log";
  for (const Entry& range : section.section("range")) {
    const std::size_t state = state_with_history(range, context.model);
    if (context.model.states[state].initial)
      range.fail("this state starts at the model's 'initial', and is not drawn; remove this");
    ranges_[state] = context.formulas.range(range);
  }
}

std::vector<Ensemble::Interval> Ensemble::intervals_at(std::span<const double> parameters) const {
  std::vector<double> ends(ends_.size());
  ends_({parameters}, ends);
  std::vector<Interval> intervals;
  intervals.reserve(ranges_.size());
  for (std::size_t i = 0; i < ends.size(); i += 2)
    intervals.emplace_back(ends[i], ends[i + 1], logarithmic_);
  return intervals;
}

double Ensemble::longest_lag(std::span<const double> parameters) const {
  std::vector<double> lags(lags_.size());
  lags_({parameters}, lags);
  const double longest = lags.empty() ? 0 : *std::max_element(lags.begin(), lags.end());
  return std::isnormal(longest) && longest > 0 ? longest : 1;
}

std::unique_ptr<model::InitialHistory> Ensemble::history(std::size_t draw,
                                                         std::span<const double> parameters) const {
  const std::vector<Interval> varying =
      fixed_intervals_.empty() ? intervals_at(parameters) : std::vector<Interval>{};
  const std::vector<Interval>& intervals = varying.empty() ? fixed_intervals_ : varying;
  if (smooth_)
    return std::make_unique<SmoothHistory>(intervals, seed_, draw, longest_lag(parameters));
  std::vector<double> values(intervals.size());
  for (std::size_t state = 0; state < values.size(); ++state) {
    values[state] = intervals[state].at(uniform_pair(seed_, Purpose::history, draw, state)[0]);
  }
  return std::make_unique<model::ConstantHistory>(std::move(values));
}

std::string Ensemble::to_toml(const model::Model& model) const {
  std::vector<std::string> ranges;
  for (std::size_t i = 0; i < ranges_.size(); ++i) {
    if (!model.states[i].initial)
      ranges.push_back(fmt::format("{} = [{}, {}]", model.states[i].name, ranges_[i].low_text,
                                   ranges_[i].high_text));
  }
  return fmt::format(
      "\n[ensemble]\nmembers = {}\nshape = \"{}\"\nscale = \"{}\"\nrange = {{ {} }}\nprobes = {}\n",
      size_, smooth_ ? "smooth" : "constant", logarithmic_ ? "log" : "linear",
      fmt::join(ranges, ", "), has_probes());
}

}  // namespace refugia::study
