// What the tables of columns share: reductions over members, always in their order.
#pragma once

#include <algorithm>
#include <cmath>

#include "analysis/classify/verdict.hpp"
#include "sweep/columns.hpp"

namespace refugia::sweep {

using analysis::Fate;
using analysis::Group;
using analysis::Kind;
using analysis::missing;
using analysis::Reason;
using analysis::StateFate;
using analysis::Survival;
using Point = const PointWork&;

template <class Flag>
double flag_value(Flag flag) {
  return static_cast<double>(flag);
}

/// Whether the group is on an attractor where every population persists.
inline bool is_coexistence(const model::Model& model, Point point, const Group& group) {
  return group.is_attractor() &&
         own_verdict(model, point.fates[group.members[0]]) == analysis::Verdict::permanent;
}

// These leave out the members for which `of` is missing.
template <class Members, class Of>
double least_of(const Members& members, const Of& of) {
  double least = missing;
  for (const auto& member : members) {
    const double value = of(member);
    if (value < least || std::isnan(least)) least = value;
  }
  return least;
}

template <class Members, class Of>
double greatest_of(const Members& members, const Of& of) {
  return -least_of(members, [&](const auto& member) { return -of(member); });
}

template <class Members, class Of>
double mean_of(const Members& members, const Of& of) {
  double sum = 0, count = 0;
  for (const auto& member : members) {
    if (const double value = of(member); !std::isnan(value)) sum += value, ++count;
  }
  return count > 0 ? sum / count : missing;
}

template <class Action>
void for_each_stored_state(const model::Model& model, const Action& action) {
  for (std::size_t i = 0; i < model.states.size(); ++i) {
    if (!model.states[i].hidden) action(i, model.states[i].name);
  }
}

}  // namespace refugia::sweep
