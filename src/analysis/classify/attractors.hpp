// Groups a point's members by the attractor that they reached.
#pragma once

#include <span>
#include <utility>
#include <vector>

#include "analysis/fate.hpp"
#include "refugia/model/model.hpp"

namespace refugia::analysis {

/// Undecided, failed and unbounded members each form one group, which is no attractor.
struct Group {
  Kind kind;
  std::vector<std::size_t> members;  ///< rising; the first stands for them all
  std::size_t size = 0;              ///< how many of them are not probes

  /// Those that are not probes, unless only probes came here.
  [[nodiscard]] std::span<const std::size_t> counted() const {
    return std::span(members).first(size > 0 ? size : members.size());
  }
  [[nodiscard]] bool is_attractor() const { return analysis::is_attractor(kind); }
};

bool is_same_attractor(const model::Model& model, const Fate& a, const Fate& b);

/// Each member joins the first group whose first member it matches.
/// The largest first; of equal ones, the simpler kind, as chaos may be a transient.
/// The last `probes` of the members add nothing to a group's size.
std::vector<Group> group_members(const model::Model& model, std::span<const Fate> members,
                                 std::size_t probes = 0);

/// Wilson's 95% interval for a fraction.
std::pair<double, double> fraction_interval(std::size_t count, std::size_t total);

}  // namespace refugia::analysis
