#include "sweep/reductions.hpp"

namespace refugia::sweep {

void add_member_columns(const study::Study& study, Columns& columns) {
  const std::vector<Dimension> along{{names::member, study.member_count()}};
  const auto of = [](double Fate::*quantity) {
    return [=](Point point, std::size_t j) { return point.fates[j].*quantity; };
  };
  columns.add(flag_variable(names::member_kind, "kind of each member's attractor",
                            analysis::kind_names, along),
              [](Point point, std::size_t j) { return flag_value(point.fates[j].kind); });
  columns.add(flag_variable(names::member_reason, "why a member is undecided or failed",
                            analysis::reason_names, along),
              [](Point point, std::size_t j) { return flag_value(point.fates[j].reason); });
  columns.add(count_variable(names::member_attractor, "index of each member's attractor", along),
              [](Point point, std::size_t j) {
                double index = 0;
                for (const Group& group : point.groups) {
                  if (!group.is_attractor()) continue;
                  if (std::ranges::binary_search(group.members, j)) return index;
                  ++index;
                }
                return missing;
              });
  columns.add(real_variable(names::member_period, "each member's least period", along),
              of(&Fate::period));
  columns.add(real_variable(names::member_lyapunov, "each member's largest exponent", along),
              of(&Fate::lyapunov));
  columns.add(real_variable(names::member_settle_time, "each member's time to settle", along),
              of(&Fate::settle_time));
  const model::Model& model = study.model();
  for_each_stored_state(model, [&](std::size_t i, const std::string& name) {
    const auto add = [&](record::Pattern pattern, const std::string& word,
                         double StateFate::*quantity) {
      columns.add(real_variable(pattern(name), "each member's " + word + " of " + name, along),
                  [=](Point point, std::size_t j) { return point.fates[j].states[i].*quantity; });
    };
    if (i < model.dynamic_count) {
      columns.add(real_variable(names::member_start(name), name + " at t = 0", along),
                  [=](Point point, std::size_t j) { return point.members[j].start[i]; });
    }
    add(names::member_liminf, "liminf", &StateFate::liminf);
    add(names::member_limsup, "limsup", &StateFate::limsup);
    add(names::member_mean, "mean", &StateFate::mean);
    if (!model.states[i].population) return;
    columns.add(count_variable(names::member_extinct(name), "1 if " + name + " dies out", along),
                [=](Point point, std::size_t j) {
                  const Survival survival = point.fates[j].states[i].survival;
                  return survival == Survival::unknown ? missing
                                                       : 1.0 * (survival == Survival::dies);
                });
  });
}

}  // namespace refugia::sweep
