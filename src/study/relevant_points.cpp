#include "study/relevant_points.hpp"

#include <algorithm>
#include <numeric>

#include "formula/transform.hpp"

namespace refugia::study {

RelevantPoints::RelevantPoints(const Points& points, std::span<const formula::Expr> formulas)
    : points_(points) {
  std::vector<formula::Expr> derivations;
  const auto note = [&](const formula::Expr& e) {
    if (e.op() == formula::Op::parameter &&
        std::find(inputs_.begin(), inputs_.end(), e.index()) == inputs_.end()) {
      inputs_.push_back(e.index());
    }
  };
  formula::visit(formulas, note);
  for (std::size_t i = 0; i < points.derived.size(); ++i) {
    if (std::find(inputs_.begin(), inputs_.end(), points.derived[i]) != inputs_.end())
      derivations.push_back(points.derivations[i]);
  }
  formula::visit(derivations, note);
}

bool RelevantPoints::depends_on(const Axis& axis) const {
  return std::find(inputs_.begin(), inputs_.end(), axis.parameter) != inputs_.end();
}

std::vector<std::uint64_t> RelevantPoints::thinned_grid(std::uint64_t budget) const {
  std::vector<std::uint64_t> kept;
  kept.reserve(points_.axes.size());
  for (const Axis& axis : points_.axes) kept.push_back(depends_on(axis) ? axis.values.size() : 1);
  while (std::accumulate(kept.begin(), kept.end(), std::uint64_t{1}, std::multiplies<>()) >
         budget) {
    std::uint64_t& longest = *std::max_element(kept.begin(), kept.end());
    longest = (longest + 1) / 2;
  }
  std::vector<std::uint64_t> indices{0};
  for (std::size_t i = 0; i < kept.size(); ++i) {
    const std::uint64_t length = points_.axes[i].values.size();
    std::vector<std::uint64_t> longer;
    for (const std::uint64_t index : indices) {
      for (std::uint64_t k = 0; k < kept[i]; ++k)
        longer.push_back(index * length + (k == 0 ? 0 : k * (length - 1) / (kept[i] - 1)));
    }
    indices = std::move(longer);
  }
  return indices;
}

void RelevantPoints::for_each(std::uint64_t budget,
                              const std::function<void(std::span<const double>)>& action) const {
  std::vector<double> parameters(points_.fixed.size());
  const auto look_at = [&](std::uint64_t point) {
    points_.write(point, parameters);
    action(parameters);
  };
  budget = std::max<std::uint64_t>(budget, 2);
  if (std::none_of(points_.axes.begin(), points_.axes.end(),
                   [&](const Axis& axis) { return depends_on(axis); })) {
    look_at(0);
  } else if (points_.is_grid()) {
    for (const std::uint64_t point : thinned_grid(budget)) look_at(point);
  } else {
    // The first points of a sample are spread evenly already; the first rows of a table are not.
    const std::uint64_t count = std::min(budget, points_.count);
    for (std::uint64_t k = 0; k < count; ++k)
      look_at(points_.table && k > 0 ? k * (points_.count - 1) / (count - 1) : k);
  }
}

}  // namespace refugia::study
