#include "continuation/arclength/follower.hpp"

#include <utility>

#include "continuation/arclength/corrector.hpp"
#include "continuation/arclength/step.hpp"
#include "continuation/criteria.hpp"
#include "continuation/equations/signature.hpp"

namespace refugia::continuation {
namespace {

namespace limits = criteria::step;

class Follower {
 public:
  Follower(Problem& problem, Point start, std::span<const double> stops)
      : problem_(problem), here_(std::move(start)), stops_(stops) {}

  Leg run(const std::function<bool()>& proceed) {
    here_.indicators = problem_.inspect(here_.unknowns);
    leg_.samples.push_back(problem_.describe(here_));
    ending_ = problem_.ending_at(here_);
    while (!ending_) {
      if (!proceed()) {
        ending_ = {End::stopped};
      } else if (leg_.samples.size() >= limits::most) {
        ending_ = problem_.give_up(End::step_limit);
      } else if (length_ < limits::shortest) {
        ending_ =
            problem_.give_up(is_near_edge() && obstacle_ != End::jump ? End::edge : obstacle_);
      } else {
        try_step();
      }
    }
    leg_.ending = std::move(*ending_);
    return std::move(leg_);
  }

 private:
  struct Exit {
    std::size_t unknown;
    double edge, share;
  };

  /// Where the straight way from here first leaves the box.
  [[nodiscard]] std::optional<Exit> exit_towards(const Vector& target) const {
    std::optional<Exit> first;
    for (std::size_t k = 0; k < problem_.slice().axes.size(); ++k) {
      const std::size_t i = problem_.slice().index_of(k, target);
      const double edge = std::clamp(target[i], 0.0, 1.0);
      if (std::abs(target[i] - edge) <= limits::beyond_edge) continue;
      const double share = (edge - here_.unknowns[i]) / (target[i] - here_.unknowns[i]);
      if (!first || share < first->share) first = {i, edge, share};
    }
    return first;
  }

  [[nodiscard]] bool is_near_edge() const {
    for (std::size_t k = 0; k < problem_.slice().axes.size(); ++k) {
      const double at = here_.unknowns[problem_.slice().index_of(k, here_.unknowns)];
      if (std::min(at, 1 - at) < limits::at_edge) return true;
    }
    return false;
  }

  /// The next point, if it is plainly on the same branch. Sets `turn_`.
  std::optional<Point> predict_and_correct(const Vector& weights) {
    Vector guess = plus(here_.unknowns, length_, here_.tangent);
    Vector normal = weighted_normal(weights, here_.tangent);
    if (const std::optional<Exit> exit = exit_towards(guess)) {
      if (std::abs(here_.unknowns[exit->unknown] - exit->edge) <= limits::beyond_edge ||
          exit->share <= 0) {
        ending_ = {End::edge};
        return std::nullopt;
      }
      length_ *= exit->share;
      guess = plus(here_.unknowns, length_, here_.tangent);
      guess[exit->unknown] = exit->edge;
      normal = unit_vector(guess.size(), exit->unknown, here_.tangent[exit->unknown]);
    }
    std::optional<Point> next = correct(problem_, guess, normal);
    if (!next || exit_towards(next->unknowns)) return std::nullopt;
    const Vector correction = plus(next->unknowns, -1, guess);
    const double cosine = dot(weighted_normal(weights, here_.tangent), next->tangent) /
                          weighted_length(weights, next->tangent);
    turn_ = std::acos(std::min(cosine, 1.0));
    const double miss = weighted_length(weights, correction) / length_;
    const bool is_smooth = turn_ < limits::greatest_turn && miss < limits::greatest_turn;
    const bool is_corner = length_ < limits::corner && cosine > 0 && miss < 30;
    if (!(is_smooth || is_corner) || largest(correction) > problem_.accuracy().leeway)
      return std::nullopt;
    return next;
  }

  void try_step() {
    const Vector weights = problem_.weights(here_.unknowns);
    here_.tangent = times(1 / weighted_length(weights, here_.tangent), here_.tangent);
    length_ = std::min(length_, problem_.longest_step(here_));
    std::optional<Point> next = predict_and_correct(weights);
    const std::optional<End> obstacle = next ? problem_.obstacle(next->unknowns) : std::nullopt;
    if (obstacle) obstacle_ = *obstacle;
    if (!next || obstacle || !take_step(*next)) {
      length_ = obstacle && length_ < limits::finest_window ? 0 : length_ / 2;
      return;
    }
    obstacle_ = End::no_convergence;
    if (ending_) return;
    here_ = std::move(*next);
    arrive();
  }

  /// Records what lies before `next`, unless a shorter step is called for.
  bool take_step(Point& next) {
    next.indicators = problem_.inspect(next.unknowns);
    Step step(problem_, here_, next);
    is_coarse_ = problem_.is_coarse(next.unknowns);
    if (length_ > limits::finest_window / 10 && step.hides_crossings()) return false;
    if (length_ > limits::careful && is_coarse_ && step.has_crossing()) return false;
    // The other indicators have no value beyond an end, so little may be left to the last step.
    const Place from = problem_.slice().place_of(here_.unknowns),
                to = problem_.slice().place_of(next.unknowns);
    if (next.indicators.room <= 0 && distance_between(from, to) > limits::careful) return false;
    std::vector<Step::Located> inside = step.locate_crossings();
    add_stops(step, next, inside);
    std::ranges::stable_sort(inside, {}, &Step::Located::share);
    for (Step::Located& located : inside) {
      if (!ending_) record(located);
    }
    if (!ending_ && next.indicators.room <= 0) ending_ = problem_.give_up(End::no_convergence);
    const double growth = std::clamp(limits::usual_turn / std::max(turn_, 1e-3), 0.5, 2.0);
    length_ =
        std::min(std::max(growth * length_, 10 * limits::shortest), step.safe_length(length_));
    return true;
  }

  void add_stops(Step& step, const Point& next, std::vector<Step::Located>& inside) {
    const double from = here_.unknowns.back(), to = next.unknowns.back();
    for (const double stop : stops_) {
      if (!((stop - from) * (to - stop) > 0) || std::abs(to - from) < limits::at_edge) continue;
      std::optional<Step::Located> located = step.locate_value(next.unknowns.size() - 1, stop);
      if (!located) continue;
      located->point.indicators = problem_.inspect(located->point.unknowns);
      inside.push_back(std::move(*located));
    }
  }

  void record(Step::Located& located) {
    std::optional<Finding> finding;
    if (located.crossing) {
      finding = problem_.classify(*located.crossing, located.point);
      if (located.crossing->what == Crossing::Of::room)
        ending_ = {finding ? End::bogdanov_takens : End::resonance};
      if (!finding && !ending_) return;
      treat_as_critical(*located.crossing, located.point.indicators.spectrum);
    }
    if (finding) {
      finding->special.sample = leg_.samples.size();
      leg_.findings.push_back(std::move(*finding));
    }
    leg_.samples.push_back(problem_.describe(located.point));
  }

  /// What is left of the crossing exponent's real part is the error of its location.
  static void treat_as_critical(const Crossing& crossing, Spectrum& spectrum) {
    if (crossing.what == Crossing::Of::test || crossing.what == Crossing::Of::room) return;
    Exponents& exponents =
        crossing.what == Crossing::Of::invasion ? spectrum.invaders : spectrum.residents;
    double least = HUGE_VAL;
    for (const Complex value : exponents.values) least = std::min(least, std::abs(value.real()));
    if (std::isfinite(least)) exponents.noise = std::max(exponents.noise, 1.01 * least);
  }

  void arrive() {
    const Sample before = is_coarse_ ? Sample{} : problem_.describe(here_);
    const bool is_settled = settle(problem_, here_);
    if (!is_settled || problem_.is_coarse(here_.unknowns)) {
      if (!is_coarse_) leg_.samples.push_back(before);
      ending_ = problem_.give_up(is_settled ? End::mesh_limit : End::no_convergence);
      return;
    }
    if (is_coarse_) here_.indicators = problem_.inspect(here_.unknowns);
    leg_.samples.push_back(is_coarse_ ? problem_.describe(here_) : before);
    ending_ = problem_.ending_at(here_);
    if (!ending_) close_if_back();
  }

  void close_if_back() {
    std::vector<Sample>& samples = leg_.samples;
    constexpr std::size_t fewest_in_loop = 12;
    const Vector& start = samples.front().signature;
    for (; checked_ + 1 < samples.size(); ++checked_) {
      const std::size_t k = checked_;
      const bool is_back = lies_in_step(start, samples, k);
      const Vector way = plus(samples[k + 1].signature, -1, samples[k].signature);
      const Vector first_way = plus(samples[1].signature, -1, start);
      const bool has_passed = dot(way, plus(samples[k + 1].signature, -1, start)) >= 0;
      if (is_back && has_left_ && has_passed && k >= fewest_in_loop &&
          dot(way, first_way) > 0.5 * length(way) * length(first_way)) {
        samples.resize(k + 1);
        std::erase_if(leg_.findings,
                      [&](const Finding& found) { return found.special.sample > k; });
        samples.push_back(samples.front());
        ending_ = {End::closed};
        return;
      }
      has_left_ = has_left_ || !is_back;
    }
  }

  Problem& problem_;
  Point here_;
  std::span<const double> stops_;
  Leg leg_;
  std::optional<Ending> ending_;
  End obstacle_ = End::no_convergence;  ///< why the steps from here have failed
  double length_ = limits::first, turn_ = 0;
  bool is_coarse_ = false, has_left_ = false;
  std::size_t checked_ = 0;  ///< the steps that have been compared with the start
};

}  // namespace

Leg follow(Problem& problem, Point start, std::span<const double> stops,
           const std::function<bool()>& proceed) {
  return Follower(problem, std::move(start), stops).run(proceed);
}

}  // namespace refugia::continuation
