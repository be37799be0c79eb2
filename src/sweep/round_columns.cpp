#include "sweep/round_columns.hpp"

#include "record/names.hpp"
#include "study/round_settings.hpp"

namespace refugia::sweep {
namespace {

/// The hypothesis, and the parts of the conclusion.
std::vector<formula::Expr> conditions_in(const model::Claim& claim) {
  std::vector<formula::Expr> conditions = analysis::conjuncts_of(claim.then);
  conditions.insert(conditions.begin(), claim.when);
  return conditions;
}

model::Model with_each_condition_a_claim(const study::Study& study) {
  model::Model model = study.model();
  model.claims.clear();
  for (const std::size_t claim : study.rounds()->claims) {
    for (const formula::Expr& condition : conditions_in(study.model().claims[claim]))
      model.claims.push_back({"", "", "", "", 1, condition});
  }
  return model;
}

}  // namespace

RoundColumns::RoundColumns(const study::Study& study, Layout& layout)
    : offset_(layout.record_size()), parts_(with_each_condition_a_claim(study)) {
  const auto declare = [&](const std::string& name, std::size_t size) {
    layout.add({.name = name, .long_name = name, .dimensions = {{name, size}}});
  };
  for (const study::Axis& axis : study.axes()) swept_.push_back(axis.parameter);
  declare(record::names::location, swept_.size());
  for (const std::size_t index : study.rounds()->claims) {
    const model::Claim& claim = study.model().claims[index];
    declare(record::names::claim_rooms(claim.name), 2 * conditions_in(claim).size());
  }
}

void RoundColumns::fill(const PointWork& point, std::span<double> record) const {
  std::size_t next = offset_;
  for (const std::size_t parameter : swept_) record[next++] = point.parameters[parameter];
  for (const analysis::ClaimResult& part :
       parts_.check(point.parameters, point.survey.equilibria, point.fates, point.invasions)) {
    record[next++] = part.margin;
    record[next++] = part.room;
  }
}

}  // namespace refugia::sweep
