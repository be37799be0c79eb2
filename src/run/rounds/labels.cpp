#include "run/rounds/labels.hpp"

#include <fmt/core.h>

#include <cmath>

#include "formula/parser.hpp"
#include "record/names.hpp"
#include "refugia/formula/input_error.hpp"

namespace refugia::run {
namespace {

/// The sign of the leading root's real part, and missing where there is no root.
double stability_sign(double real, double imaginary) {
  constexpr double rounding = 1e-10;  // else a centre would differ from its neighbours by chance
  if (std::abs(real) <= rounding * std::abs(imaginary)) return 0;
  return std::isnan(real) ? real : std::copysign(1.0, real);
}

InputError unknown_criterion(const study::Criterion& criterion, const record::Layout& layout) {
  std::vector<std::string> known{"survivors", "stability", "claims"};
  for (const record::Variable& variable : layout.variables()) {
    if (record::names::is_stored(variable.name)) known.push_back(variable.name);
  }
  return InputError(fmt::format("{}the result has no variable '{}'{}", criterion.place,
                                criterion.name, formula::suggestion(criterion.name, known)));
}

}  // namespace

Labels::Labels(const study::Study& study, const record::Layout& layout) {
  for (const study::Criterion& criterion : study.rounds()->criteria)
    add(criterion, study.model(), layout);
  if (parts_.empty() && !study.rounds()->criteria.empty()) {
    const study::Criterion& criterion = study.rounds()->criteria.front();
    throw InputError(
        fmt::format("{}the model has no {}, so nothing would be refined; add \"verdict\"",
                    criterion.place, criterion.name == "claims" ? "claims" : "populations"));
  }
}

void Labels::add(const study::Criterion& criterion, const model::Model& model,
                 const record::Layout& layout) {
  namespace names = record::names;
  const bool is_bare = !criterion.threshold;
  if (is_bare && criterion.name == "stability") {
    parts_.emplace_back([real = layout.find(names::root_real)->offset,
                         imaginary = layout.find(names::root_imag)->offset](Record record) {
      return stability_sign(record[real], record[imaginary]);
    });
    return;
  }
  if (is_bare && criterion.name == "survivors") {
    const study::Criterion is_positive{.threshold = 0};
    for (const model::State& state : model.states) {
      if (!state.population || !state.is_judged()) continue;
      for (const record::Pattern& bound : {names::liminf, names::limsup})
        add_variable(is_positive, *layout.find(bound(state.name)));
    }
    return;
  }
  if (is_bare && criterion.name == "claims") {
    for (const model::Claim& claim : model.claims)
      add_variable(criterion, *layout.find(names::claim(claim.name)));
    return;
  }
  const record::Variable* variable = layout.find(criterion.name);
  const record::Variable* const claim = layout.find(names::claim(criterion.name));
  if (is_bare && claim != nullptr &&
      (variable == nullptr || variable->type == record::Variable::Type::real))
    variable = claim;
  if (variable == nullptr) throw unknown_criterion(criterion, layout);
  add_variable(criterion, *variable);
}

void Labels::add_variable(const study::Criterion& criterion, const record::Variable& variable) {
  using Type = record::Variable::Type;
  if (variable.type == Type::real && !criterion.threshold) {
    throw InputError(fmt::format(
        "{0}{1} is a measurement, not a label; compare it with a number, as in \"{1} > 0.5\"",
        criterion.place, criterion.name));
  }
  if (variable.type == Type::flag && criterion.threshold) {
    throw InputError(fmt::format("{0}{1} is a label, not a number; write \"{1}\" alone",
                                 criterion.place, criterion.name));
  }
  for (std::size_t at = variable.offset; at < variable.offset + variable.size(); ++at) {
    parts_.emplace_back([at, threshold = criterion.threshold,
                         is_above = criterion.threshold_is_above](Record record) {
      const double value = record[at];
      if (!threshold || std::isnan(value)) return value;
      return value > *threshold || (is_above && value == *threshold) ? 1.0 : 0.0;
    });
  }
}

std::uint32_t Labels::of(std::span<const double> record) {
  label_.clear();
  for (const auto& part : parts_) {
    const double value = part(record);
    label_.push_back(std::isnan(value) ? HUGE_VAL : value);
  }
  return numbers_.try_emplace(label_, numbers_.size()).first->second;
}

}  // namespace refugia::run
