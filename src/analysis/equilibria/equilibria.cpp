#include "analysis/equilibria/equilibria.hpp"

#include <algorithm>
#include <cmath>
#include <limits>
#include <utility>

#include "analysis/equilibria/face_search.hpp"
#include "analysis/equilibria/linearisation.hpp"
#include "analysis/equilibria/steady_formulas.hpp"
#include "analysis/fate.hpp"
#include "formula/transform.hpp"
#include "model/structure.hpp"

namespace refugia::analysis {
namespace {

using formula::Expr;

/// Integrals over the past are summed with both of these numbers of panels, as a check.
constexpr int fine_gauss_panels = 3;
constexpr int coarse_gauss_panels = 2;

/// The integrands of the integrals that read the past.
std::vector<Expr> lagged_integrands(std::span<const Expr> formulas) {
  std::vector<Expr> integrands;
  formula::visit(formulas, [&](const Expr& e) {
    if (e.op() == formula::Op::integral && (e.reads() & formula::reads_past) != 0) {
      integrands.push_back(e[0]);
    }
  });
  return integrands;
}

template <class Rewrite>
std::vector<Expr> rewritten(std::vector<Expr> formulas, const Rewrite& rewrite) {
  std::ranges::transform(formulas, formulas.begin(), rewrite);
  return formulas;
}

/// The roots of one linearisation: first the residents', then one for each invader.
std::vector<std::optional<Root>> roots_of(Linearisation linear) {
  std::vector<std::optional<Root>> roots;
  if (linear.invaders.size > 0) roots = rightmost_root_of_each_state(std::move(linear.invaders));
  roots.insert(roots.begin(), linear.residents.size > 0
                                  ? rightmost_root(std::move(linear.residents))
                                  : std::nullopt);
  return roots;
}

double greatest_real_part(std::span<const std::optional<Root>> roots) {
  double greatest = -HUGE_VAL;
  for (const std::optional<Root>& root : roots) {
    if (!root) return missing;
    greatest = std::max(greatest, root->value.real());
  }
  return greatest;
}

/// Drops a root that a coarser quadrature moves by more than a small share of its real part.
void check_against(std::optional<Root>& root, const std::optional<Root>& coarse, double scale) {
  if (!root) return;
  const double moved = coarse ? std::abs(root->value.real() - coarse->value.real()) : HUGE_VAL;
  root->error += 2 * moved;
  if (moved > std::max(1e-9 * scale, 1e-3 * std::abs(root->value.real()))) root.reset();
}

}  // namespace

struct EquilibriumFinder::Implementation {
  explicit Implementation(const model::Model& model);

  [[nodiscard]] std::vector<Coordinate> coordinates(std::span<const double> parameters) const;

  /// Turns the rest points at one set of parameters into equilibria.
  class Describer {
   public:
    Describer(const Implementation& finder, std::span<const double> parameters,
              std::span<const Coordinate> coordinates);
    Equilibrium operator()(RestPoint point);

   private:
    void add_roots(Equilibrium& equilibrium);

    const Implementation& finder_;
    std::span<const double> parameters_;
    std::optional<Lineariser> fine_, coarse_;
  };

  std::string notice;
  std::vector<bool> is_population;
  std::vector<Face> faces;
  std::optional<RateTerms> steady, fine, coarse;
  formula::Evaluator ranges, derived_states;
};

EquilibriumFinder::Implementation::Implementation(const model::Model& model) {
  const std::vector<Expr> rates = model.rates();
  std::vector<Expr> ends;
  std::vector<Expr> derived;
  for (std::size_t i = 0; i < model.states.size(); ++i) {
    const model::State& state = model.states[i];
    const bool invariant = model.structure->autonomous[i];
    if (i >= model.dynamic_count) {
      derived.push_back(invariant ? at_rest(state.formula) : Expr(missing));
      continue;
    }
    if (!invariant) {
      notice = "the rate of " + state.name + " depends on the time itself, directly or through a " +
               "lag, so equilibria and characteristic roots are left missing";
      return;
    }
    is_population.push_back(state.population);
    ends.insert(ends.end(), {state.range.low, state.range.high});
  }
  ranges = formula::Evaluator(ends);
  derived_states = formula::Evaluator(derived);
  const std::vector<Expr> steady_rates = rewritten(rates, at_rest);
  steady.emplace(steady_rates, RateTerms::Purpose::root_finding);
  faces = faces_to_search(steady_rates, *steady, is_population);
  if (!lagged_integrands(lagged_integrands(rates)).empty()) {
    notice =
        "one integral over the past lies within another, so characteristic roots and "
        "invasion rates are left missing";
    return;
  }
  const auto summed = [&](int panels) {
    return rewritten(rates, [&](const Expr& rate) { return with_gauss_sums(rate, panels); });
  };
  const std::vector<Expr> fine_rates = summed(fine_gauss_panels);
  const std::vector<Expr> coarse_rates = summed(coarse_gauss_panels);
  fine.emplace(fine_rates, RateTerms::Purpose::linearisation);
  if (coarse_rates != fine_rates) coarse.emplace(coarse_rates, RateTerms::Purpose::linearisation);
}

std::vector<Coordinate> EquilibriumFinder::Implementation::coordinates(
    std::span<const double> parameters) const {
  std::vector<double> ends(ranges.size());
  ranges({.parameters = parameters}, ends);
  std::vector<Coordinate> result(is_population.size());
  for (std::size_t i = 0; i < result.size(); ++i) {
    Coordinate& c = result[i] = {is_population[i], ends[2 * i], ends[2 * i + 1]};
    if (!std::isnormal(c.size()) || !(c.low <= c.high) || (c.population && c.high <= 0)) {
      c = {c.population, -1, 1};
    }
    if (c.population && c.low <= 0) c.low = c.high / 100;
    if (c.low == c.high && c.low < 0) c.high = 0;
  }
  return result;
}

EquilibriumFinder::Implementation::Describer::Describer(const Implementation& finder,
                                                        std::span<const double> parameters,
                                                        std::span<const Coordinate> coordinates)
    : finder_(finder), parameters_(parameters) {
  if (finder.fine) fine_.emplace(*finder.fine, parameters, coordinates);
  if (finder.coarse) coarse_.emplace(*finder.coarse, parameters, coordinates);
}

void EquilibriumFinder::Implementation::Describer::add_roots(Equilibrium& equilibrium) {
  std::optional<Linearisation> linear = fine_->at(equilibrium.state);
  equilibrium.singular = !linear;
  if (!linear) return;
  const std::ptrdiff_t first_root = linear->residents.size > 0 ? 0 : 1;
  const double scale = equilibrium.rate_scale = linear->rate_scale;
  std::vector<std::optional<Root>> roots = roots_of(std::move(*linear));
  if (coarse_) {
    linear = coarse_->at(equilibrium.state);
    if (!linear) return;
    const std::vector<std::optional<Root>> check = roots_of(std::move(*linear));
    for (std::size_t i = 0; i < roots.size(); ++i) check_against(roots[i], check[i], scale);
  }
  for (const std::optional<Root>& root : roots) {
    if (root) equilibrium.root_error = std::max(equilibrium.root_error, root->error);
  }
  equilibrium.root_error += scale * (1e-14 + 4 * equilibrium.state_error);
  equilibrium.leading_rate = greatest_real_part(std::span(roots).subspan(first_root));
  if (roots[0]) equilibrium.root = roots[0]->value;
  for (std::size_t i = 0, invader = 0; i < equilibrium.state.size(); ++i) {
    if (!finder_.is_population[i] || equilibrium.state[i] != 0) continue;
    if (const auto& root = roots[++invader]) equilibrium.invasion_rate[i] = root->value.real();
  }
}

Equilibrium EquilibriumFinder::Implementation::Describer::operator()(RestPoint point) {
  const std::size_t count = point.state.size();
  Equilibrium equilibrium;
  equilibrium.state = std::move(point.state);
  equilibrium.state_error = point.error;
  equilibrium.invasion_rate.assign(count, missing);
  equilibrium.interior = true;
  for (std::size_t i = 0; i < count; ++i) {
    if (finder_.is_population[i] && equilibrium.state[i] == 0) equilibrium.interior = false;
  }
  if (fine_) add_roots(equilibrium);
  if (finder_.derived_states.size() > 0) {
    equilibrium.state.resize(count + finder_.derived_states.size());
    const std::span state(equilibrium.state);
    finder_.derived_states({.parameters = parameters_, .states = state.first(count)},
                           state.subspan(count));
  }
  return equilibrium;
}

EquilibriumFinder::EquilibriumFinder(const model::Model& model)
    : implementation_(std::make_shared<const Implementation>(model)) {}

std::string EquilibriumFinder::notice() const { return implementation_->notice; }

std::vector<Equilibrium> EquilibriumFinder::find(std::span<const double> parameters) const {
  const Implementation& finder = *implementation_;
  std::vector<Equilibrium> found;
  if (!finder.steady) return found;
  const std::vector<Coordinate> coordinates = finder.coordinates(parameters);
  FaceSearch search(*finder.steady, parameters, coordinates);
  Implementation::Describer describe(finder, parameters, coordinates);
  found.reserve(finder.faces.size());
  for (auto face = finder.faces.rbegin(); face != finder.faces.rend(); ++face) {
    for (RestPoint& point : search.search(*face)) found.push_back(describe(std::move(point)));
  }
  std::ranges::reverse(found);
  const auto boundary = std::ranges::find(found, false, &Equilibrium::interior);
  if (boundary - found.begin() > 1) std::stable_sort(found.begin(), boundary, is_more_stable);
  return found;
}

std::optional<Equilibrium> EquilibriumFinder::refine(std::span<const double> parameters,
                                                     std::span<const double> guess) const {
  const Implementation& finder = *implementation_;
  if (!finder.steady) return std::nullopt;
  const std::vector<Coordinate> coordinates = finder.coordinates(parameters);
  SteadyNewton newton(*finder.steady, parameters, coordinates);
  guess = guess.first(coordinates.size());
  std::optional<RestPoint> point = newton.solve(guess, SteadyNewton::Form::per_head);
  if (!point) point = newton.solve(guess, SteadyNewton::Form::logarithmic);
  if (!point) return std::nullopt;
  return Implementation::Describer(finder, parameters, coordinates)(std::move(*point));
}

}  // namespace refugia::analysis
