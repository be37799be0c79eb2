#include "analysis/equilibria/equilibrium_roots.hpp"

#include <algorithm>
#include <cmath>

#include "analysis/fate.hpp"

namespace refugia::analysis {
namespace {

/// Drops a root that a coarser quadrature moves by more than a small share of its size.
void check_against(std::optional<Root>& root, const std::optional<Root>& coarse, double scale) {
  if (!root) return;
  const double moved = coarse ? std::abs(root->value.real() - coarse->value.real()) : HUGE_VAL;
  root->error += 2 * moved;
  if (moved > std::max(1e-9 * scale, 1e-3 * std::abs(root->value))) root.reset();
}

bool is_same_root(const std::optional<Root>& a, const std::optional<Root>& b) {
  if (!a || !b) return !a && !b;
  return std::abs(a->value.real() - b->value.real()) <=
         1e-5 * std::abs(a->value.real()) + 4 * (a->error + b->error);
}

bool is_absent_from(const Equilibrium& at, const model::State& state, std::size_t index) {
  return state.population && at.state[index] == 0;
}

}  // namespace

EquilibriumRoots::Linearisers::Linearisers(const SummedRates& rates,
                                           std::span<const double> parameters,
                                           std::span<const Coordinate> coordinates)
    : fine(rates.fine, parameters, coordinates) {
  if (rates.coarse) coarse.emplace(*rates.coarse, parameters, coordinates);
}

EquilibriumRoots::EquilibriumRoots(const model::Model& model, const RestEquations& equations,
                                   std::span<const double> parameters,
                                   std::span<const Coordinate> coordinates)
    : model_(model), equations_(equations), parameters_(parameters), coordinates_(coordinates) {
  if (equations.plain) plain_.emplace(*equations.plain, parameters, coordinates);
}

// A root counts if it reaches a state that the model's file has.
auto EquilibriumRoots::roots_of(Linearisation linear, const Equilibrium& at) const -> Roots {
  linear.residents.is_map = linear.invaders.is_map = model_.is_map;
  std::vector<bool> counted;
  for (std::size_t i = 0; equations_.unknowns.size() < at.state.size() && i < at.state.size();
       ++i) {
    if (!is_absent_from(at, model_.states[i], i)) counted.push_back(model_.states[i].is_judged());
  }
  Roots roots;
  if (linear.invaders.size > 0) roots = rightmost_root_of_each_state(std::move(linear.invaders));
  roots.insert(roots.begin(), linear.residents.size > 0
                                  ? rightmost_root(std::move(linear.residents), counted)
                                  : std::nullopt);
  return roots;
}

void EquilibriumRoots::check(Roots& roots, std::optional<Lineariser>& coarse,
                             const Equilibrium& at) const {
  if (!coarse) return;
  std::optional<Linearisation> linear = coarse->at(at.state);
  const Roots others = linear ? roots_of(*std::move(linear), at) : Roots(roots.size());
  for (std::size_t i = 0; i < roots.size(); ++i) check_against(roots[i], others[i], at.rate_scale);
}

bool EquilibriumRoots::may_be_spurious(const Roots& roots, const Equilibrium& at) const {
  std::vector<double> spurious(equations_.spurious_roots.size());
  equations_.spurious_roots({parameters_, at.state}, spurious);
  const double rightmost = std::ranges::max(spurious);
  const auto is_suspect = [&](const std::optional<Root>& root) {
    return root && root->value.real() <= rightmost + 0.01 * (at.rate_scale + std::abs(rightmost));
  };
  for (std::size_t i = 0, invader = 0; i < at.state.size(); ++i) {
    const model::State& state = model_.states[i];
    const std::size_t place = is_absent_from(at, state, i) ? ++invader : 0;
    if (state.is_judged() && (!roots[place] || is_suspect(roots[place]))) return true;
  }
  return false;
}

// The pull grows until the roots no longer depend on it. One that never stops moving has no true
// root behind it; on the boundary it may stand, as it is further left than any that matters.
auto EquilibriumRoots::constrained_roots(const Equilibrium& at) const -> Roots {
  constexpr int most_rounds = 5;
  constexpr double growth = 4;
  std::vector<double> parameters(parameters_.begin(), parameters_.end());
  double& pull = parameters[model_.parameters.size()];
  if (at.rate_scale > 0) pull = at.rate_scale;
  Roots earlier;
  for (int round = 1;; ++round, pull *= growth) {
    // In a map, a pull of 1 takes the eigenvalue to about 0.
    if (model_.is_map) pull = 1;
    Linearisers linearisers(equations_.constrained.value(), parameters, coordinates_);
    std::optional<Linearisation> linear = linearisers.fine.at(at.state);
    if (!linear) return {};
    Roots roots = roots_of(*std::move(linear), at);
    const auto is_left_of_residents = [&](const std::optional<Root>& root) {
      return !root || !roots[0] || root->value.real() <= roots[0]->value.real();
    };
    const bool residents_stay = round > 1 && is_same_root(roots[0], earlier[0]);
    const bool is_final =
        round > 1 &&
        std::equal(roots.begin() + 1, roots.end(), earlier.begin() + 1, is_same_root) &&
        (residents_stay || !std::ranges::all_of(roots, is_left_of_residents));
    if (is_final || round == most_rounds) {
      check(roots, linearisers.coarse, at);
      if (at.interior && !residents_stay) roots[0].reset();
      return roots;
    }
    earlier = std::move(roots);
  }
}

void EquilibriumRoots::describe(Equilibrium& equilibrium) {
  if (!plain_) return;
  std::optional<Linearisation> linear = plain_->fine.at(equilibrium.state);
  equilibrium.singular = !linear;
  if (!linear) return;
  const double scale = equilibrium.rate_scale =
      model_.is_map ? linear->change_scale : linear->rate_scale;
  Roots roots = roots_of(*std::move(linear), equilibrium);
  if (equations_.constrained && may_be_spurious(roots, equilibrium)) {
    roots = constrained_roots(equilibrium);
    if (roots.empty()) return;
  } else {
    check(roots, plain_->coarse, equilibrium);
  }
  for (const std::optional<Root>& root : roots) {
    if (root && (!model_.is_map || root->error < 1e-6))
      equilibrium.root_error = std::max(equilibrium.root_error, root->error);
  }
  equilibrium.root_error += scale * (1e-14 + 4 * equilibrium.state_error);
  if (roots[0]) equilibrium.root = roots[0]->value;
  double leading = -HUGE_VAL;
  bool is_known = true;
  for (std::size_t i = 0, invader = 0; i < equilibrium.state.size(); ++i) {
    const model::State& state = model_.states[i];
    const bool is_absent = is_absent_from(equilibrium, state, i);
    const std::optional<Root>& root = roots[is_absent ? ++invader : 0];
    if (root && is_absent) equilibrium.invasion_rate[i] = root->value.real();
    if (!state.is_judged()) continue;
    is_known &= root.has_value();
    if (root) leading = std::max(leading, root->value.real());
  }
  equilibrium.leading_rate = is_known ? leading : missing;
}

}  // namespace refugia::analysis
