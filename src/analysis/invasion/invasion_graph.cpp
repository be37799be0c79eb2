#include "analysis/invasion/invasion_graph.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "analysis/invasion/positive_weights.hpp"

namespace refugia::analysis {
namespace {

bool has_edge(const Community& from, const Community& to) {
  if (from.absent == to.absent) return false;
  for (std::size_t i = 0; i < from.absent.size(); ++i) {
    if (from.absent[i] && !to.absent[i] && from.invasions[i].falls()) return false;
    if (!from.absent[i] && to.absent[i] && to.invasions[i].grows()) return false;
  }
  return true;
}

// Whether it attracts within the face that lacks `absent`, as far as is known.
bool may_end_face(const Community& community, const StateSet& absent) {
  for (std::size_t i = 0; i < absent.size(); ++i) {
    if (absent[i] ? !community.absent[i] : community.invasions[i].grows()) return false;
  }
  return true;
}

}  // namespace

// Communities that no edge enters are removed until none is left, or only cycles and what they
// feed.
bool has_cycle_of_invasions(std::span<const Community> communities) {
  const std::size_t count = communities.size();
  std::vector<std::size_t> entering(count), free;
  for (std::size_t to = 0; to < count; ++to) {
    for (const Community& from : communities)
      entering[to] += has_edge(from, communities[to]) ? 1 : 0;
    if (entering[to] == 0) free.push_back(to);
  }
  for (std::size_t next = 0; next < free.size(); ++next) {
    for (std::size_t to = 0; to < count; ++to) {
      if (has_edge(communities[free[next]], communities[to]) && --entering[to] == 0)
        free.push_back(to);
    }
  }
  return free.size() < count;
}

bool has_average_lyapunov_function(std::span<const Community> communities) {
  std::vector<std::vector<double>> rows;
  for (const Community& community : communities) {
    std::vector<double>& row = rows.emplace_back(community.absent.size());
    for (std::size_t i = 0; i < row.size(); ++i) {
      if (community.absent[i]) row[i] = community.invasions[i].rate - community.invasions[i].error;
      if (!std::isfinite(row[i])) return false;
    }
  }
  return has_positive_weighting(std::move(rows));
}

bool has_an_end(std::span<const Community> communities, const StateSet& absent) {
  return is_empty(absent) || std::ranges::any_of(communities, [&](const Community& community) {
           return may_end_face(community, absent);
         });
}

bool are_all_invasions_followed(const InvariantFaces& faces,
                                std::span<const Community> communities) {
  for (const Community& community : communities) {
    StateSet invaders(community.absent.size());
    for (std::size_t i = 0; i < invaders.size(); ++i) invaders[i] = community.invasions[i].grows();
    if (is_empty(invaders)) continue;
    const std::vector<StateSet> after_entries = faces.after_each_entry(community.absent, invaders);
    for (std::size_t i = 0; i < invaders.size(); ++i) {
      if (!invaders[i]) continue;
      const StateSet& next = after_entries[i];
      // One that grows only by being fed, such as the recovered, never enters alone.
      bool is_followed = has_an_end(communities, next);
      for (std::size_t j = 0; j < next.size() && !is_followed; ++j)
        is_followed = next[j] && invaders[j] && !after_entries[j][i];
      if (!is_followed) return false;
    }
  }
  return true;
}

std::optional<std::size_t> successor(const InvariantFaces& faces,
                                     std::span<const Community> communities, std::size_t from,
                                     std::size_t invader) {
  const StateSet absent = faces.after_entry(communities[from].absent, invader);
  std::optional<std::size_t> found;
  for (std::size_t to = 0; to < communities.size(); ++to) {
    if (!may_end_face(communities[to], absent)) continue;
    if (found) return std::nullopt;
    found = to;
  }
  return found;
}

}  // namespace refugia::analysis
